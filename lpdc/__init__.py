"""A workforce planner that knows that people learn."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lpdc import plot
    from lpdc.checking.verdict import Verdict
    from lpdc.domain import Fault, InputError
    from lpdc.ingest import Case, make_case
    from lpdc.pipeline.api import Solution, check, compare, fit, load_case, plan

__version__ = "0.1.0"
__all__ = [
    "Case",
    "Fault",
    "InputError",
    "Solution",
    "Verdict",
    "check",
    "compare",
    "fit",
    "load_case",
    "make_case",
    "plan",
    "plot",
]
_HOMES = {"Fault": "lpdc.domain", "InputError": "lpdc.domain", "make_case": "lpdc.ingest"}


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that `lpdc --help` answers at once."""
    if name not in __all__:
        raise AttributeError(f"module 'lpdc' has no attribute {name!r}")
    if name == "plot":
        return import_module("lpdc.plot")
    return getattr(import_module(_HOMES.get(name, "lpdc.pipeline.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
