from benchmarks.replanning import compare
from lpdc.solve.result import SolveOptions


def test_replanning_moves_fewer_people_than_planning_afresh(monkeypatch):
    monkeypatch.setattr("lpdc.solve.exact_methods.prove", lambda *_, **__: None)
    options = SolveOptions(seed=2, iterations=50_000, threads=1)
    by_plan, turned_out = compare("mixed/s", 2, options, twin=True)
    assert by_plan.replanned.changes < by_plan.afresh.changes
    # What has been spent counts once, where each week's plan counts nearly all of it again.
    assert 0 < turned_out.replanned.cost < by_plan.replanned.cost
