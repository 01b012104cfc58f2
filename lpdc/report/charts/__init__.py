"""The Altair charts, without their data.

Names are only ever drawn, never used as fields or scale values, so no name can break a chart.
"""
