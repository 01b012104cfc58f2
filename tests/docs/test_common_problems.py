"""The messages that docs/common-problems.md quotes about the input are the ones that lpdc gives."""

import re

from docs.generate import FOLDER
from lpdc.cli import main

CASE = {
    "lpdc.toml": '[horizon]\nstart = 2027-01-04\nperiods = 4\nperiod = "week"\n',
    "workers.csv": "worker\nAna\nBen\n",
    "tasks.csv": "task,skill,volume\nGate,welding,40\n",
    "curves.csv": "skill,experience,efficiency\nwelding,0,0.5\nwelding,100,1\n",
}
SHORT_TASKS = "".join(f"Job {number},welding,2\n" for number in range(8))
MISTAKES = [
    {"tasks.csv": "task,skill,volume\nGate,painting,40\n"},
    {"tasks.csv": "task,skill,volume,due\nGate,welding,40,02/03/2027\n"},
    {"tasks.csv": "task,skill,volume,due\nGate,welding,40,2026-12-18\n"},
    {"tasks.csv": "task,skill,volume,ready,due\nGate,welding,8,2027-01-12,2027-01-14\n"},
    {"tasks.csv": "task,skill,volume,due\nGate,welding,100,2\n"},
    {"tasks.csv": "task,skill,volume\n" + SHORT_TASKS},
    {"tasks.csv": "task,skill,volume,late_cots\nGate,welding,40,100\n"},
    {"tasks.csv": "task,skill,volume,due\nGate,welding,40,2027-01-29\n", "lpdc.toml": ""},
    {"curves.csv": "skill,experience,efficiency\nwelding,0,0.5\nwelding,50,0.6\nwelding,100,1\n"},
    {"goals.csv": "worker,skill,efficiency\nAnna,welding,0.6\n"},
    {"history.csv": "worker,skill,date,hours,output\nAna,welding,2026-12-01,8,\n"},
]


def test_each_quoted_message_is_given(tmp_path, capsys):
    for number, mistake in enumerate(MISTAKES):
        (case := tmp_path / str(number)).mkdir()
        for name, text in (CASE | mistake).items():
            (case / name).write_text(text, encoding="utf-8")
        main(["validate", str(case)])
    printed = " ".join(" ".join(capsys.readouterr()).split())

    page = (FOLDER / "common-problems.md").read_text(encoding="utf-8")
    section = page.partition("## The input")[2].partition("\n## ")[0]
    quoted = [
        " ".join(q.replace(">", " ").split()) for q in re.findall(r"(?m)(?:^>.*\n)+", section)
    ]
    assert len(quoted) == len(MISTAKES)
    assert [message for message in quoted if message not in printed] == []
