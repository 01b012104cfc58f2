"""The jobs that publish a run. The command line and the Prefect flows both call these."""

import shutil
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import polars as pl

from lpdc import replan, report
from lpdc.domain import Fault, InputError
from lpdc.ingest import Case, RawCase, read_settings, validate
from lpdc.ingest.stated import days_off
from lpdc.pipeline import summary
from lpdc.pipeline.comparing import compare
from lpdc.pipeline.defects import dispensable
from lpdc.pipeline.hooks import Hooks
from lpdc.pipeline.loading import Purpose, fit_curves, ingest
from lpdc.pipeline.outcome import ExitCode, Outcome
from lpdc.pipeline.planning import make_plan
from lpdc.pipeline.request import Request
from lpdc.pipeline.resolved_case import write_resolved_case
from lpdc.pipeline.run_tables import fit_tables, run_tables, with_defects
from lpdc.replan.state import read_state
from lpdc.solve.result import Status
from lpdc.storage.errors import StoreError
from lpdc.storage.layout import LATEST, LATEST_COMPARISON
from lpdc.storage.store import RunWriter, open_run
from lpdc.warehouse import deliver_run
from lpdc.wording import Wording

Files = Mapping[str, Callable[[Path], object]]  # by name: what writes a file or a folder

_FAILURES: dict[str, ExitCode] = {
    Status.INFEASIBLE: ExitCode.INFEASIBLE,
    Status.UNKNOWN: ExitCode.NO_PLAN,
}


def run_plan(request: Request, hooks: Hooks | None = None) -> Outcome:
    hooks = hooks or Hooks()
    with _begin("plan", request, hooks) as job:
        case, run = job.case, job.run
        planned = make_plan(case, request, hooks, run.previous_plan)

        def publish() -> Outcome:
            tables = run_tables(
                planned, request, job.seconds(), hooks.stop.is_set(), case.settings.report
            )
            problem = planned.relaxed or planned.problem
            documents = report.Run(
                job.name,
                run.run_id,
                problem,
                tables,
                planned.calendar,
                case.settings.report,
                run.previous_plan,
                days_off(case),
                planned.record.memory if planned.record else "",
            )

            def write_document(path: Path) -> None:
                report.write_document(
                    path, replace(documents, tables=with_defects(tables, job.defects))
                )

            files: Files = {
                "case": lambda path: write_resolved_case(
                    planned.problem, path, planned.calendar, case.settings
                ),
                **dict.fromkeys(report.document_names(documents), write_document),
            }
            text = summary.of_plan(planned, tables, case.settings, job.defects)
            outcome = job.publish(
                planned.status, tables, text, planned.warnings, files, planned.record
            )
            picture = partial(report.schedule_picture, documents) if planned.plan else None
            return replace(outcome, picture=picture)

        return hooks.stage("publish", publish)


def run_fit(request: Request, hooks: Hooks | None = None) -> Outcome:
    hooks = hooks or Hooks()
    with _begin("fit", request, hooks) as job:
        fit = hooks.stage("fit", lambda: fit_curves(job.case, "fit"))
        warnings = (*job.case.warnings, *fit.warnings)

        def publish() -> Outcome:
            tables = fit_tables(fit, warnings)
            return job.publish("fitted", tables, summary.of_fit(tables), warnings)

        return hooks.stage("publish", publish)


def run_compare(request: Request, hooks: Hooks | None = None) -> Outcome:
    hooks = hooks or Hooks()
    with _begin("compare", request, hooks) as job:
        compared = compare(job.case, request, hooks, job.run.previous_plan)
        tables, settings = compared.tables, job.case.settings.report

        def write_report(path: Path) -> None:
            report.write_comparison(
                path.parent, name=job.name, run_id=job.run.run_id, tables=tables, settings=settings
            )

        text = "The scenarios are compared in scenarios.parquet."
        with dispensable("its summary", job.defects):
            text = summary.of_comparison(tables, Wording(settings.currency))
        return hooks.stage(
            "publish",
            lambda: job.publish(
                compared.status, tables, text, compared.warnings, {"report.html": write_report}
            ),
        )


JOBS = {"plan": run_plan, "fit": run_fit, "compare": run_compare}


@dataclass(frozen=True)
class _Job:
    name: str
    case: Case
    run: RunWriter
    hooks: Hooks
    started: float
    defects: list[Fault] = field(default_factory=list)  # met while publishing

    @property
    def moves_latest(self) -> bool:
        """A comparison that picks up from a plan leaves that plan in force."""
        return not (self.run.job == "compare" and self.case.as_of and self.run.previous_plan)

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def publish(
        self,
        status: str,
        tables: dict[str, pl.DataFrame],
        text: str,
        warnings: tuple[Fault, ...],
        files: Files | None = None,
        record: replan.Record | None = None,
    ) -> Outcome:
        """`latest` moves last, so only a run that has reached every destination becomes it."""
        run, settings = self.run, self.case.settings
        exit_code = _FAILURES.get(status, ExitCode.OK)
        succeeded = exit_code is ExitCode.OK

        def finish(folder: Path) -> None:
            if record:
                record.save(folder)
            self._add_files(folder, files or {}, tables)
            self.hooks.raise_if_cancelled()  # the last moment at which nothing is published

        run.write(tables, finish, status=str(status), succeeded=succeeded)
        if succeeded:
            self._deliver()
            run.make_latest(LATEST if self.moves_latest else LATEST_COMPARISON)
        lagging = run.update_database(settings.storage.keep_runs if succeeded else None)
        tables, warnings = with_defects(tables, self.defects), (*self.defects, *lagging, *warnings)
        return Outcome(run.run_id, run.folder, exit_code, tables, text, warnings)

    def _add_files(self, folder: Path, files: Files, tables: dict[str, pl.DataFrame]) -> None:
        """A file that fails is left out whole, and the stored warnings say so."""
        for name, write in files.items():
            with dispensable(name, self.defects), _removed_on_failure(folder / name) as path:
                write(path)
        if self.defects:
            warnings = with_defects(tables, self.defects)["warnings"]
            with (folder / "warnings.parquet").open("wb") as file:
                warnings.with_columns(run_id=pl.lit(self.run.run_id)).write_parquet(file)

    def _deliver(self) -> None:
        warehouse, folder, hooks = self.case.settings.warehouse, self.run.folder, self.hooks
        if warehouse.results:
            try:
                hooks.run_remote("deliver", lambda: deliver_run(warehouse, folder, hooks.secrets))
            except (StoreError, InputError) as error:
                kept = f"The run is kept in {folder}, but latest has not moved."
                raise StoreError(f"{error}\n{kept}") from error


@contextmanager
def _removed_on_failure(path: Path) -> Iterator[Path]:
    try:
        yield path
    except Exception:
        shutil.rmtree(path, ignore_errors=True)
        path.unlink(missing_ok=True)
        raise


@contextmanager
def _begin(job: str, request: Request, hooks: Hooks) -> Iterator[_Job]:
    """Take the output folder, then ingest and validate the case."""
    purpose: Purpose = "fit" if job == "fit" else "plan"
    queued = False

    def on_wait() -> None:
        nonlocal queued
        hooks.raise_if_cancelled()
        if not queued:
            hooks.on_note(f"Another run is using {request.out}; waiting for it to end.")
        queued = True

    def ingest_and_keep() -> RawCase:
        raw = ingest(request.case, hooks)
        run.keep_layer("raw", raw.frames())
        return raw

    def validate_and_keep(raw: RawCase) -> Case:
        state = read_state(run.previous_plan if purpose == "plan" else None)
        slots = state.slots if state.auto_slots and not request.afresh else None
        case = validate(raw, request.as_of, purpose, previous_slots=slots)
        run.keep_layer("validated", case.tables)
        return case

    def load() -> Case:
        raw = hooks.stage("ingest", ingest_and_keep)
        return hooks.stage("validate", lambda: validate_and_keep(raw))

    wait_seconds = read_settings(request.case).storage.wait_seconds
    with open_run(request.out, job, request.case, wait_seconds, on_wait) as run:
        started = time.monotonic()
        path = request.case.resolve()
        yield _Job(path.name if path.is_dir() else path.stem, load(), run, hooks, started)
