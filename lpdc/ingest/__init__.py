"""From sources to validated tables, and from those to a Problem.

`read_case` finds the files (files/) and maps their columns; `validate` reads the cells (cells/)
and checks the tables (tables/); `build_problem` turns them into arrays.
"""

from lpdc.calendar import Calendar
from lpdc.ingest.build import build_problem
from lpdc.ingest.case import Case, Fetched, RawCase
from lpdc.ingest.frames import make_case
from lpdc.ingest.read import read_case, read_settings
from lpdc.ingest.template import write_template
from lpdc.ingest.validation import validate
from lpdc.ingest.write import write_case

__all__ = [
    "Calendar",
    "Case",
    "Fetched",
    "RawCase",
    "build_problem",
    "make_case",
    "read_case",
    "read_settings",
    "validate",
    "write_case",
    "write_template",
]
