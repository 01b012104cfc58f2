"""The engine: search finds plans, the MILP and relaxations improve and bound them."""

from lpdc.solve.engine import compile_engine, core_count, solve
from lpdc.solve.result import Progress, Result, SolveOptions, Status
from lpdc.solve.searching import improve

__all__ = [
    "Progress",
    "Result",
    "SolveOptions",
    "Status",
    "compile_engine",
    "core_count",
    "improve",
    "solve",
]
