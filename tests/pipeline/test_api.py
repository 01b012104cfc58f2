import subprocess
import sys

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
    assert lines[lines.index("Outsource") + 1].startswith("B 50% week 1 (4")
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
