from lpdc.explain import apply_scenarios, compare_scenarios
from lpdc.schemas.explain_outputs import COMPARISON_TABLES
from lpdc.schemas.settings.scenarios import Scenario
from lpdc.solve import SolveOptions
from tests.problems import make_problem


def test_scenarios_side_by_side():
    # W1 does B in period 1, so A is bought for 300. Nobody else may take B.
    buyable = {"outsourcing": "whole", "outsource_cost": 300}
    tasks = {"A": {"volume": 40, "due": 1} | buyable, "B": {"volume": 40, "due": 1}}
    temp = {"temporary": True, "hire_cost": 20, "period_cost": 100}
    scenarios = {
        "dearer": Scenario(scale={"outsource_cost": 1.1}),
        "later": Scenario(tasks={"A": {"due": 2}}),
        "temp": Scenario(new_workers={"T": temp}),
        "cancelled": Scenario(tasks={"A": {"cancelled": True}}),
        "gone": Scenario(workers={"W1": {"leaves": 1}}),
    }
    problems = apply_scenarios(make_problem(2, {"W1": {}}, tasks), scenarios)
    tables = compare_scenarios(problems, SolveOptions(iterations=2000, threads=1)).tables
    for name, table in tables.items():
        COMPARISON_TABLES[name].validate(table)
    rows = {row["scenario"]: row for row in tables["scenarios"].iter_rows(named=True)}
    expected = {"base": 0, "dearer": 30, "later": -300, "temp": -180, "cancelled": -300}
    for name, difference in expected.items():
        columns = ("difference", "difference_low", "difference_high")
        assert [round(rows[name][column], 2) for column in columns] == [difference] * 3
        parts = tables["scenario_differences"].filter(scenario=name)["cost_difference"]
        assert round(parts.sum(), 2) == difference
    assert rows["temp"]["explanation"] == (
        "A is no longer outsourced (\N{MINUS SIGN}300); "
        "T is hired for 1 period, until period 1 (+120)."
    )
    assert (rows["gone"]["status"], rows["gone"]["cost"]) == ("infeasible", None)
    assert "Nobody can do B" in rows["gone"]["explanation"]
