from dataclasses import asdict, replace
from datetime import date

import numpy as np
import polars as pl

from lpdc.ingest import build_problem, read_case, validate, write_case
from lpdc.ingest.write import CARRIED_OVER
from lpdc.schemas.settings import Settings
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


def test_the_settings_that_still_apply_carry_over(tmp_path):
    text = 'Zoë\'s "shop" \\ \n[warehouse]\t\x7f\xa0\U0001f527'
    scenario = {
        "tasks": {text: {"due": date(2027, 2, 1)}, "a.b": {"due": 3}},
        "new_workers": {"Novice": {}},
        "goals": [{"worker": text, "skill": "cut", "efficiency": 0.5}],
    }
    kept = {
        "report": {"title": text, "currency": "€"},
        "costs": {"price": "none", "learning": False},
        "risk": {"noise": 1e-7},
        "replan": {"freeze_periods": 2},
        "storage": {"wait_seconds": 0},
        "scenarios": {text: scenario, "as it is": {}},
    }
    dropped = {
        "replan": kept["replan"] | {"volumes": "remaining"},
        "storage": kept["storage"] | {"keep_runs": 1},
        "imports": [{"file": "jira.csv", "preset": "jira"}],
        "reading": {"decimal": ",", "ignore": ["tasks*"]},
        "learning": {"quantile": 0.1},
    }
    problem, folder = build_problem(load(tmp_path)), tmp_path / "case"
    write_case(problem, folder, settings=Settings.model_validate(kept | dropped))
    horizon = {"periods": 8, "hours_per_period": 40}
    assert validate(read_case(folder)).settings == Settings(horizon=horizon, **kept)


def test_each_section_is_either_carried_over_or_left_out_on_purpose():
    left_out = {"horizon", "reading", "imports", "learning", "warehouse"}
    assert Settings.model_fields.keys() - CARRIED_OVER.keys() == left_out


def test_names_open_as_text_in_a_spreadsheet_and_read_back_the_same(tmp_path):
    case = load(tmp_path, workers="worker\n=1+1\n@Ana\n-Ben\n+Cy\n''=2\nO'-x\n-5\n")
    problem = assert_comes_back(case, tmp_path / "case")
    assert problem.workers.names == ("=1+1", "@Ana", "-Ben", "+Cy", "'=2", "O'-x", "-5")
    written = pl.read_csv(tmp_path / "case/workers.csv")["worker"].to_list()
    assert written == ["'=1+1", "'@Ana", "'-Ben", "'+Cy", "''=2", "O'-x", "-5"]
