"""What the user supplies: it needs no history and wins over one."""

import subprocess
import sys

import polars as pl
import pytest

from lpdc.domain import InputError
from lpdc.learning import fit
from lpdc.schemas.settings.learning import LearningSettings

CURVES = pl.DataFrame(
    {"skill": ["cut", "cut", "weld"], "experience": [40.0, 0.0, 0.0], "efficiency": [1, 0.5, 0.8]},
    strict=False,
)
STATED = {"start_efficiency": 0.3, "hours_to_proficiency": 100}


def test_given_tables_pass_through():
    experience = pl.DataFrame({"worker": ["A"], "skill": ["cut"], "experience": [7.0]})
    transfer = pl.DataFrame({"from_skill": ["weld"], "to_skill": ["cut"], "share": [0.5]})
    skills = pl.DataFrame({"skill": ["cut"], "transfer_cap": [10.0]})
    found = fit(None, CURVES, experience, transfer, skills, needed=["cut"])
    assert found.curves.rows() == [("cut", 0, 0.5), ("cut", 40, 1), ("weld", 0, 0.8)]
    assert found.experience.select(experience.columns).equals(experience)
    assert found.transfer.select(transfer.columns).equals(transfer)
    assert found.skills.rows() == [("cut", 10, None), ("weld", None, None)]
    assert found.diagnostics.select("source", "finding").rows() == [
        ("given", "learning"),
        ("given", "none"),
    ]


def test_a_given_curve_wins_over_a_stated_one():
    found = fit(curves=CURVES, settings=LearningSettings(curves={"cut": STATED, "paint": STATED}))
    assert found.diagnostics.select("skill", "source", "start_efficiency").rows() == [
        ("cut", "given", 0.5),
        ("weld", "given", 0.8),
        ("paint", "stated", 0.3),
    ]


def test_todays_efficiency_becomes_experience_less_what_transfer_adds():
    # 0.75 takes 20 hours of cutting, and half of the 10 hours of welding count.
    experience = pl.DataFrame(
        {
            "worker": ["A", "A"],
            "skill": ["cut", "weld"],
            "experience": [None, 10.0],
            "efficiency": [0.75, None],
        }
    )
    transfer = pl.DataFrame({"from_skill": ["weld"], "to_skill": ["cut"], "share": [0.5]})
    found = fit(None, CURVES, experience, transfer)
    assert found.experience.filter(skill="cut")["experience"].item() == 15


def test_every_skill_without_a_curve_is_named_with_a_remedy():
    with pytest.raises(InputError) as error:
        fit(curves=CURVES, needed=["cut", "wled", "paint", "paint"])
    misspelt, unknown = map(str, error.value.faults)
    assert "Did you mean 'weld'?" in misspelt
    assert '[learning.curves."paint"]' in unknown


def test_without_a_history_cvxpy_is_not_imported():
    code = "import sys, lpdc.learning as l; l.fit(); sys.exit('cvxpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
