"""Each folder of tests/cases gives what its expected.toml derives."""

import tomllib

import pytest

import lpdc
from tests.pipeline.cases import CASES


@pytest.mark.parametrize("folder", sorted(CASES.iterdir()), ids=lambda folder: folder.name)
def test_case(folder):
    expected = tomllib.loads((folder / "expected.toml").read_text())
    if expected["status"] == "invalid":
        with pytest.raises(lpdc.InputError) as refusal:
            lpdc.load_case(folder)
        assert all(name in str(refusal.value) for name in expected["names"])
        return

    case = lpdc.load_case(folder).replace(settings={"risk": {"levels": []}})
    solution = lpdc.plan(case, time_limit=120, costs_time_limit=120, threads=1)
    assert solution.status == expected["status"]
    if solution.status == "infeasible":
        conflicts = solution.tables["conflicts"]
        assert set(expected["names"]) <= {*conflicts["task"], *conflicts["worker"]}
        return

    assert solution.cost == pytest.approx(expected["cost"], abs=0.01)
    assert lpdc.check(folder, solution.tables).valid
    prices = {
        row["task"] or (f"{row['worker']}/{row['skill']}" if row["worker"] else row["kind"]): row
        for row in solution.tables["constraint_costs"].to_dicts()
    }
    wanted = expected.get("due_date_costs", {}) | expected.get("goal_costs", {})
    if "all_due_dates_cost" in expected:
        wanted["all_due_dates"] = expected["all_due_dates_cost"]
    for name, cost in wanted.items():
        found = [prices[name][column] for column in ("cost_low", "cost", "cost_high")]
        assert found == pytest.approx([cost] * 3, abs=0.05)
