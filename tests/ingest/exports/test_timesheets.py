import pytest

from tests.ingest.folders import DATED, load, warned

ID = "700001:aaaa-bbbb"
JIRA = "Issue key,Status,Components,Original estimate,Remaining Estimate,Time Spent,Log Work"
TEMPO = "Issue Key,Hours,Work date,User Account ID,Full name"
TOGGL = "User,Email,Project,Task,Description,Start date,Start time,Duration"
DONE = "task,skill,volume,finished\nSH-1,cut,8,yes\nSH-9,cut,40,no\n"


def jira(estimate, spent, author=None):
    log = f";14/Dec/26 9:00 AM;{author};{spent * 3600}" if author else ""
    done = f"SH-1,Done,cut,{estimate * 3600},0,{spent * 3600},{log}"
    return {"Jira.csv": f"{JIRA}\n{done}\nSH-9,To Do,cut,3600,3600,,\n", "tasks.csv": None}


def tempo(*hours, name="Ana"):
    return {"Tempo.csv": TEMPO + "".join(f"\nSH-1,{h},2026-12-14 09:00,{ID},{name}" for h in hours)}


def records(case):
    return case.history.select("worker", "hours", "output").rows()


def test_a_partial_window_gets_its_part_of_the_estimate(tmp_path):
    # 4 of the 50 hours that the issue took.
    assert records(load(tmp_path, jira(40, 50) | tempo(4), toml=DATED)) == [("Ana", 4, 3.2)]


def test_a_few_hours_do_not_get_a_large_estimate_where_the_whole_time_is_unknown(tmp_path):
    case = load(tmp_path, tempo(4), toml=DATED, tasks=DONE.replace(",8,", ",40,"))
    assert records(case) == []
    assert "earlier entries seem to be missing" in warned(case)


@pytest.mark.parametrize(
    ("author", "hours"),
    [(ID, [8]), (ID, [3, 5]), ("557058:295406f3", [8])],
    ids=["by account id", "entries against the day's sum", "logged by an app"],
)
def test_a_log_in_jira_and_in_tempo_counts_once(tmp_path, author, hours):
    case = load(tmp_path, jira(8, 8, author) | tempo(*hours), toml=DATED)
    assert records(case) == [("Ana", 8, 8)]


def test_someone_who_has_left_is_one_person_too(tmp_path):
    case = load(tmp_path, jira(8, 8, ID) | tempo(8, name="Old Hand"), toml=DATED)
    assert records(case) == [("Old Hand", 8, 8)]


def test_two_people_who_log_the_same_hours_both_count(tmp_path):
    files = jira(16, 8, "a.stranger") | tempo(8)
    files["Jira.csv"] = files["Jira.csv"].replace(",0,28800,", ",0,57600,")
    assert sorted(records(load(tmp_path, files, toml=DATED))) == [
        ("Ana", 8, 8),
        ("a.stranger", 8, 8),
    ]


@pytest.mark.parametrize(
    ("workers", "user"),
    [
        ("worker,Email\nAna Diaz,ad@example.com\n", "adiaz,ad@example.com"),
        ("worker,other_names\nAna Diaz,ad@example.com\n", "adiaz,ad@example.com"),
        ("worker\nAna Diaz\n", "adiaz,ana.diaz@example.com"),
        ("worker\nAna Diaz\n", '"Diaz, Ana",'),
    ],
)
def test_a_login_or_an_address_leads_to_the_worker(tmp_path, workers, user):
    sheet = {"toggl.csv": f"{TOGGL}\n{user},Shop,,[SH-1] the base,2026-12-14,09:00:00,08:00:00\n"}
    case = load(tmp_path, sheet, toml=DATED, tasks=DONE, workers=workers)
    assert records(case) == [("Ana Diaz", 8, 8)]


def test_jiras_own_columns_lead_from_an_account_id_to_a_name(tmp_path):
    files = jira(8, 8, ID)
    headings, done, rest = files["Jira.csv"].split("\n", 2)
    files["Jira.csv"] = f"{headings},Assignee,Assignee Id\n{done},Ben,{ID}\n{rest}"
    assert records(load(tmp_path, files, toml=DATED)) == [("Ben", 8, 8)]


def test_a_shared_address_joins_nobody(tmp_path):
    rows = (f"{u},team@example.com,Shop,SH-1,,2026-12-14,09:00:00,04:00:00" for u in ("Ana", "Cy"))
    case = load(tmp_path, {"toggl.csv": "\n".join([TOGGL, *rows])}, toml=DATED, tasks=DONE)
    assert records(case) == [("Ana", 4, 4), ("Cy", 4, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "Work Item Key,Work Item summary,Logged Hours,Logged Seconds,Work date,Full name\n"
        "SH-1,Base,7.5,27000,2026-12-14 06:45,Ana\n,,7.5,27000,,\n",
        "Project,Description,Task,User,Start Date,Start Time,Duration (h),Duration (decimal)\n"
        "Shop,,SH-1,Ana,12/14/2026,09:00:00 AM,07:30:00,7.50\n",
    ],
    ids=["Tempo", "Clockify"],
)
def test_newer_tempo_headings_and_clockify(tmp_path, text):
    case = load(tmp_path, {"report.csv": text}, toml=DATED, tasks=DONE)
    assert records(case) == [("Ana", 7.5, 8)]


def log(*rows):
    return "\n".join(["worker,task,date,hours", *rows])


@pytest.mark.parametrize(
    "history",
    [
        log("Ana,SH-1,2026-12-14,8h", "Ben,SH-1,2026-12-15,7h 30m", ",,,15h 30m"),
        log("Ana,SH-1,2026-12-14,8:00", "Ben,SH-1,2026-12-15,7:30", "Total,,,15:30"),
        log(",,,15.5", "Ana,SH-1,2026-12-14,8", "Ben,SH-1,2026-12-15,7.5"),
        log("Ana,SH-1,2026-12-14,8", ",,,8", "Ben,SH-1,2026-12-15,7.5", ",,,7.5", ",,,15.5"),
    ],
    ids=["unlabelled", "clock", "on top", "subtotals"],
)
def test_rows_of_totals(tmp_path, history):
    case = load(tmp_path, toml=DATED, tasks=DONE, history=history)
    assert case.history["hours"].to_list() == [8, 7.5]
    assert "holds totals" in warned(case)


def test_a_row_that_only_looks_like_a_total_is_kept(tmp_path):
    tasks = "task,volume,late_cost,skill\n1,40,,cut\n2,40,,cut\n3,80,,\n"
    curves = "skill,experience,efficiency\ncut,0,1\n3,0,1\n"
    assert load(tmp_path, tasks=tasks, curves=curves).tasks.height == 3
