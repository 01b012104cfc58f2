import numpy as np
import pytest

from benchmarks.cases import FAMILIES, generate, write_case
from lpdc.domain import LinkKind, Outsourcing, check_plan
from lpdc.ingest import build_problem, read_case, validate


@pytest.mark.parametrize("family", FAMILIES)
def test_the_planted_plan_is_valid(family):
    for size, seed in [*(("xs", seed) for seed in range(10)), ("m", 1), ("l", 1)]:
        assert check_plan(*generate(family, size, seed)) == []


def test_a_seed_gives_one_case():
    first, again, other = (generate("mixed", "s", seed).problem.tasks for seed in (1, 1, 2))
    assert first.volume.tolist() == again.volume.tolist() != other.volume.tolist()


def test_each_family_is_what_it_says():
    problem, planted = generate("planted", "m", 1)
    assert planted.cost(problem).total == 0
    tasks = generate("paper", "m", 1).problem.tasks
    assert len(set(tasks.skill)) == len(tasks)
    assert Outsourcing.PARTIAL not in tasks.outsourcing
    problem = generate("rules", "m", 1).problem
    assert np.isfinite(problem.tasks.late_cost).any()
    assert len(set(problem.workers.hours_per_period)) > 1
    assert any(link.lag for link in problem.precedences)
    assert any(np.isfinite(absence.hours) for absence in problem.absences)
    assert problem.pins and not problem.qualified.all()


def test_the_shops_use_the_rules_that_they_name():
    for family in ("office", "crews", "people"):
        problem, planted = generate(family, "s", 1)
        assert planted.cost(problem).total == 0
    assert not generate("office", "s", 1).problem.tasks.handover.any()
    problem, planted = generate("busy", "m", 1)
    assert problem.tasks.min_workers.max() > 1 and problem.needs and problem.team_goals
    assert problem.supervised[planted.worker, problem.tasks.skill[planted.task]].any()
    assert {link.kind for link in problem.precedences} == set(LinkKind)
    assert problem.overtime.any() and np.isfinite(problem.skills.half_life).any()


@pytest.mark.parametrize("family", ["rules", "busy"])
def test_a_written_case_reads_back_as_the_same_problem(tmp_path, family):
    problem, planted = generate(family, "s", 1)
    write_case(problem, tmp_path)
    read = build_problem(validate(read_case(tmp_path)))
    assert check_plan(read, planted) == []
    assert planted.cost(read) == planted.cost(problem)
