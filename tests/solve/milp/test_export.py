import math

import pytest
from pyscipopt import Model

from lpdc.solve.milp import solve_model, write_mps
from tests.problems import make_problem
from tests.random_problems import random_problem


def read(path):
    scip = Model()
    scip.hideOutput()
    scip.readProblem(str(path), extension="mps")
    return scip


@pytest.mark.parametrize("seed", range(4, 10))
def test_another_solver_gets_the_same_answer_from_the_file(seed, tmp_path):
    problem = random_problem(seed)
    write_mps(problem, tmp_path / "model.mps")
    scip = read(tmp_path / "model.mps")
    scip.optimize()
    found = math.inf if scip.getStatus() == "infeasible" else scip.getObjVal()
    assert found == pytest.approx(solve_model(problem, seconds=math.inf).bound, 1e-4, 1e-4)


def test_rows_and_columns_are_named_whatever_the_suffix(tmp_path):
    write_mps(make_problem(2, {"ann": {}}, {"a": {"volume": 50}}), tmp_path / "model.txt")
    scip = read(tmp_path / "model.txt")
    row = next(row for row in scip.getConss() if row.name.startswith("volume_is_covered"))
    assert {"work_w1_j1_t1", "work_w1_j1_t2"} <= set(scip.getValsLinear(row))


def test_a_problem_without_tasks_is_written_too(tmp_path):
    write_mps(make_problem(2, {"ann": {}}, {}), tmp_path / "model.mps")
    assert read(tmp_path / "model.mps").getNVars() == 0
