import tomllib
from pathlib import Path

import pytest

from benchmarks.cases import Size, generate
from benchmarks.peers import solve_with_peer
from lpdc.domain import check_plan
from lpdc.ingest import build_problem, read_case, validate

EXPECTED = {
    path.parent: tomllib.loads(path.read_text())
    for path in sorted((Path(__file__).parents[1] / "cases").glob("*/expected.toml"))
}
BEYOND_THE_PAPER = {  # these use rules 12 to 21, which the paper's model lacks
    "a_skill_fades", "apprentice_needs_a_mentor", "crew_needs_everyone", "crew_of_at_most_two",
    "finish_after_finish", "late_by_part_of_a_period", "no_handover", "one_booth",
    "overtime_beats_the_supplier", "own_pace", "short_tasks_share_a_week", "start_after_start",
    "successor_starts_next_slot", "team_goal_picks_the_trainee",
}  # fmt: skip
VALID = [
    folder
    for folder, expected in EXPECTED.items()
    if expected["status"] != "invalid" and folder.name not in BEYOND_THE_PAPER
]


@pytest.mark.parametrize("folder", VALID, ids=lambda folder: folder.name)
def test_the_papers_model_finds_the_known_optimum(folder):
    problem, expected = build_problem(validate(read_case(folder))), EXPECTED[folder]
    for peer in ("scip", "highs"):
        result = solve_with_peer(peer, problem, time_limit=60)
        assert result.status == expected["status"]
        if result.plan is not None:
            assert result.objective == pytest.approx(expected["cost"], abs=1e-3)
            assert check_plan(problem, result.plan) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_papers_model_keeps_every_rule_and_allows_the_planted_cost(seed):
    problem, planted = generate("rules", Size(1, 1, 3, 4, 3), seed)
    result = solve_with_peer("highs", problem, time_limit=60)
    assert check_plan(problem, result.plan) == []
    assert result.objective <= planted.cost(problem).total * 1.0001
