"""The whole model as an MPS file, for any other solver to read."""

import shutil
import tempfile
from itertools import product
from pathlib import Path

import highspy
from cvxpy.constraints import Equality

from lpdc.domain import Problem
from lpdc.domain.arrays import Ints
from lpdc.solve.milp.backends import load_highs
from lpdc.solve.milp.model import Model
from lpdc.solve.milp.program import compile_program
from lpdc.solve.milp.rules import RULES, constraints_of
from lpdc.solve.milp.scope import check_size, whole_scope

MOST_TO_EXPORT = 3_000_000  # assignment variables


def write_mps(problem: Problem, path: Path) -> None:
    """Rows are named after their rule; columns as docs/model.md describes."""
    check_size(problem, MOST_TO_EXPORT, "export", "Use fewer slots or a shorter horizon.")
    model = Model(problem, whole_scope(problem))
    named = [(rule.__name__, row) for rule in RULES for row in constraints_of(model, [rule])]
    program = compile_program(model.objective(), (row for _, row in named))
    highs = load_highs(program)
    named.sort(key=lambda pair: not isinstance(pair[1], Equality))  # as CVXPY orders them
    for index, name in enumerate(name for name, row in named for _ in range(row.size)):
        highs.passRowName(index, f"{name}_{index}")
    labels = _labels(model)
    for variable in {v.id: v for _, row in named for v in row.variables()}.values():
        suffixes = labels.get(variable.name(), range(variable.size))
        for index, suffix in enumerate(suffixes, program.columns(variable).start):
            highs.passColName(index, f"{variable.name()}_{suffix}")
    # HiGHS picks the format by the file's suffix, and does not say why a write failed.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model.mps")
        if highs.writeModel(str(draft)) == highspy.HighsStatus.kError:
            raise OSError(f"The model could not be written to {folder}.")
        shutil.copyfile(draft, path)


def _labels(model: Model) -> dict[str, list[str]]:
    """Workers and tasks are numbered from 1, in the order of their tables."""
    candidates, periods = model.candidates, range(1, model.problem.periods + 1)
    tasks = [f"j{task + 1}" for task in range(len(model.problem.tasks))]
    temps = [f"w{worker + 1}" for worker in model.temps]
    by_candidate = [
        f"w{worker + 1}_{tasks[task]}_t{step}" + ("_overtime" if overtime else "")
        for worker, task, step, overtime in zip(*candidates[:3], candidates.overtime, strict=True)
    ]
    by_temp_period = [f"{temp}_p{period}" for temp, period in product(temps, periods)]

    def by_task_step(task: Ints, step: Ints) -> list[str]:
        return [f"{tasks[j]}_t{t}" for j, t in zip(task, step, strict=True)]

    return {
        "assigned": by_candidate,
        "work": by_candidate,
        "crewed": by_task_step(*model.crews),
        "owns": [f"w{worker + 1}_{tasks[task]}" for worker, task in model.owners.T],
        "counts": [f"g{goal + 1}_w{worker + 1}" for goal, worker in model.team_members.T],
        "done": by_task_step(model.done.task, model.done.step),
        "begun": by_task_step(model.begun.task, model.begun.step),
        "share": tasks,
        "bought": [tasks[task] for task in model.whole],
        "employed": by_temp_period,
        "starts": by_temp_period,
        "hired": temps,
    }
