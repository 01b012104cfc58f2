"""Runs the scripts in examples/ and the README's sample, in an empty folder."""

import re
import runpy
from pathlib import Path

import polars as pl
import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def test_the_readme_goes_from_frames_to_a_chart_in_15_lines(run):
    (sample,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    assert len(sample.splitlines()) <= 15
    exec(sample, {})
    assert "Stairs" in Path("schedule.html").read_text("utf-8")


def test_the_paper_model(run):
    # By period 2 the staff can do Frame or Gate. Buying Gate is cheaper, but then the expert does
    # all of Frame, and Rail's 40 hours leave the novice short of the 60 that the goal takes.
    solution = run("paper_model")["solution"]
    assert (solution.status, solution.cost) == ("optimal", 4000)


def test_the_jira_office(run):
    solution = run("jira_office")["solution"]
    assert solution.cost == 0
    assert solution.tables["assignments"].filter(task="ACC-2")["worker"].unique().item() == "Mia"
    assert Path("office.html").exists() and Path("office.xlsx").exists()


def test_the_shop_with_crews(run):
    schedule = run("shop_with_crews")["solution"].tables["schedule"]
    crews = schedule.filter(task="Weld bridge").group_by("period", "slot").len()
    assert crews["len"].min() >= 2


def test_the_month_of_replanning(run):
    names = run("month_of_replanning")
    logged = names["solution"].tables["progress"]["logged"].sum()
    assert logged == pytest.approx(pl.concat(names["weeks_logged"])["output"].sum())
