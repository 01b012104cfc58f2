from dataclasses import replace

import polars as pl
import pytest

import lpdc
from lpdc.pipeline import jobs, planning
from lpdc.pipeline.hooks import Cancelled, Hooks
from lpdc.pipeline.jobs import run_compare, run_fit, run_plan
from lpdc.pipeline.planning import RejectedPlan
from lpdc.pipeline.request import Request
from lpdc.schemas.outputs import TABLES_BY_JOB
from lpdc.solve import Result
from lpdc.storage.errors import StoreError
from tests.pipeline.cases import TINY_COST, UNMEETABLE_TASKS, write_tiny_case
from tests.storage.stores import debris, query


def request_for(tmp_path, settings="", **tables):
    case = write_tiny_case(tmp_path / "case", settings, **tables)
    return Request(case, tmp_path / "out", threads=1, costs="none")


def change_the_solve(monkeypatch, change):
    solve = planning.solve
    monkeypatch.setattr(planning, "solve", lambda *args, **more: change(solve(*args, **more)))


def test_a_plan_goes_through_every_stage_and_is_published_whole(tmp_path):
    stages, request = [], request_for(tmp_path)
    outcome = run_plan(request, Hooks(on_stage=stages.append))

    assert " ".join(stages) == "ingest validate fit replan solve check explain publish"
    latest = request.out / "latest"
    for name in TABLES_BY_JOB["plan"]:
        table = pl.read_parquet(latest / f"{name}.parquet")
        assert set(table["run_id"]) <= {outcome.run_id}
        assert table.drop("run_id").equals(outcome.tables[name])
    assert lpdc.plan(latest / "case", threads=1).cost == pytest.approx(TINY_COST)
    assert lpdc.check(latest / "case", latest).valid
    assert query(request.out, "SELECT task, volume FROM raw.tasks") == [("A", "40"), ("B", "80")]
    assert query(request.out, "SELECT volume FROM validated.tasks") == [(40,), (80,)]
    assert query(request.out, "SELECT status, round(cost) FROM latest.summary") == [
        ("optimal", TINY_COST)
    ]
    assert not outcome.warnings


def test_an_unmeetable_case_publishes_its_conflict_and_the_relaxed_plan(tmp_path):
    request = request_for(tmp_path, tasks=UNMEETABLE_TASKS)
    outcome = run_plan(request)

    assert outcome.exit_code == 3
    assert not (request.out / "latest").exists()
    tables = outcome.tables
    assert tables["summary"].select("cost", "lower_bound", "plan").row(0) == (None, None, "relaxed")
    assert tables["conflicts"]["task"].to_list() == ["A"]
    assert tables["task_outcomes"]["finish_period"].to_list() == [2]
    assert tables["breaches"].select("rule", "task").rows() == [(7, "A")]
    assert (outcome.folder / "report.html").is_file()


def test_without_a_plan_or_a_proof_the_nearest_plan_is_kept(tmp_path, monkeypatch):
    def give_up(result):
        nearest = replace(result.plan, finish=result.plan.finish + 1)
        return Result(None, None, 0.0, nearest=nearest)

    change_the_solve(monkeypatch, give_up)
    request = request_for(tmp_path)
    outcome = run_plan(request)

    assert outcome.exit_code == 4
    assert outcome.tables["summary"].select("status", "plan").row(0) == ("unknown", "nearest")
    assert "not proven" in outcome.headline
    assert not (request.out / "latest").exists()


def test_a_nearest_plan_that_misses_nothing_is_a_success(tmp_path, monkeypatch):
    change_the_solve(monkeypatch, lambda r: Result(None, None, 0.0, nearest=r.plan))
    outcome = run_plan(request_for(tmp_path))
    assert outcome.exit_code == 0
    assert outcome.tables["summary"]["cost"].item() == pytest.approx(TINY_COST)


def test_a_plan_that_breaks_a_rule_is_never_published(tmp_path, monkeypatch):
    change_the_solve(monkeypatch, lambda r: replace(r, plan=replace(r.plan, work=r.plan.work * 2)))
    request = request_for(tmp_path)
    with pytest.raises(RejectedPlan, match="rule 4"):
        run_plan(request)
    assert not (request.out / "runs").exists()


@pytest.mark.parametrize("last_stage", ["validate", "publish"])
def test_a_cancelled_run_publishes_nothing(tmp_path, last_stage):
    request = request_for(tmp_path)
    hooks = Hooks(on_stage=lambda stage: stage == last_stage and hooks.cancel.set())
    with pytest.raises(Cancelled):
        run_plan(request, hooks)
    assert not (request.out / "runs").exists()
    assert not debris(request.out)


def test_a_destination_that_is_down_keeps_the_run_but_not_as_latest(tmp_path, monkeypatch):
    def refuse(*_):
        raise StoreError("down")

    monkeypatch.setattr(jobs, "deliver_run", refuse)
    request = request_for(
        tmp_path,
        '[warehouse]\nconnections.bi = { kind = "postgres", url = "postgresql:///unused" }\n'
        'results = [{ connection = "bi" }]\n',
    )
    with pytest.raises(StoreError, match="down\nThe run is kept in"):
        run_plan(request)
    assert len(list(request.out.glob("runs/*/curves.parquet"))) == 1
    assert not (request.out / "latest").exists()


def test_a_fit_needs_only_a_history(tmp_path):
    (tmp_path / "case").mkdir()
    records = "".join(f"Ana,cut,2026-03-{day:02},8,6\n" for day in range(1, 21))
    (tmp_path / "case/history.csv").write_text("worker,skill,date,hours,output\n" + records)
    outcome = run_fit(Request(tmp_path / "case", tmp_path / "out"))

    curves = pl.read_parquet(tmp_path / "out/latest/curves.parquet")
    assert curves["efficiency"].to_list() == pytest.approx([0.75] * len(curves), abs=0.01)
    assert outcome.headline == "Curves for 1 skill; none shows learning."


def test_scenarios_are_published_side_by_side(tmp_path):
    outcome = run_compare(
        request_for(
            tmp_path, "[scenarios.later]\ntasks.B.due = 3\n[scenarios.big]\ntasks.A.volume = 41\n"
        )
    )
    # With a third period Ana does all of B. She cannot do 41 of A in one.
    costs = dict(outcome.tables["scenarios"].select("scenario", "cost").rows())
    assert costs == {"base": pytest.approx(TINY_COST), "later": 0, "big": None}
    assert outcome.exit_code == 0
    assert (tmp_path / "out/latest/report.html").is_file()
