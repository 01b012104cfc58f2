"""Cases for the tests of the pipeline and the command line."""

from pathlib import Path

CASES = Path(__file__).parent.parent / "cases"

# Ana does A in period 1. B needs 80 by period 2, of which she has time for 40: half is bought.
TINY = {
    "lpdc.toml": "[horizon]\nperiods = 3\nhours_per_period = 40\nstart = 2027-01-04\n",
    "workers.csv": "worker\nAna\n",
    "tasks.csv": "task,skill,volume,due,outsourcing,outsource_cost\n"
    "A,cut,40,1,no,\nB,cut,80,2,partial,1000\n",
    "curves.csv": "skill,experience,efficiency\ncut,0,1\n",
}
TINY_COST = 500
UNMEETABLE_TASKS = "task,skill,volume,due\nA,cut,80,1\n"


def write_tiny_case(folder, settings="", **tables):
    """`settings` is added to lpdc.toml; each keyword replaces the text of a table."""
    folder.mkdir(exist_ok=True)
    files = TINY | {f"{name}.csv": text for name, text in tables.items()}
    for name, text in files.items():
        (folder / name).write_text(text + (settings if name == "lpdc.toml" else ""), "utf-8")
    return folder
