"""`lpdc validate`: all that a plan run checks before it solves."""

from datetime import date
from pathlib import Path

from lpdc import explain, replan
from lpdc.domain import Fault
from lpdc.pipeline.grain import grain_note
from lpdc.pipeline.loading import fit_curves, load
from lpdc.pipeline.scenario_problems import scenario_problems
from lpdc.wording import Wording, count


def inspect_case(path: Path, as_of: date | None = None) -> tuple[str, tuple[Fault, ...]]:
    """What a valid case holds, and its warnings. An invalid one raises InputError."""
    case = load(path, as_of)
    fit = fit_curves(case)
    situation = replan.pick_up(case, fit, None)
    problem, say = situation.problem, Wording(calendar=situation.calendar)
    scenario_problems(case, fit, None, problem)
    causes = (
        []
        if case.as_of
        else explain.plain_causes(
            problem, Wording(case.settings.report.currency, situation.calendar)
        )
    )
    unmeetable = [Fault(f"No plan can meet the case: {cause}") for cause in causes]
    text = (
        f"The case is valid: {count(len(problem.tasks), 'task')}, "
        f"{count(len(problem.workers), 'worker')}, {count(len(problem.skills), 'skill')} and "
        f"{count(len(case.history), 'record')} of history, over {say.span(1, problem.periods)}."
    )
    if case.settings.horizon.slots == "auto":
        text += f"\n{grain_note(problem, say, picked=True)}"
    return text, (*case.warnings, *fit.warnings, *situation.warnings, *unmeetable)
