from benchmarks.replanning import Policy, live_through
from lpdc.solve.result import SolveOptions


def test_replanning_moves_fewer_people_than_planning_afresh(monkeypatch):
    monkeypatch.setattr("lpdc.solve.exact_methods.prove", lambda *_, **__: None)
    options = SolveOptions(seed=2, iterations=30_000, threads=1)
    kept, afresh = (live_through("mixed/s", 2, Policy(afresh=a), options) for a in (False, True))
    assert kept.changes < afresh.changes
    assert 0.5 * afresh.cost < kept.cost < 2 * afresh.cost
