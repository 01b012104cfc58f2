from lpdc.schemas.replan_outputs import TABLES

SUPPLIER = {"outsourcing": "whole", "outsource_cost": 1000, "outsource_periods": 1}


def test_without_dates_the_previous_plan_is_kept_and_differences_are_listed(desk):
    desk.settings(start=None)
    desk.tasks(A={"volume": 80})
    assert desk.plan().changes == []
    assert desk.plan().changes == []
    desk.write(absences="worker,first,last\nAna,2,2")
    assert desk.plan().changes == [
        "Ana is away in period 2; was on A.",
        "Ana is on A in period 3; was free.",
    ]


def test_workers_who_come_and_go_are_listed(desk):
    desk.tasks(A={"volume": 40})
    desk.plan(1)
    desk.write(workers="worker\nBen")
    assert desk.plan(1).changes == [
        "Ana is no longer among the workers in the week of 4 Jan 2027; was on A.",
        "Ben is on A in the week of 4 Jan 2027; was free.",
    ]


def test_orders_and_contracts_are_listed(desk):
    desk.write(workers="worker,temporary,period_cost\nTom,yes,2000")
    desk.tasks(A={"volume": 40, "due": 1} | SUPPLIER)
    desk.plan(1)
    desk.write(workers="worker,temporary,period_cost\nTom,yes,100")
    tables = desk.plan(1).tables
    assert tables["changes"].select("kind", "worker", "task", "before", "after").rows() == [
        ("assignment", "Tom", "A", None, "A"),
        ("outsourcing", None, "A", "40 hours in the week of 4 Jan 2027", None),
        ("contract", "Tom", None, None, "for the week of 4 Jan 2027"),
    ]
    for name, model in TABLES.items():
        model.validate(tables[name])


def test_periods_that_the_previous_plan_did_not_cover_are_no_change(desk):
    desk.tasks(A={"volume": 40, "ready": 5, "due": 5})
    desk.plan(1)
    seen = desk.plan(2)
    assert (seen.schedule, seen.changes) == ({("Ana", 4): "A"}, [])
