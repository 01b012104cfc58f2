import subprocess
import sys
from datetime import date

import polars as pl
import pytest

import lpdc
from tests.pipeline.cases import TINY_COST, write_tiny_case


def test_every_public_name_exists():
    assert all(getattr(lpdc, name).__doc__ for name in lpdc.__all__)
    assert not hasattr(lpdc, "no_such_name")


def test_the_api_does_not_import_prefect():
    script = "import sys, lpdc; lpdc.plan; sys.exit('prefect' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_frame_stands_in_for_a_file(tmp_path):
    (write_tiny_case(tmp_path) / "workers.csv").unlink()
    case = lpdc.load_case(tmp_path, tables={"workers": pl.DataFrame({"worker": ["Ana", "Ben"]})})
    assert lpdc.plan(case, threads=1).cost == 0  # Ben does all of B


def test_the_summary_says_what_to_do_and_what_it_costs(tmp_path):
    case = write_tiny_case(tmp_path, '[report]\ncurrency = "€"\n')
    solution = lpdc.plan(case, costs_time_limit=60, threads=1)
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(TINY_COST))
    lines = [" ".join(line.split()) for line in solution.text.splitlines()]
    assert lines[0] == "The plan costs €500, which is proven to be the least possible."
    assert lines[lines.index("Outsource") + 1].startswith("B 40 of 80 h (50%) 4")
    assert "The due date of B €500 proven" in lines


def test_the_summary_prices_caution_where_it_is_asked_for(tmp_path):
    case = write_tiny_case(tmp_path, "[learning]\nquantile = 0.1\n")
    text = lpdc.plan(case, threads=1).text
    assert "Planning on cautious curves costs about 0." in text  # its one curve is given


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": float("nan")}, {"threads": 0}, {"solver": "X"}]
)
def test_bad_options_are_refused(tmp_path, options):
    with pytest.raises(lpdc.InputError):
        lpdc.plan(write_tiny_case(tmp_path), **options)


def test_a_solution_shows_itself_and_writes_its_documents(tmp_path, capsys):
    tasks = "task,skill,volume,outsourcing,outsource_cost\n<b>,cut,200,partial,1000\n"
    case = write_tiny_case(tmp_path / "case", tasks=tasks)
    solution = lpdc.plan(case, threads=1, progress=True)
    assert "best " in capsys.readouterr().err
    assert "&lt;b&gt;" in solution._repr_html_()
    assert "&lt;b&gt;" in solution.write_report(tmp_path / "new/report.html").read_text("utf-8")
    verdict = lpdc.check(case, solution.write_workbook(tmp_path / "plan.xlsx"))
    assert (verdict.valid, verdict.cost) == (True, pytest.approx(solution.cost))
    assert lpdc.check(case, solution).valid


def test_a_plan_picks_up_from_the_previous_solution(tmp_path, capsys):
    case = lpdc.load_case(write_tiny_case(tmp_path))
    first = lpdc.plan(case, threads=1)
    assert capsys.readouterr().err == ""
    logged = [{"worker": "Ana", "task": "A", "date": "2027-01-08", "hours": 40, "output": 40}]
    week_two = case.replace(as_of=date(2027, 1, 11), history=logged)
    # Half of B went to the supplier in week 1, which only the previous plan knows.
    second = lpdc.plan(week_two, previous=first, threads=1)
    assert second.tables["task_outcomes"].select("task", "volume").rows() == [("B", 40)]
    with pytest.raises(lpdc.InputError, match="no plan to start from"):
        lpdc.plan(week_two, previous=tmp_path)


def test_a_plan_is_checked_in_its_own_slots_where_they_are_picked(tmp_path):
    case = lpdc.load_case(write_tiny_case(tmp_path, tasks="task,skill,volume\nA,cut,3\n"))
    workbook = lpdc.plan(case, threads=1).write_workbook(tmp_path / "plan.xlsx")
    chores = case.replace(settings={"horizon": {"slots": "auto"}})
    assert chores.calendar.slots > 1
    assert lpdc.check(chores, workbook).valid
