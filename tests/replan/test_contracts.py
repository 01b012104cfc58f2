import pytest


@pytest.fixture
def desk(desk):
    desk.write(workers="worker,temporary,hire_cost,period_cost\nTom,yes,1000,100")
    desk.tasks(A={"volume": 160, "due": 4})
    return desk


def test_a_contract_is_charged_its_hiring_cost_in_the_first_run_only(desk):
    # Volumes are kept by hand, so the history does not show that Tom has been working.
    costs = []
    for week in (1, 2, 2, 3, 4):
        desk.tasks(A={"volume": 200 - 40 * week, "due": 4})
        costs.append(desk.plan(week).cost)
    assert costs == [1400, 300, 300, 200, 100]


def test_a_contract_that_has_not_begun_is_still_to_be_paid_for(desk):
    desk.tasks(A={"volume": 40, "ready": 3, "due": 3})
    desk.plan(1)
    assert desk.plan(2).cost == 1100


def test_hiring_again_after_a_gap_costs_again(desk):
    desk.tasks(A={"volume": 40, "due": 1})
    desk.plan(1)
    desk.log(1, "A", 40, "Tom")
    desk.tasks(A={"volume": 40, "due": 1}, B={"volume": 40})
    assert desk.plan(3).cost == 1100


def test_work_logged_last_week_shows_a_running_contract(desk):
    desk.log(1, "A", 40, "Tom")
    assert desk.plan(2).cost == 300


def test_the_user_can_correct_it_either_way(desk):
    desk.write(contracts_begun="worker\nTom")
    assert desk.plan(1).cost == 400
    desk.write(contracts_begun="worker,running\nTom,no")
    desk.tasks(A={"volume": 120, "due": 4})
    seen = desk.plan(2)
    assert seen.cost == 1300
    assert "Listed as not running" in seen.warnings


def test_nobody_is_let_go_in_mid_week_to_save_a_wage_that_is_owed(desk):
    desk.settings(slots=5)
    desk.write(workers="worker,temporary,hire_cost,period_cost\nAna,no,,\nTom,yes,0,100")
    desk.tasks(A={"volume": 24, "due": 1}, B={"volume": 24, "due": 1})
    desk.plan(1)
    seen = desk.plan(1, weekday=2)
    assert (seen.cost, seen.changes) == (100, [])
    assert seen.tables["spending"].filter(kind="all")["total"].item() == 100
