from lpdc.ingest import build_problem, read_settings
from lpdc.pipeline.resolved_case import write_resolved_case
from tests.ingest.folders import DATED, load


def test_a_scenario_about_a_task_that_has_gone_is_left_out(tmp_path):
    scenarios = "[scenarios]\ngate.tasks.Gate.due = 2027-01-15\nfence.tasks.Fence.due = 3\n"
    case = load(tmp_path, toml=DATED + scenarios)
    problem = build_problem(case.with_tables(tasks=case.tasks.filter(task="Gate")))
    write_resolved_case(problem, tmp_path / "case", case.calendar, case.settings)
    assert read_settings(tmp_path / "case").scenarios == {"gate": case.settings.scenarios["gate"]}
