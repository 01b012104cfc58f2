from dataclasses import asdict, replace

import numpy as np
import polars as pl

from lpdc.ingest import build_problem, read_case, validate, write_case
from tests.ingest.folders import DATED, load

EVERY_RULE = {
    "toml": DATED + 'hours_per_period = 37.5\nholidays = "ES"',
    "workers": "worker,temporary,hire_cost,hours_per_period,under_contract\n"
    '"Zoë, 王",,,,\n007,x,1.125,20,x\n',
    "tasks": "task,skill,volume,due,outsourcing,outsource_cost,late_cost,predecessors\n"
    "=1+1,cut,1h 20m,-1,partial,1.125,5,\nNA,weld,80,20,,,,=1+1+2\n",
    "curves": "skill,experience,efficiency\ncut,0,0.5\ncut,100,1\nweld,0,1\nsaw,0,1\nidle,0,1\n",
    "experience": "worker,skill,experience\n007,saw,1.125\n",
    "transfer": "from_skill,to_skill,share\nsaw,cut,0.125\n",
    "skills": "skill,transfer_cap\ncut,0\n",
    "goals": "worker,skill,efficiency,due\n007,cut,0.8,3\n",
    "absences": "worker,first,last\n007,2027-01-14,2027-01-22\n",
    "qualifications": "worker,skill\n007,weld\n",
    "pins": "worker,task,first,last\n007,NA,6,7\n",
}


def assert_comes_back(case, folder):
    problem = build_problem(case)
    write_case(problem, folder, case.calendar)
    again = validate(read_case(folder))
    np.testing.assert_equal(asdict(build_problem(again)), asdict(problem))
    assert again.calendar == replace(case.calendar, region=None)
    return problem


def test_the_clean_form_gives_the_same_problem(tmp_path):
    problem = assert_comes_back(load(tmp_path, **EVERY_RULE), tmp_path / "case")
    assert problem.skills.names == ("cut", "weld", "saw")  # saw lends experience; idle does nothing
    assert problem.goals == ((1, 0, 0.8, 3),)


def test_a_skill_stays_closed_when_its_only_worker_has_gone(tmp_path):
    case = load(tmp_path, **EVERY_RULE)
    case = case.with_tables(workers=case.workers.filter(pl.col("worker") != "007"))
    assert assert_comes_back(case, tmp_path / "case").qualified.tolist() == [[True, False, True]]
