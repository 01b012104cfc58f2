import pytest

from lpdc.ingest.files import delimited
from tests.ingest.folders import load, only_fault, place, warned

CLEAN = "task,skill,volume\nGate,cut,40.5\nFence,cut,1200\n"
SAME = {
    "semicolons and decimal commas": "task;skill;volume\nGate;cut;40,5\nFence;cut;1.200\n",
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces and quotes": ' Task , SKILL, "Volume (h)"\n Gate , cut, "40.5"\nFence,CUT ,"1,200"',
    "a title and empty rows": "Tasks, by Ana; final\n\n" + CLEAN.replace("\nF", "\n,,\n \nF"),
    "other columns": "note,volume,task,skill,\nx,40.5,Gate,cut,\n,1200,Fence,cut,\n",
    "a row of units": "task,skill,volume\n,,min\nGate,cut,2430\nFence,cut,72000\n",
    "a total": CLEAN + "Total,,1240.5\n",
    "a footnote": CLEAN + "\nExported on Monday by Ana\n",
    "two files joined": CLEAN.replace("\nF", "\ntask,skill,volume\nF"),
}


@pytest.mark.parametrize("variant", SAME)
def test_an_ordinary_file_reads_as_a_clean_one(tmp_path, variant):
    tasks = load(tmp_path, tasks=SAME[variant]).tasks.select("task", "skill", "volume")
    assert tasks.rows() == [("Gate", "cut", 40.5), ("Fence", "cut", 1200)]


@pytest.mark.parametrize("variant", ["a total", "a footnote", "two files joined"])
def test_no_row_is_left_out_without_a_word(tmp_path, variant):
    assert "left out" in warned(load(tmp_path, tasks=SAME[variant]))


def test_a_task_may_be_called_total(tmp_path):
    case = load(tmp_path, tasks="task,skill,volume\nGate,cut,40\nTotal,cut,40\n")
    assert case.tasks["task"].to_list() == ["Gate", "Total"]


def test_identifiers_stay_text(tmp_path):
    case = load(tmp_path, workers='worker\n007\n7\n1E5\nNA\nM\n=1+1\n5" pipe\n"=""008"""\n')
    assert case.workers["worker"].to_list() == [
        "007",
        "7",
        "1E5",
        "NA",
        "M",
        "=1+1",
        '5" pipe',
        "008",
    ]


@pytest.mark.parametrize(
    ("content", "row", "words"),
    [
        (CLEAN + "Door,cut,7,5\n", 4, "more cells"),
        (CLEAN + '"Door,cut,7\nLid,cut,8\n', 4, "not closed"),
        ("", None, "empty"),
        (b"PK\x03\x04", None, "not a text file"),
    ],
)
def test_a_broken_file(tmp_path, content, row, words):
    fault = only_fault(tmp_path, tasks=content)
    assert place(fault) == ("tasks.csv", row, None)
    assert words in fault.message


@pytest.mark.parametrize("odd", ["", "\n", '"a, b",cut,3\n', '"a\nb",cut,3\n', '5" x,cut,3\n'])
def test_the_quick_reader_agrees_with_the_careful_one(tmp_path, monkeypatch, odd):
    rows = [f"T{i},cut,{i + 20}\n" for i in range(70)]
    text = "".join(
        ["Title\ntask,skill,volume\n", odd, *rows, odd.replace("a", "c").replace("5", "6")]
    )
    careful = load(tmp_path, tasks=text)
    monkeypatch.setattr(delimited, "_MANY_LINES", 0)
    quick = load(tmp_path, tasks=text)
    assert quick.tasks.equals(careful.tasks)
    assert quick.warnings == careful.warnings
