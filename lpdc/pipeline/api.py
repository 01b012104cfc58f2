"""The Python API: the stages of the commands, with frames out and nothing stored."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from lpdc import report
from lpdc.checking.memory import memory_of, on_the_day_of
from lpdc.checking.slots import in_slots_of
from lpdc.checking.verdict import Verdict, check_edited
from lpdc.domain import Fault, InputError
from lpdc.ingest import Case, validate
from lpdc.ingest.frames import Table, as_frame, changed_case
from lpdc.ingest.stated import days_off
from lpdc.pipeline import comparing, summary
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import fit_curves, ingest, load
from lpdc.pipeline.planning import make_plan
from lpdc.pipeline.progress import ProgressLine, is_watched
from lpdc.pipeline.request import Options
from lpdc.pipeline.run_tables import fit_tables, run_tables, with_defects
from lpdc.pipeline.solution import Place, Solution
from lpdc.replan.state import FILE as STATE_FILE
from lpdc.replan.state import State, read_state
from lpdc.solve.result import Method


def load_case(
    path: Place, *, as_of: date | None = None, tables: Mapping[str, Table] | None = None
) -> Case:
    """Read and validate a case.

    Args:
        path: The case's folder or workbook.
        as_of: The day from which to replan. Work that was logged before it counts as done.
        tables: Input tables by name, as frames or lists of dicts, in place of files.

    Raises:
        InputError: With every error in the input.
    """
    frames = {name: as_frame(name, table) for name, table in (tables or {}).items()}
    return validate(ingest(Path(path), Hooks(), frames), as_of=as_of)


def plan(
    case: Case | Place,
    *,
    time_limit: float = 60.0,
    costs_time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    threads: int | None = None,
    solver: str = "SCIP",
    method: Method | None = None,
    previous: Solution | Place | None = None,
    progress: bool | None = None,
    confidence: float | None = None,
) -> Solution:
    """Find the cheapest plan, and check it against every rule.

    A case that cannot be met raises nothing. Its Solution has no cost, and says why.

    Args:
        case: A case, or the path of one.
        time_limit: The most seconds to spend on the plan. A proof of optimality ends it sooner.
        costs_time_limit: The seconds for pricing due dates and goals. By default none is priced.
        seed: Seeds the search.
        iterations: Ends the search after this many moves instead of by the clock, so that the
            same seed gives the same plan.
        threads: How many cores to use. By default, all.
        solver: The CVXPY solver for the MILP.
        previous: The plan to start from and stay close to: a Solution, or a run's folder.
        progress: Whether to show progress on standard error. By default it is shown in a
            terminal or a notebook.
        confidence: The least chance that each firm due date and goal is to have, such as 0.9.
        method: What looks for plans, as with `lpdc plan --method`.

    Raises:
        InputError: If the case or an argument is invalid.
    """
    started = time.monotonic()
    options = Options(
        time_limit=time_limit,
        costs="none" if costs_time_limit is None else "all",
        costs_time_limit=costs_time_limit,
        seed=seed,
        iterations=iterations,
        threads=threads,
        solver=solver,
        confidence=confidence,
        method=method,
    )
    name = "Plan" if isinstance(case, Case) else Path(case).resolve().name
    with ExitStack() as stack:
        shown = is_watched() if progress is None else progress
        hooks = stack.enter_context(ProgressLine()).hooks if shown else Hooks()
        folder = stack.enter_context(_folder_of(previous))
        case = _keeping_slots(_loaded(case), folder)
        planned = make_plan(case, options, hooks, folder)
    settings = case.settings.report
    tables = run_tables(planned, options, time.monotonic() - started, False, settings)
    status, cost, bound = tables["summary"].select("status", "cost", "lower_bound").row(0)
    defects: list[Fault] = []
    text = summary.of_plan(planned, tables, case.settings, defects)
    warnings, tables = (*defects, *planned.warnings), with_defects(tables, defects)
    problem, run_id = planned.relaxed or planned.problem, f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    documents = report.Run(
        name, run_id, problem, tables, planned.calendar, settings, days_off=days_off(case)
    )
    documents = replace(documents, memory=planned.record.memory if planned.record else "")
    return Solution(status, cost, bound, tables, text, warnings, documents, planned.record)


def _keeping_slots(case: Case, previous: Path | None) -> Case:
    """slots = "auto" keeps those of the previous plan while they suit the tasks."""
    state = read_state(previous)
    both_auto = state.auto_slots and case.settings.horizon.slots == "auto"
    if not both_auto or state.slots == case.calendar.slots:
        return case
    return replace(changed_case(case, {}, previous_slots=state.slots), warnings=case.warnings)


@contextmanager
def _folder_of(previous: Solution | Place | None) -> Iterator[Path | None]:
    """Replanning reads what it needs of the previous plan from a run's folder."""
    if previous is None:
        yield None
    elif isinstance(previous, Solution):
        if previous._record is None:
            remedy = "Pass the last Solution that has a cost."
            raise InputError([Fault("The previous Solution has no plan to start from.", remedy)])
        with TemporaryDirectory() as folder:
            previous._record.save(Path(folder))
            yield Path(folder)
    elif (Path(previous) / STATE_FILE).is_file():
        yield Path(previous)
    else:
        remedy = "Name the folder of a published plan, such as out/latest."
        raise InputError([Fault("It holds no plan to start from.", remedy, str(previous))])


def fit(case: Case | Place) -> dict[str, pl.DataFrame]:
    """Fit learning curves to the history, and return the tables of `lpdc fit` by name.

    Args:
        case: A case, or the path of one. Given as a path, it needs only its history.
    """
    case = case if isinstance(case, Case) else load(Path(case), purpose="fit")
    fitted = fit_curves(case, "fit")
    return fit_tables(fitted, (*case.warnings, *fitted.warnings))


def check(case: Case | Place, plan: Solution | Place | Mapping[str, Table]) -> Verdict:
    """Check a plan against every rule, and price it.

    Args:
        case: A case, or the path of one.
        plan: An edited workbook, a run's folder, a Solution, or a plan's tables by name.
    """
    given = plan.tables if isinstance(plan, Solution) else plan
    edited = (
        {name: as_frame(name, table) for name, table in given.items()}
        if isinstance(given, Mapping)
        else Path(given)
    )
    memory = memory_of(edited) if isinstance(edited, Path) else State()
    if isinstance(plan, Solution) and plan._record:
        memory = plan._record.state
    case = in_slots_of(on_the_day_of(_loaded(case), memory), edited)
    return check_edited(case, fit_curves(case), edited, memory)


def compare(
    case: Case | Place,
    *,
    time_limit: float = 60.0,
    seed: int = 0,
    iterations: int | None = None,
    previous: Solution | Place | None = None,
) -> dict[str, pl.DataFrame]:
    """Plan the case and each of its scenarios, and return the tables of `lpdc compare` by name.

    Args:
        case: A case, or the path of one. Its settings must name at least one scenario.
        time_limit: The seconds for each scenario.
        seed: Seeds the search.
        iterations: Ends each search after this many moves instead of by the clock.
        previous: The plan to start from, if the case has an `as_of` day.
    """
    options = Options(time_limit=time_limit, seed=seed, iterations=iterations)
    with _folder_of(previous) as folder:
        case = _keeping_slots(_loaded(case), folder)
        return comparing.compare(case, options, Hooks(), folder).tables


def _loaded(case: Case | Place) -> Case:
    return case if isinstance(case, Case) else load_case(case)
