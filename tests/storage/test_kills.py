from benchmarks.kills import COMMIT, kill_runs
from tests.pipeline.cases import write_tiny_case


def test_sigkill_loses_nothing(tmp_path):
    case = write_tiny_case(tmp_path / "case")
    kills = list(kill_runs(case, tmp_path / "out", ["ingest", "solve", COMMIT]))
    assert [kill.losses for kill in kills] == [[], [], []]
