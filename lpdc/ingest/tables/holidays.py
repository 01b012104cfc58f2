"""Warns where `holidays` gives fewer days off than a planner would expect."""

from datetime import date, timedelta

from lpdc.calendar import Calendar, public_holidays, regions_with_more_holidays
from lpdc.ingest.findings import Findings


def check_holidays(calendar: Calendar, findings: Findings) -> None:
    if calendar.region is None or calendar.start is None:
        return
    years = range(calendar.start.year, calendar.last_day(calendar.periods).year + 1)
    setting, known = f'holidays = "{calendar.region}"', public_holidays(calendar.region)
    for year in years:
        if not any(date(year, 1, 1) + timedelta(day) in known for day in range(365)):
            message = f"{setting} gives no days off in {year}: none are known for that year."
            findings.warnings.add(message, "List them in `days_off` under [horizon].", "lpdc.toml")
            return
    if regions := regions_with_more_holidays(calendar.region, years[:2]):
        message = f"{setting} gives only the holidays that the whole country shares."
        remedy = f"These regions have more; name yours: {', '.join(regions)}."
        findings.warnings.add(message, remedy, "lpdc.toml")
