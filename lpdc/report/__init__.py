"""The HTML report, the workbook and calendars."""
