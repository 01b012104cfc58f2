"""Follows docs/tutorial.md: writes its files, runs its commands and looks for its output."""

import re
import shlex
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from lpdc.cli import main

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"
BLOCK = re.compile(r"(?:^`(?P<file>\S+)`\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.M | re.S)


def clear_toms_row():
    book = openpyxl.load_workbook("out/latest/plan.xlsx")
    (row,) = (row for row in book["grid"] if row[0].value == "Tom")
    for cell in row[1:]:
        cell.value = None
    book.save("edited.xlsx")


def test_the_tutorial_does_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("shop").mkdir()
    printed = ""
    for block in BLOCK.finditer(TUTORIAL.read_text(encoding="utf-8")):
        if block["file"]:
            with Path(block["file"]).open("a", encoding="utf-8") as file:
                file.write(block["text"])
        elif block["kind"] == "sh":
            program, *arguments = shlex.split(block["text"])
            if is_edited := "edited.xlsx" in arguments:
                clear_toms_row()
            if arguments[0] == "plan":
                arguments += ["--costs-time-limit", "6"]
            assert (program, main(arguments)) == ("lpdc", 1 if is_edited else 0)
            printed = " ".join(capsys.readouterr().out.split())
        else:
            for line in block["text"].splitlines():
                assert line.removesuffix(" ...") in printed

    contracts = pl.read_parquet("out/latest/contracts.parquet")
    assert contracts.select("worker", "cost").rows() == [("Tom", 300 + 2 * 900)]
    costs = pl.read_parquet("out/latest/constraint_costs.parquet")
    assert costs.filter(task="Railing")["cost"].item() == pytest.approx(2100)
    assert "later_railing" in Path("what-if/latest/report.html").read_text(encoding="utf-8")
