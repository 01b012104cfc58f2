from lpdc.domain import LinkKind
from lpdc.ingest import build_problem
from tests.ingest.folders import load, warned


def outline(folder, *rows):
    """Each row is "task,level,predecessors"."""
    lines = (f"{number},{row},40,cut" for number, row in enumerate(rows, 1))
    headings = "link_id,task,outline_level,predecessors,volume,skill"
    return load(folder, tasks="\n".join([headings, *lines]))


def links_of(case):
    problem = build_problem(case)
    names = problem.tasks.names
    return {
        f"{names[a]} {LinkKind(k).name}{lag:+} {names[b]}" for a, b, lag, k in problem.precedences
    }


def test_the_links_of_a_summary_hold_for_its_tasks(tmp_path):
    case = outline(tmp_path, "Build,1,", "Make,2,", "Test,2,", "Fit,1,1", "Test,2,")
    assert links_of(case) == {"Make FS+0 Test (5)", "Test (3) FS+0 Test (5)"}


def test_a_summary_starts_with_its_first_task_and_finishes_with_its_last(tmp_path):
    rows = "Plan,1,", "Build,1,1FF+1", "Paint,2,4", "Make,2,", "Cut,3,", "Watch,1,2SS+2;2FF"
    case = outline(tmp_path, *rows)
    assert links_of(case) == {
        "Cut FS+0 Paint",
        "Plan FF+1 Paint",
        "Cut SS+2 Watch",
        "Cut FF+0 Watch",
        "Paint FF+0 Watch",
    }
    assert "link needs" not in warned(case)


def test_where_several_tasks_could_be_first_the_choice_is_named(tmp_path):
    case = outline(tmp_path, "Order,1,", "Build,1,", "Weld,2,1", "Cut,2,", "Watch,1,2SS")
    assert links_of(case) == {"Order FS+0 Weld", "Cut SS+0 Watch"}
    assert 'start of the summary "Build", and takes that of "Cut"' in warned(case)


def test_a_summary_between_a_start_and_a_finish_is_no_start_to_finish_link(tmp_path):
    tasks = (
        "task,outline_level,predecessors,volume,skill\n"
        "Plan,1,,40,cut\nBuild,1,Plan SS+1,,\nGo,2,,0,\nCut,2,,40,cut\nWatch,1,Build FF,40,cut\n"
    )
    assert links_of(load(tmp_path, tasks=tasks)) == {"Plan SS+1 Cut", "Cut FF+0 Watch"}
