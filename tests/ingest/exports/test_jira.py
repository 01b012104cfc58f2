from datetime import date

import pytest

from lpdc.ingest import build_problem
from tests.ingest.folders import faults, load, only_fault, place, warned

DAYS = '[horizon]\nstart = 2027-01-04\nperiod = "day"\nperiods = 20\n'
SIZES = "Issue key,Components,Original estimate,Remaining Estimate"


def files(*lines):
    return {"Jira.csv": "\n".join(lines), "tasks.csv": None}


def jira(folder, *lines, toml=""):
    return load(folder, files(*lines), toml=DAYS + toml)


def links(case):
    problem = build_problem(case)
    names = problem.tasks.names
    return {(names[a], names[b], kind.name) for a, b, _, kind in problem.precedences}


def by_task(case, column):
    return dict(case.tasks.filter(case.tasks["volume"] > 0).select("task", column).rows())


@pytest.mark.parametrize(
    ("heading", "parent"),
    [("Parent key", "SH-2"), ("Parent id", 102), ("Custom field (Epic Link)", "SH-2")],
)
def test_a_parents_links_date_and_component_hold_for_its_subtasks(tmp_path, heading, parent):
    case = jira(
        tmp_path,
        f"{SIZES},Issue id,Due date,Outward issue link (Blocks),{heading}",
        "SH-1,cut,57600,57600,101,,SH-2,",
        "SH-2,cut,,,102,15/Jan/27 12:00 AM,SH-5,",
        f"SH-3,,28800,28800,103,08/Jan/27 12:00 AM,,{parent}",
        f"SH-4,,28800,28800,104,22/Jan/27 12:00 AM,,{parent}",
        "SH-5,cut,28800,28800,105,,,",
    )
    pairs = [("SH-1", "SH-3"), ("SH-1", "SH-4"), ("SH-3", "SH-5"), ("SH-4", "SH-5")]
    assert links(case) - {("SH-1", "SH-5", "FS")} == {(*pair, "FS") for pair in pairs}
    assert by_task(case, "due") == {"SH-1": None, "SH-3": 5, "SH-4": 10, "SH-5": None}
    assert set(case.tasks["skill"]) == {"cut"}
    assert "no estimate" not in warned(case)


def test_an_epics_date_reaches_two_levels_down_and_a_story_keeps_its_own_work(tmp_path):
    case = jira(
        tmp_path,
        f"{SIZES},Due date,Parent key,Outward issue link (Blocks)",
        "E-1,cut,,,15/Jan/27,,",
        "S-1,,7200,7200,,E-1,",
        "T-1,,3600,3600,,S-1,S-1",
        "T-2,,3600,3600,,S-1,",
        "T-3,cut,3600,3600,,GONE-1,",
    )
    assert by_task(case, "due") == {"S-1": 10, "T-1": 10, "T-2": 10, "T-3": None}
    assert links(case) == {("T-1", "S-1", "FS")}
    assert 'their links and dates are unknown: "GONE-1"' in warned(case)


def test_a_start_after_a_parents_start_waits_for_one_subtask_only(tmp_path):
    case = jira(
        tmp_path,
        f"{SIZES},Parent key,Outward issue link (Gantt Start to Start)",
        "S-1,cut,,,,S-2",
        "T-1,cut,3600,3600,S-1,",
        "T-2,cut,3600,3600,S-1,",
        "S-2,cut,3600,3600,,",
    )
    assert links(case) == {("T-1", "S-2", "SS")}


def test_an_inherited_link_makes_no_cycle(tmp_path):
    case = jira(
        tmp_path,
        f"{SIZES},Parent key,Outward issue link (Blocks)",
        "S-1,cut,3600,3600,,S-2",
        "S-2,cut,3600,3600,,T-1",
        "T-1,cut,3600,3600,S-1,",
    )
    assert links(case) == {("S-1", "S-2", "FS"), ("S-2", "T-1", "FS")}
    assert 'from "S-1" to "S-2" does not apply to their sub-tasks' in warned(case)


@pytest.mark.parametrize(
    ("link_type", "kind"),
    [
        ("Gantt End to Start", "FS"),
        ("Finish-Start link (WBSGantt)", "FS"),
        ("Gantt Start to Start", "SS"),
        ("Gantt End to End", "FF"),
        ("Gantt Start to End", None),
        ("Depends", None),
    ],
)
def test_other_link_types_are_read_or_named(tmp_path, link_type, kind):
    case = jira(
        tmp_path,
        f"{SIZES},Inward issue link ({link_type}),Outward issue link ({link_type})",
        "SH-1,cut,57600,57600,,SH-2",
        "SH-2,cut,28800,28800,SH-1,",
    )
    assert links(case) == ({("SH-1", "SH-2", kind)} if kind else set())
    assert (f'"Outward issue link ({link_type})"' in warned(case)) == (kind is None)


def test_a_second_import_reads_a_link_type_and_other_than_silences_a_column(tmp_path):
    toml = """
        [[imports]]
        file = "Jira.csv"
        preset = "jira"
        other_than = ["Priority"]
        [[imports]]
        file = "Jira.csv"
        table = "precedence"
        each = "Outward issue link (Depends)"
        columns = { predecessor = "cell", successor = "Issue key" }
    """
    case = jira(
        tmp_path,
        f"{SIZES},Outward issue link (Depends),Priority,Summary,Sprint,Custom field (Start date)",
        "SH-1,cut,28800,28800,,High,Base,,",
        "SH-2,cut,28800,28800,SH-1,Low,Lid,,2027-01-11",
        toml=toml,
    )
    assert links(case) == {("SH-1", "SH-2", "FS")}
    assert [w.message for w in case.warnings] == [
        'These columns are not read: "Custom field (Start date)".'
    ]


def resolved(folder, status, resolution, toml=""):
    return jira(
        folder,
        f"{SIZES},Status,Resolution,Time Spent,Log Work",
        f"SH-1,cut,144000,142200,{status},{resolution},1800,;14/Dec/26 9:00 AM;Ana;1800",
        "SH-9,cut,144000,144000,To Do,Unresolved,,",
        toml=toml,
    )


@pytest.mark.parametrize(
    ("status", "resolution"),
    [
        ("Closed", "Won't Do"),
        ("Closed", "Won\u2019t Fix"),
        ("Done", "Duplicate"),
        ("Cancelled", "Done"),
        ("Rejected", ""),
        ("Cerrada", "No se hará"),
        ("Fechado", "Não vai ser feito"),
        ("Geschlossen", "Wird nicht erledigt"),
        ("Fermé", "Ne sera pas fait"),
    ],
)
def test_an_issue_that_was_given_up_is_neither_output_nor_work(tmp_path, status, resolution):
    case = resolved(tmp_path, status, resolution)
    assert (case.history.height, case.tasks["task"].to_list()) == (0, ["SH-9"])
    assert "given up" in warned(case)


def test_an_issue_that_a_review_rejected_is_still_open(tmp_path):
    case = jira(tmp_path, f"{SIZES},Status,Status Category", "SH-1,cut,3600,3600,Rejected,To Do")
    assert (case.tasks.height, case.settings.replan.volumes) == (1, "whole")


def test_an_unfamiliar_resolution_is_named_and_can_be_explained(tmp_path):
    case = resolved(tmp_path, "Shipped", "Parked")
    assert (case.history.height, case.tasks.height) == (1, 1)
    assert 'resolved as "Parked" count as done' in warned(case)
    toml = '[[imports]]\nfile = "Jira.csv"\npreset = "jira"\nvalues.planned.Parked = false'
    assert resolved(tmp_path, "Shipped", "Parked", toml).history.is_empty()


def test_an_open_issue_with_nothing_remaining_is_still_work(tmp_path):
    case = jira(
        tmp_path,
        f"{SIZES},Time Spent,Issue Type",
        "OVER-1,cut,144000,0,180000,Task",
        "OVER-2,cut,,0,1800,Task",
        "LEFT-1,cut,144000,,36000,Task",
        "IDEA-1,cut,0,0,,Task",
        "GATE-1,cut,0,0,,Milestone",
    )
    assert by_task(case, "volume") == {"OVER-1": 10, "OVER-2": 1, "LEFT-1": 30}
    assert 'an hour at least: "OVER-1" and "OVER-2"' in warned(case)
    assert '"IDEA-1" has no estimate' in warned(case)
    assert 'dates: "GATE-1"' in warned(case)
    assert case.settings.replan.volumes == "remaining"


def test_estimates_in_hours_do_not_pass_for_seconds_in_silence(tmp_path):
    assert "unit seems to be wrong" in warned(jira(tmp_path, SIZES, "SH-1,cut,40,16"))


def test_each_issue_has_one_owner_and_a_begun_one_keeps_its_assignee(tmp_path):
    case = jira(
        tmp_path,
        f"{SIZES},Status,Assignee",
        "SH-1,cut,3600,3600,In Progress,Ben",
        "SH-2,cut,3600,3600,To Do,Ben",
    )
    assert not case.tasks["handover"].any()
    assert case.owners.rows() == [("SH-1", "Ben")]
    assert "row 3, column Assignee: The plan chooses" in warned(case)


LANGUAGES = {
    "Spanish": (
        "Clave de incidencia,Estado,Fecha de vencimiento,Componentes,Estimación original,"
        "Trabajo restante estimado,Enlace de incidencia saliente (Blocks),Registrar trabajo",
        ("Finalizada", "Tareas por hacer", "15/ene/27 12:00 a. m.", "14/dic/26 9:00 AM"),
    ),
    "Portuguese": (
        "Chave da item,Status,Data limite,Componentes,Estimativa original,"
        "Estimativa de trabalho restante,Link de item de saída (Blocks),Registrar trabalho",
        ("Concluído", "Tarefas pendentes", "15/jan/27 12:00 AM", "14/dez/26 9:00 AM"),
    ),
    "German": (
        "Vorgangsschlüssel,Status,Fälligkeitsdatum,Komponente/n,Ursprüngliche Schätzung,"
        "Restschätzung,Ausgehende Vorgangsverknüpfung (Blocks),Arbeit protokollieren",
        ("Fertig", "Zu erledigen", "15.01.2027 00:00", "14/Dez/26 9:00 AM"),
    ),
    "French": (
        "Clé de ticket,État,Date d'échéance,Composants,Estimation originale,"
        "Estimation restante,Lien de ticket sortant (Bloquer),Consigner un travail",
        ("Terminé(e)", "À faire", "15/janv./27 12:00 AM", "14/déc./26 9:00 AM"),
    ),
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_exports_in_other_languages(tmp_path, language):
    headings, (done, to_do, due, logged) = LANGUAGES[language]
    case = jira(
        tmp_path,
        headings,
        f"SH-0,{done},,cut,28800,0,,;{logged};Ana;36000",
        f"SH-1,{to_do},{due},cut,72000,57600,SH-2,",
        f"SH-2,{to_do},,cut,28800,28800,,",
    )
    assert case.tasks.select("task", "volume", "due").rows() == [
        ("SH-1", 16, 10),
        ("SH-2", 8, None),
    ]
    assert links(case) == {("SH-1", "SH-2", "FS")}
    assert case.history.rows() == [("Ana", "cut", "SH-0", date(2026, 12, 14), 10, 8)]


def test_a_fault_names_the_heading_that_the_file_has(tmp_path):
    lines = files("Clave de incidencia,Componentes,Estimación original", "SH-1,cut,mucho")
    assert place(only_fault(tmp_path, lines, toml=DAYS)) == ("Jira.csv", 2, "Estimación original")


@pytest.mark.parametrize(
    ("headings", "words"),
    [("Issue key,Story Points", 'without "Original estimate"'), ("Chiave,Stima", "[[imports]]")],
)
def test_an_export_that_is_not_recognised_is_named_when_the_tasks_are_missing(
    tmp_path, headings, words
):
    (named,) = (f for f in faults(tmp_path, files(headings, "SH-1,3")) if f.file == "Jira.csv")
    assert words in str(named)
