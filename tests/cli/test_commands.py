import subprocess
import sys

import pytest

from lpdc.cli import main
from lpdc.pipeline.streams import say
from tests.pipeline.cases import UNMEETABLE_TASKS, write_tiny_case


@pytest.fixture
def lpdc(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder; gives its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, "".join(capsys.readouterr())

    return run


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "lpdc", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "lpdc.cli.parser" in imported
    assert not imported & {"numpy", "polars", "pydantic", "prefect", "rich", "duckdb"}


def test_costs_takes_names(lpdc, tmp_path):
    write_tiny_case(tmp_path / "case")
    code, printed = lpdc("plan case --costs A Bee --out out --no-prefect")
    assert code == 2
    assert 'nothing to price for "Bee"' in printed


def test_plan_then_check_then_fail(lpdc, tmp_path):
    write_tiny_case(tmp_path / "case")
    code, printed = lpdc("plan case --out out --no-prefect --costs none --export-mps model.mps")
    assert code == 0
    assert "The plan costs 500" in printed
    assert "out/latest/report.html" in printed
    assert "ENDATA" in (tmp_path / "model.mps").read_text()
    published = (tmp_path / "out/latest").resolve()

    for plan in ("out/latest", "out/latest/plan.xlsx"):
        code, printed = lpdc(f"check case {plan}")
        assert code == 0
        assert "the same as the published plan" in printed

    (tmp_path / "case/absences.csv").write_text("worker,first,last\nAna,2,2\n")
    code, printed = lpdc("check case out/latest")
    assert code == 1
    assert "Rule 4" in printed

    write_tiny_case(tmp_path / "case", tasks=UNMEETABLE_TASKS)
    code, printed = lpdc("plan case --out out --no-prefect")
    assert code == 3
    assert "cannot be met" in printed
    assert (tmp_path / "out/latest").resolve() == published


@pytest.mark.parametrize("command", ["validate case", "plan case --out out --no-prefect"])
def test_all_faults_come_at_once_and_nothing_is_published(lpdc, tmp_path, command):
    write_tiny_case(tmp_path / "case", tasks="task,skill,volume\nA,cut,-1\nB,cut,many\n")
    code, printed = lpdc(command)
    assert code == 2
    assert "tasks.csv, row 2, column volume" in printed
    assert "tasks.csv, row 3, column volume" in printed
    assert not (tmp_path / "out/runs").exists()


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("", "usage"),
        ("plan case", "--out"),
        ("plan nowhere --out out --no-prefect", "nowhere"),
        ("plan case --out out --no-prefect --time-limit -5", "time limit"),
        ("plan case --out out --no-prefect --as-of 03/04/2027", "2027-03-01"),
        ("plan case --out out --no-prefect --solver CPLEKS", "SCIP"),
        ("plan case --out out --no-prefect --export-mps no/model.mps", "folder that exists"),
        ("plan case --out out --no-prefect --dask somewhere", "leave out --no-prefect"),
        ("compare case --out out --no-prefect", "no scenario"),
        ("check case missing.xlsx", "no such file"),
        ("init case", "not an empty folder"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(lpdc, tmp_path, line, complaint):
    write_tiny_case(tmp_path / "case")
    code, printed = lpdc(line)
    assert code == 2
    assert complaint in printed


def test_an_unusable_output_folder_exits_1(lpdc, tmp_path):
    write_tiny_case(tmp_path / "case")
    code, printed = lpdc("plan case --out case/tasks.csv --no-prefect")
    assert code == 1
    assert "Cannot write to case/tasks.csv" in printed


def test_the_example_is_the_same_case_as_files_and_as_a_workbook(lpdc, tmp_path):
    assert lpdc("init files")[0] == lpdc("init book --excel")[0] == 0
    assert not list(tmp_path.glob("book/*.csv"))
    (code, files), (_, book) = lpdc("validate files"), lpdc("validate book")
    assert code == 0
    assert files.splitlines()[0] == book.splitlines()[0]
    assert files.startswith("The case is valid: 30 tasks, 8 workers")


def test_a_name_cannot_steer_the_terminal(capsys):
    say("\x1b[2JZoë")
    assert capsys.readouterr().out == "\N{REPLACEMENT CHARACTER}[2JZoë\n"
