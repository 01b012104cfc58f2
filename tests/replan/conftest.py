"""A tiny case on disk that is planned week after week."""

from datetime import date, timedelta

import pytest

from benchmarks.shop_floor import append_rows, run_plan
from lpdc.domain import check_plan
from lpdc.solve.result import SolveOptions

MONDAY = date(2027, 1, 4)
OPTIONS = SolveOptions(iterations=3000, threads=1)


class Desk:
    """Weeks count from MONDAY, which begins week 1. Everybody does 40 hours' work in a week."""

    def __init__(self, folder):
        self.folder = folder
        self.settings()
        self.write(workers="worker\nAna", curves="skill,experience,efficiency\ncut,0,1")

    def day(self, week, weekday=0):
        return MONDAY + timedelta(7 * (week - 1) + weekday)

    def settings(self, periods=4, start=MONDAY, period="week", slots=1, **replan):
        lines = ["[horizon]", f"periods = {periods}", f'period = "{period}"']
        lines += [f"slots = {slots!r}"]
        lines += [f'start = "{start}"'] if start else []
        lines += ["[replan]", *(f"{name} = {value!r}" for name, value in replan.items())]
        (self.folder / "lpdc.toml").write_text("\n".join(lines))

    def write(self, **tables):
        for name, text in tables.items():
            (self.folder / f"{name}.csv").write_text(text)

    def tasks(self, **tasks):
        (self.folder / "tasks.csv").unlink(missing_ok=True)
        for name, columns in tasks.items():
            append_rows(self.folder / "tasks.csv", [{"task": name, "skill": "cut"} | columns])

    def log(self, week, task, output, worker="Ana", hours=None, weekday=4):
        record = {"worker": worker, "skill": "cut", "task": task, "date": self.day(week, weekday)}
        append_rows(
            self.folder / "history.csv", [record | {"hours": hours or output, "output": output}]
        )

    def plan(self, week=None, weekday=0, afresh=False):
        run = run_plan(self.folder, week and self.day(week, weekday), OPTIONS, afresh)
        if run.record:
            assert check_plan(run.problem, run.plan) == []
        return Seen(run)


class Seen:
    """A run, by name."""

    def __init__(self, run):
        self.run, self.problem, self.status = run, run.problem, run.solved.result.status
        faults = (*run.situation.warnings, *run.solved.warnings)
        self.warnings = "\n".join(map(str, faults + (run.record.warnings if run.record else ())))
        names = run.problem.tasks.names
        self.volumes = dict(zip(names, run.problem.tasks.volume.tolist(), strict=True))
        if run.record:
            plan, workers = run.plan, run.problem.workers.names
            self.cost, self.tables = plan.cost(run.problem).total, run.record.tables
            self.finish = dict(zip(names, plan.finish.tolist(), strict=True))
            self.schedule = {
                (workers[worker], period): names[task]
                for worker, period, task in zip(plan.worker, plan.step, plan.task, strict=True)
            }
            self.progress = self.tables["progress"].rows_by_key("task", named=True, unique=True)
            self.changes = self.tables["changes"]["message"].to_list()


@pytest.fixture
def desk_with_proofs(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def search_only(monkeypatch):
    """The search alone finds these optima, in half the time."""
    monkeypatch.setattr("lpdc.solve.exact_methods.prove", lambda *_, **__: None)


@pytest.fixture
def desk(desk_with_proofs, search_only):
    return desk_with_proofs


@pytest.fixture
def no_documents(monkeypatch):
    """The report and the workbook take longer than the plan."""
    monkeypatch.setattr("lpdc.report.document_names", lambda _: [])
