"""The three flows. Their parameters are what the Prefect UI offers for a run."""

from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from prefect import Flow, State, flow
from prefect.runtime import flow_run
from pydantic import BeforeValidator, Field

from lpdc.flows.notifying import notify_of_failure
from lpdc.flows.running import run_job
from lpdc.pipeline.jobs import run_compare, run_fit, run_plan
from lpdc.pipeline.request import Request
from lpdc.schemas.settings.risk import HIGHEST_CONFIDENCE
from lpdc.solve.result import Method


def _refuse_empty(path: object) -> object:
    if isinstance(path, str) and not path.strip():
        raise ValueError("the path is empty; was its environment variable set at deployment?")
    return path


# An unset variable in prefect.yaml becomes "", which as a path is the worker's own folder.
# The pattern makes the server refuse such a deployment.
GivenPath = Annotated[
    Path, BeforeValidator(_refuse_empty), Field(json_schema_extra={"pattern": r"\S"})
]
Seconds = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]


def _run_name() -> str:
    case = Path(flow_run.parameters["case"])
    job = flow_run.flow_name.removeprefix("lpdc-")
    return f"{job} {case.name} {flow_run.scheduled_start_time.astimezone():%Y-%m-%d %H:%M}"


_OPTIONS: dict[str, Any] = {
    "flow_run_name": _run_name,
    "persist_result": False,  # results are published under OUT, and nowhere else
    "on_failure": [notify_of_failure],
    "on_crashed": [notify_of_failure],
}


@flow(name="lpdc-plan", **_OPTIONS)
def plan(
    case: GivenPath,
    out: GivenPath,
    time_limit: Seconds = Request.time_limit,
    costs: Literal["none", "all"] | None = None,
    costs_time_limit: Seconds | None = None,
    seed: int = Request.seed,
    as_of: date | None = None,
    afresh: bool = False,
    solver: str = Request.solver,
    iterations: Count | None = None,
    threads: Count | None = None,
    export_mps: Path | None = None,
    dask: str | None = None,
    notify: str | None = None,
    costs_of: list[str] | None = None,
    confidence: Annotated[float, Field(ge=0, le=HIGHEST_CONFIDENCE)] | None = None,
    method: Method | None = None,
) -> State:
    """Plans who does what, what to outsource and whom to hire, and publishes the plan.

    Args:
        case: The case's folder or workbook, on the machine that runs the flow.
        out: The folder that holds the runs.
        time_limit: Seconds for building and solving the plan.
        costs: Whether to price each due date and goal. Default: as lpdc.toml says.
        costs_time_limit: Seconds for all those prices together. Default: as lpdc.toml says.
        seed: The search's random seed.
        as_of: Replan from this day.
        afresh: Ignore the previous plan.
        solver: The MILP solver.
        iterations: Search moves, in place of the clock, so that a run repeats.
        threads: Cores to use. Default: all.
        export_mps: Also write the MILP to this file.
        dask: The address of a Dask scheduler for the re-solves.
        notify: A notification block that hears of a failure, such as slack-webhook/planning.
        costs_of: Price only these tasks, equipment, or goals of workers or skills.
        confidence: The least chance of each firm due date and goal. Default: as lpdc.toml says.
        method: The MILP alone, the search alone, or both (auto). Default: as lpdc.toml says.
    """
    return run_job(run_plan, **locals())


@flow(name="lpdc-fit", **_OPTIONS)
def fit(
    case: GivenPath, out: GivenPath, as_of: date | None = None, notify: str | None = None
) -> State:
    """Fits learning curves to the history, and publishes them. Parameters are as for a plan."""
    return run_job(run_fit, **locals())


@flow(name="lpdc-compare", **_OPTIONS)
def compare(
    case: GivenPath,
    out: GivenPath,
    time_limit: Seconds = Request.time_limit,
    seed: int = Request.seed,
    as_of: date | None = None,
    solver: str = Request.solver,
    iterations: Count | None = None,
    threads: Count | None = None,
    notify: str | None = None,
    method: Method | None = None,
) -> State:
    """Plans each scenario, and sets them side by side. Parameters are as for a plan."""
    return run_job(run_compare, **locals())


FLOWS: dict[str, Flow] = {"plan": plan, "fit": fit, "compare": compare}


def parameters_of(job: Flow, request: Request, **others: str | None) -> dict[str, Any]:
    """The request as the flow's parameters. Paths are whole, as a run may start elsewhere."""
    return {
        name: value.resolve() if isinstance(value, Path) else value
        for name, value in (asdict(request) | others).items()
        if name in job.parameters.properties and value is not None
    }
