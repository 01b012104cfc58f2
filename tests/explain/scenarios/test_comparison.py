import lpdc
from lpdc.explain import compare_scenarios
from lpdc.schemas.explain_outputs import COMPARISON_TABLES
from lpdc.solve import SolveOptions
from tests.explain.scenarios.cases import problems_of

CURVES = [{"skill": "weld", "experience": 0, "efficiency": 1}]


def compared(scenarios, **tables):
    settings = {"horizon": {"periods": 2}, "scenarios": scenarios}
    problems = problems_of(lpdc.make_case(settings=settings, curves=CURVES, **tables))
    tables = compare_scenarios(problems, SolveOptions(iterations=2000, threads=1)).tables
    for name, table in tables.items():
        COMPARISON_TABLES[name].validate(table)
    return tables, {row["scenario"]: row for row in tables["scenarios"].iter_rows(named=True)}


def test_scenarios_side_by_side():
    # W1 does B in period 1, so A is bought for 300. Nobody else may take B.
    task = {"skill": "weld", "volume": 40, "due": 1}
    tasks = [
        task | {"task": "A", "outsourcing": "whole", "outsource_cost": 300},
        task | {"task": "B"},
    ]
    temp = {"temporary": True, "hire_cost": 20, "period_cost": 100}
    scenarios = {
        "prices_up": {"scale": {"outsource_cost": 1.1}},
        "later": {"tasks": {"A": {"due": 2}}},
        "temp": {"new_workers": {"T": temp}},
        "cancelled": {"tasks": {"A": {"cancelled": True}}},
        "gone": {"workers": {"W1": {"leaves": 1}}},
    }
    tables, rows = compared(scenarios, workers=[{"worker": "W1"}], tasks=tasks)
    expected = {"base": 0, "prices_up": 30, "later": -300, "temp": -180, "cancelled": -300}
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


def test_a_leaver_keeps_overtime_and_is_not_shown_as_hired():
    # A needs Ana's 8 hours of overtime in period 1. Ben meets the team goal once she has gone.
    workers = [
        {"worker": "Ana", "overtime_hours": 8, "overtime_cost": 10},
        {"worker": "Ben", "hours_per_period": 1},
    ]
    _, rows = compared(
        {"gone": {"workers": {"Ana": {"leaves": 2}}}},
        workers=workers,
        tasks=[{"task": "A", "skill": "weld", "volume": 48, "due": 1}],
        team_goals=[{"skill": "weld", "efficiency": 1, "workers": 1}],
    )
    assert [rows["gone"][name] for name in ("cost", "overtime_pay", "contracts")] == [80, 80, 0]
