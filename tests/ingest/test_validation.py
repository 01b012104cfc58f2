from datetime import date

import pytest

from lpdc.ingest import read_case, validate
from lpdc.ingest.findings import MOST_ALIKE
from tests.ingest.folders import DATED, faults, load, only_fault, place, warned, write

HEADINGS = {
    "workers": "worker,temporary,hire_cost\nAna,,\nBen,,",
    "tasks": "task,skill,volume,ready,due,outsourcing\nGate,cut,40,,,",
    "precedence": "predecessor,successor,lag\nGate,Fence,",
    "history": "worker,skill,date,hours,output\nAna,cut,2026-01-05,8,6",
    "curves": "skill,experience,efficiency\ncut,0,0.5\ncut,100,0.8",
    "experience": "worker,skill,experience\nAna,cut,5",
    "transfer": "from_skill,to_skill,share",
    "skills": "skill,transfer_cap",
    "goals": "worker,skill,efficiency",
    "absences": "worker,first,last",
    "qualifications": "worker,skill",
}


@pytest.mark.parametrize(
    ("table", "row", "column", "words"),
    [
        ("workers", "ana ,,", "worker", "in row 2 already"),
        ("workers", ",yes,", "worker", "no value"),
        ("workers", "Cy,maybe,", "temporary", "neither yes nor no"),
        ("workers", "Cy,x,-5", "hire_cost", "at least 0"),
        ("tasks", "Door,cut,,,,", "volume", "no volume"),
        ("tasks", "Door,cut,lots,,,", "volume", '"lots"'),
        ("tasks", "Door,cutt,40,,,", "skill", 'Did you mean "cut"?'),
        ("tasks", "Door,cut,40,,,partail", "outsourcing", 'Did you mean "partial"?'),
        ("tasks", "Door,cut,40,3,2,", "due", "before it is ready"),
        ("tasks", "Door,cut,40,9,,", "ready", "after the last period"),
        ("tasks", "Door,cut,40,,0,", "due", "--as-of"),
        ("tasks", "Door,cut,40,,2027-01-15,", "due", "Set `start`"),
        ("precedence", "Fence,Gait,", "successor", 'Did you mean "Gate"?'),
        ("precedence", "Fence,Gate,", "successor", "Gate -> Fence -> Gate"),
        ("precedence", "Gate,Gate,", "successor", "Gate -> Gate"),
        ("history", "Ana,,2026-01-06,8,6", "skill", "neither a skill nor a task"),
        ("history", "Ana,cut,03/04/2026,8,6", "date", "`date_order`"),
        ("history", "Ana,cut,2026-01-06,0,6", "hours", "0 hours"),
        ("history", "Ana,cut,2026-01-06,8,", "output", "no output"),
        ("curves", "cut,200,80", "efficiency", "80%"),
        ("curves", "cut,200,0.7", "efficiency", "falls"),
        ("curves", "cut,50,0.55", "efficiency", "not concave"),
        ("curves", "cut,100,0.9", "experience", "duplicate"),
        ("curves", "weld,10,0.9", "experience", "not at 0"),
        ("experience", "Ben,cut,", "experience", "neither"),
        ("transfer", "cut,cut,0.5", "to_skill", "itself"),
        ("skills", "cutt,5", "skill", 'Did you mean "cut"?'),
        ("goals", "Anna,cut,0.8", "worker", 'Did you mean "Ana"?'),
        ("absences", "Ana,3,2", "last", "before the first"),
        ("absences", "Ana,0,2", "first", "count from 1"),
        ("qualifications", "Ana,ctu", "skill", 'Did you mean "cut"?'),
    ],
)
def test_each_fault_has_its_place_and_brings_no_other(tmp_path, table, row, column, words):
    text = f"{HEADINGS[table]}\n{row}\n"
    fault = only_fault(tmp_path, **{table: text})
    assert place(fault) == (f"{table}.csv", text.count("\n"), column)
    assert words in str(fault)


def test_all_faults_come_at_once_under_the_users_headings(tmp_path):
    found = faults(
        tmp_path,
        tasks="Task,Skill,Volume,Due date\nGate,cut,-1,soon\nFence,cut,80,\n",
        precedence="predecessor,successor\nGate,Fence\nFence,Gate\n",
        goals="worker,skill\nZed,cut\n",
        absences="",
    )
    assert set(map(place, found)) == {
        ("tasks.csv", 2, "Volume"),
        ("tasks.csv", 2, "Due date"),
        ("precedence.csv", 3, "successor"),
        ("goals.csv", None, "efficiency"),
        ("goals.csv", 2, "worker"),
        ("absences.csv", None, None),
    }


def test_a_flood_of_one_fault_is_counted(tmp_path):
    found = faults(tmp_path, history=HEADINGS["history"] + "\nAna,cut,never,8,6" * 1000)
    assert len(found) == MOST_ALIKE + 1
    assert "950 more rows" in found[-1].message


def test_defaults(tmp_path):
    case = load(tmp_path, toml="", tasks="task,volume,due\ncut,50,3\n")
    assert (case.calendar.periods, case.calendar.hours_per_period) == (3, 40)
    assert case.tasks.row(0)[:9] == ("cut", 50, "cut", 1, 3, "no", 0, 2, None)
    assert case.workers.row(0)[:5] == ("Ana", False, 0, 0, 40)


def test_names_match_in_any_case_or_spacing_but_digits_stay_apart(tmp_path):
    case = load(
        tmp_path,
        workers="worker\nZoe\u0308 Diaz\n1.1\n11\n",
        goals="worker,skill,efficiency\nZOË  DIAZ,Cut,80%\n",
    )
    assert case.workers.height == 3
    assert case.goals.row(0)[:3] == ("Zoë Diaz", "cut", 0.8)


def test_one_date_settles_its_column_and_its_file(tmp_path):
    tasks = "task,skill,volume,ready,due\nA,cut,40,01/02/2027,05/02/2027\nB,cut,40,,19/02/2027\n"
    case = load(tmp_path, toml=DATED, tasks=tasks)
    assert case.tasks.select("ready", "due").rows() == [(5, 5), (1, 7)]


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        (
            "tasks",
            "task,skill,volume\nA,cut,2\nB,cut,3\n",
            'wastes about 75 hours. Set slots = "auto"',
        ),
        ("tasks", "task,skill,volume,outsourcing\nA,cut,40,yes\n", "for nothing"),
        ("tasks", "task,skill,volume,outsource_cost\nA,cut,40,9\n", "may not be outsourced"),
        ("tasks", "task,skill,volume,due\nA,cut,40,n/a\n", '"n/a" is read as an empty cell'),
        ("workers", "worker,hire_cost\nAna,5\n", "not temporary"),
        ("history", HEADINGS["history"].replace("Ana", "Anna"), 'Did you mean "Ana"?'),
        ("history", HEADINGS["history"].replace("cut", "cutt"), 'Did you mean "cut"?'),
        ("history", "worker,task,date,hours,output\nAna,Fense,2026-01-05,8,6", 'mean "Fence"?'),
        ("history", HEADINGS["history"].replace("8,6", "0,0"), "with 0 hours"),
        ("absences", "worker,first,last\nAna,9,9\n", "Outside the horizon"),
        ("work_sent", "task\nDoor\n", '"Door" is unknown'),
    ],
)
def test_warnings(tmp_path, table, text, words):
    assert words in warned(load(tmp_path, **{table: text}))


def test_a_fit_needs_only_the_history(tmp_path):
    files = {"lpdc.toml": None, "workers.csv": None, "tasks.csv": None, "curves.csv": None}
    raw = read_case(write(tmp_path, files, history=HEADINGS["history"]))
    case = validate(raw, purpose="fit")
    assert (case.history.rows(), case.warnings) == (
        [("Ana", "cut", None, date(2026, 1, 5), 8, 6)],
        (),
    )


def test_a_record_takes_the_skill_of_its_task(tmp_path):
    history = "worker,task,date,hours,output\nAna,gate,2026-01-05,8,6\nAna,Old,2026-01-05,8,6\n"
    case = load(tmp_path, history=history)
    assert case.history.select("skill", "task").rows() == [("cut", "Gate"), ("Old", "Old")]
