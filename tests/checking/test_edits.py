from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import FAMILIES, generate
from lpdc.checking.edits import apply_grid, complete_plan
from lpdc.domain import IDLE, Absence, Contract, Plan, check_plan
from lpdc.domain.experience import row_capacities
from tests.problems import LEARNING, make_problem
from tests.random_problems import OPTIONAL_RULES, random_problem
from tests.report.runs import grid_of

TEMP = {"temporary": True, "hire_cost": 100, "period_cost": 10}
BUY = {"outsource_cost": 1000}


def edited(problem, published=None, **rows):
    return apply_grid(problem, grid_of(problem, **rows), published)


def rules(problem, edit):
    return [breach.rule for breach in check_plan(problem, edit.plan)]


@pytest.mark.parametrize("family", FAMILIES)
def test_an_unedited_grid_is_the_published_plan(family):
    problem, plan = generate(family, "m", 1)
    edit = apply_grid(problem, plan.task_grid(problem), plan)
    assert rules(problem, edit) == []
    assert np.array_equal(edit.plan.work_grid(problem), plan.work_grid(problem))
    assert edit.plan.cost(problem) == plan.cost(problem)
    assert edit.notes == ()


@pytest.mark.parametrize("seed", range(10))
def test_no_edit_implies_work_beyond_capacity_or_volume(seed):
    problem, plan = generate("rules", "s", seed)
    rng, grid = np.random.default_rng(seed), plan.task_grid(problem)
    changed = rng.random(grid.shape) < 0.2
    grid[changed] = rng.integers(IDLE, len(problem.tasks), changed.sum())
    implied = apply_grid(problem, grid, plan).plan
    done = np.bincount(implied.task, implied.work, len(problem.tasks))
    assert (done <= problem.tasks.volume + 1e-3).all()
    assert 8 not in {breach.rule for breach in check_plan(problem, implied)}
    # The faulty plans show that the checker still uses these words.
    for words, faulty in {
        "can do only": replace(implied, work=3 * implied.work),
        "is said to finish": replace(implied, finish=np.ones_like(implied.finish)),
    }.items():
        said = [any(words in b.message for b in check_plan(problem, p)) for p in (implied, faulty)]
        assert said == [False, True], words


def test_output_follows_the_learning_curve():
    # A novice does 20 and 30, and then the 10 that are left.
    problem = make_problem(3, {"Ana": {}}, {"A": {"volume": 60}}, curves={"cut": LEARNING})
    edit = edited(problem, Ana="A A A")
    assert edit.plan.work.tolist() == [20, 30, 10]
    assert edit.plan.finish.tolist() == [3]


class TestWorkLeftForATrainee:
    """Ana could do all 40 hours at once, but leaves the 20 that Ben needs for his goal."""

    problem = make_problem(
        3,
        {"Ana": {}, "Eve": {}, "Ben": {}},
        {"A": {"volume": 40}},
        curves={"cut": LEARNING},
        experience={("Ana", "cut"): 40, ("Eve", "cut"): 40},
        goals=[("Ben", "cut", 0.75)],
    )
    grid = grid_of(problem, Ana="A", Ben="- A")
    published = complete_plan(problem, grid, np.where(grid == IDLE, 0, 20.0))

    @pytest.mark.parametrize(
        "rows",
        [{"Ana": "A", "Ben": "- A"}, {"Eve": "A", "Ben": "- A"}, {"Ana": "A", "Ben": "- - A"}],
        ids=["unedited", "another expert", "the trainee moves"],
    )
    def test_is_still_left(self, rows):
        edit = edited(self.problem, self.published, **rows)
        assert edit.plan.work.tolist() == [20, 20]
        assert rules(self.problem, edit) == []

    def test_goes_back_to_the_expert_when_the_trainee_is_taken_off(self):
        edit = edited(self.problem, self.published, Ana="A")
        assert edit.plan.work.tolist() == [40]
        assert rules(self.problem, edit) == [9]

    def test_goes_back_as_far_as_the_trainee_can_no_longer_do_it(self):
        # With 10 of his 40 hours, Ben does 5.
        problem = replace(self.problem, absences=(Absence(2, 2, 2, hours=30),))
        edit = edited(problem, self.published, Ana="A", Ben="- A")
        assert edit.plan.work.tolist() == [35, 5]


def test_a_supplier_takes_the_part_that_an_edit_leaves():
    problem = make_problem(2, {"Ana": {}}, {"A": {"volume": 80, "outsourcing": "partial", **BUY}})
    edit = edited(problem, edited(problem, Ana="A A").plan, Ana="A")
    assert rules(problem, edit) == []
    assert edit.plan.cost(problem).total == 500
    assert edit.notes == ("A is 50% outsourced, not 0%", "A finishes in period 1, not 2")


@pytest.mark.parametrize(
    ("outsourcing", "cells", "cost", "broken"),
    [("whole", "", 1000, []), ("whole", "A", 0, [5]), ("whole", "A A", 0, []), ("no", "", 0, [5])],
)
def test_a_whole_task_is_bought_only_when_nobody_is_on_it(outsourcing, cells, cost, broken):
    problem = make_problem(2, {"Ana": {}}, {"A": {"volume": 80, "outsourcing": outsourcing, **BUY}})
    edit = edited(problem, Ana=cells)
    assert (edit.plan.cost(problem).total, rules(problem, edit)) == (cost, broken)


def test_a_later_predecessor_delays_the_supplier_of_its_successor():
    tasks = {"A": {"volume": 40}, "B": {"volume": 80, "outsourcing": "whole", "due": 4, **BUY}}
    problem = make_problem(5, {"Ana": {}}, tasks, precedences=[("A", "B", 1)])
    assert edited(problem, Ana="A").plan.finish.tolist() == [1, 4]
    assert rules(problem, edited(problem, Ana="- A")) == [7]


@pytest.mark.parametrize(("running", "first"), [(False, 2), (True, 1)])
def test_a_contract_covers_the_work_and_its_gaps(running, first):
    problem = make_problem(5, {"Tom": TEMP | {"under_contract": running}}, {"A": {"volume": 80}})
    assert edited(problem, Tom="- A - A").plan.contracts == (Contract(0, first, 4),)


def test_a_worker_without_work_is_no_longer_hired():
    problem = make_problem(1, {"Ana": {}, "Tom": TEMP}, {"A": {"volume": 40}})
    edit = edited(problem, edited(problem, Tom="A").plan, Ana="A")
    assert (edit.plan.contracts, edit.notes) == ((), ("Tom is no longer hired",))


def test_a_cell_after_the_task_is_done_counts_as_empty():
    problem = make_problem(2, {"Ana": {}}, {"A": {"volume": 40, "due": 1}})
    edit = edited(problem, Ana="A A")
    assert rules(problem, edit) == []
    assert "Ana has nothing left to do on A in period 2" in edit.notes[0]


def test_impossible_cells_are_kept_for_the_checker_to_name():
    workers, tasks = {"Ana": {}, "Ben": {}}, {"A": {"volume": 40}}
    problem = make_problem(2, workers, tasks, absences=[("Ben", 2, 2)])
    assert 1 in rules(problem, edited(problem, Ana="A", Ben="A"))
    assert rules(problem, edited(problem, Ana="A", Ben="- A")) == [4]


@pytest.mark.parametrize("seed", range(15))
def test_an_unedited_grid_gives_back_any_split_of_the_work(seed):
    problem, rng = random_problem(seed, rules=OPTIONAL_RULES), np.random.default_rng(seed)
    grid = rng.integers(IDLE, len(problem.tasks), problem.hours.shape)
    grid[problem.hours == 0] = IDLE
    overtime = problem.overtime * rng.integers(0, 2, grid.shape) * (grid != IDLE)
    nothing = np.zeros(len(problem.tasks))
    plan = Plan.from_grid(grid, np.zeros(grid.shape), nothing, nothing.astype(int), (), overtime)
    effort = rng.choice([1, 1, 0.3, 0.01], len(plan.work))
    for _ in range(problem.steps):  # each round settles the capacities of one more step
        plan = replace(plan, work=effort * row_capacities(problem, plan))
    volume = np.bincount(plan.task, plan.work, len(problem.tasks))
    problem = replace(problem, tasks=replace(problem.tasks, volume=np.where(volume, volume, 1)))
    implied = apply_grid(problem, grid, plan, overtime=overtime).plan
    assert np.array_equal(implied.work_grid(problem), plan.work_grid(problem))
    assert np.array_equal(implied.overtime_grid(problem), overtime)


def test_a_crew_shares_the_last_of_a_task():
    workers = {"Ana": {}, "Ben": {"hours_per_period": 20}}
    problem = make_problem(1, workers, {"A": {"volume": 30, "min_workers": 2}})
    edit = edited(problem, Ana="A", Ben="A")
    assert (edit.plan.work.tolist(), rules(problem, edit)) == ([20, 10], [])


def test_a_mentor_still_gives_way_when_the_pair_is_moved():
    problem = make_problem(
        2,
        {"Ana": {}, "Ben": {}},
        {"A": {"volume": 21, "max_workers": 2}},
        curves={"cut": LEARNING},
        experience={("Ana", "cut"): 40},
        supervised=[("Ben", "cut")],
        goals=[("Ben", "cut", 0.75)],
    )
    grid = grid_of(problem, Ana="A", Ben="A")
    published = complete_plan(problem, grid, np.array([[1.0, 0], [20, 0]]))
    edit = edited(problem, published, Ana="- A", Ben="- A")
    assert (edit.plan.work.tolist(), rules(problem, edit)) == ([1, 20], [])
