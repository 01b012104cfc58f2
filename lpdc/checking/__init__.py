"""`lpdc check`: a plan read back from tables or a workbook that somebody may have edited."""

from lpdc.checking.tables import plan_from_folder, plan_from_tables
from lpdc.checking.workbook import read_edited_plan

__all__ = ["plan_from_folder", "plan_from_tables", "read_edited_plan"]
