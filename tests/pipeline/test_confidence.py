import pytest

import lpdc
from lpdc.cli.entry import main
from tests.pipeline.cases import write_tiny_case

# Ana's 80 hours just hold the job, so it has about an even chance. Each hour bought costs 10.
JOB = {"task": "Job", "skill": "cut", "volume": 79, "due": 2}
BUYABLE = JOB | {"outsourcing": "partial", "outsource_cost": 790, "outsource_periods": 1}
QUICK = {"iterations": 40_000, "threads": 1}


@pytest.fixture(autouse=True)
def no_proofs(monkeypatch):
    monkeypatch.setattr("lpdc.solve.exact_methods.prove", lambda *_, **__: None)


def case_of(*tasks, workers=({"worker": "Ana"},), periods=3, slots=1, risk=None, **tables):
    horizon = {"periods": periods, "slots": slots, "start": "2027-01-04"}
    tables.setdefault("curves", [{"skill": "cut", "experience": 0, "efficiency": 1}])
    settings = {"horizon": horizon, "risk": risk or {}}
    return lpdc.make_case(settings=settings, workers=list(workers), tasks=list(tasks), **tables)


def lines(solution):
    return [" ".join(line.split()) for line in solution.text.splitlines()]


def test_just_enough_is_bought_for_the_confidence():
    solution = lpdc.plan(case_of(BUYABLE), confidence=0.9, **QUICK)
    # Hours vary by 12%, so 90% needs 1.28 x 12% to spare: about 10 hours are bought.
    assert 80 < solution.cost < 150
    assert 0.88 < solution.tables["task_risk"]["chance"][0] < 0.96
    assert (solution.status, solution.lower_bound) == ("feasible", 0)
    assert lines(solution)[0].endswith("gives each firm due date and goal a chance of 90%.")
    assert "Expect 0.1 of 1 task to be late." in lines(solution)


def test_a_tasks_own_confidence_counts_without_the_setting_and_wins_over_it():
    assert lpdc.plan(case_of(BUYABLE | {"confidence": 0.9}), **QUICK).cost > 80
    careless = case_of(BUYABLE | {"confidence": 0.3}, risk={"confidence": 0.9})
    assert lpdc.plan(careless, **QUICK).cost == 0


def test_a_confidence_of_0_gives_the_cheapest_plan_whatever_the_setting():
    solution = lpdc.plan(case_of(BUYABLE, risk={"confidence": 0.9}), confidence=0, **QUICK)
    assert solution.cost == 0
    assert "Expect 0.4 of 1 task to be late." in lines(solution)


def test_a_date_that_cannot_be_made_safe_is_named_with_one_that_is():
    solution = lpdc.plan(case_of(JOB, risk={"replays": 0}), confidence=0.9, **QUICK)
    risk = solution.tables["task_risk"].row(0, named=True)
    assert (risk["falls_short"], risk["safe_finish"]) == (True, 3)
    assert "short of a chance of 90%" in lines(solution)[0]
    assert any(line.endswith("week 3 (22 Jan) has 90%") for line in lines(solution))
    assert "misses the confidence of 90%" in solution.warnings[0].message
    assert risk["best_chance"] == pytest.approx(risk["chance"], abs=0.04)
    assert "No plan can reach it for Job" in solution.warnings[0].message
    assert "--time-limit" not in str(solution.warnings[0])


def test_a_date_that_cannot_be_made_safe_does_not_spoil_another():
    later = BUYABLE | {"task": "Later", "ready": 4, "due": 5}
    risk = lpdc.plan(case_of(JOB, later, periods=5), confidence=0.9, **QUICK).tables["task_risk"]
    assert risk["falls_short"].to_list() == [True, False]


@pytest.mark.parametrize(("late_cost", "bought"), [(10, False), (5000, True)])
def test_a_late_cost_counts_at_its_expected_value(late_cost, bought):
    solution = lpdc.plan(case_of(BUYABLE | {"late_cost": late_cost}), confidence=0.9, **QUICK)
    assert (solution.cost > 0) == bought


def test_a_goal_gets_a_margin():
    tables = {
        "curves": {"skill": ["cut"] * 2, "experience": [0, 400], "efficiency": [0.5, 1.0]},
        "goals": [{"worker": "Ana", "skill": "cut", "efficiency": 0.56}],
    }
    case = case_of(BUYABLE | {"volume": 200, "due": 4}, periods=4, **tables)
    assert lpdc.plan(case, confidence=0.9, **QUICK).tables["goal_risk"]["chance"][0] > 0.88


def test_the_price_of_safety_rises_and_names_the_hire():
    temp = {"worker": "Tom", "temporary": True, "hire_cost": 100, "period_cost": 200}
    jobs = JOB | {"volume": 38}, JOB | {"task": "Other", "volume": 38}
    case = case_of(*jobs, workers=[{"worker": "Ana"}, temp])
    solution = lpdc.plan(case, costs_time_limit=60, **QUICK)
    prices = solution.tables["price_of_safety"]
    assert prices.select("confidence", "published", "reached", "cost").rows() == [
        (None, True, True, 0),
        (0.5, False, True, 0),
        (0.8, False, True, 300),
        (0.9, False, True, 300),
    ]
    assert solution.tables["safety_measures"]["message"][0].startswith("Hire Tom for week 1")
    assert any(line.startswith("90% chance 300 +300") for line in lines(solution))


def test_without_a_confidence_urgent_work_still_goes_first():
    jobs = [
        JOB | {"task": f"Day {day}", "volume": 2, "due": 1, "due_slot": 4 * day}
        for day in (3, 1, 2)
    ]
    schedule = lpdc.plan(case_of(*jobs, periods=1, slots=20), **QUICK).tables["schedule"]
    assert schedule.sort("slot")["task"].to_list() == ["Day 1", "Day 2", "Day 3"]


def test_a_percentage_is_refused_with_a_remedy(tmp_path, capsys):
    case, out = str(write_tiny_case(tmp_path / "case")), str(tmp_path / "out")
    assert main(["plan", case, "--out", out, "--no-prefect", "--confidence", "90"]) == 2
    assert "Write 0.9 for 90%" in capsys.readouterr().err
