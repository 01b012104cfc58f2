"""What a scenario changes about tasks: their columns, links, owners and equipment."""

import math
from graphlib import CycleError, TopologicalSorter

from lpdc.domain import LinkKind, Outsourcing, Precedence
from lpdc.domain.problem import Owner, whole_steps
from lpdc.explain.scenarios.draft import Draft
from lpdc.schemas.settings.scenarios import LinkRow, NewTask, OwnerRow, Scenario, TaskOverride

_AS_GIVEN = {
    *("volume", "late_cost", "outsource_cost", "outsource_periods"),
    *("min_workers", "max_workers", "handover"),
}


def change_tasks(draft: Draft, scenario: Scenario) -> None:
    _change_equipment(draft, scenario)
    for name, new in scenario.new_tasks.items():
        if draft.refer.is_new(f"new_tasks.{name}", "task", name, draft.tasks):
            _add_task(draft, f"new_tasks.{name}", name, new)
    for name, override in scenario.tasks.items():
        if (task := draft.task(f"tasks.{name}", name)) is not None:
            _change_task(draft, f"tasks.{name}", task, override)
            if override.cancelled:
                draft.cancelled.add(task)
    for need in scenario.needs:
        task, kind = draft.task("needs", need.task), _equipment(draft, "needs", need.equipment)
        if task is not None and kind is not None:
            draft.needs[task, kind] = need.count
    _change_links(draft, scenario.precedence)
    _change_owners(draft, scenario.owners)


def _equipment(draft: Draft, key: str, name: str) -> int | None:
    return draft.refer.index(key, "equipment", name, draft.equipment)


def _change_equipment(draft: Draft, scenario: Scenario) -> None:
    for name, new in scenario.new_equipment.items():
        if draft.refer.is_new(f"new_equipment.{name}", "equipment", name, draft.equipment):
            draft.equipment[name] = new.count
    for name, override in scenario.equipment.items():
        if (kind := _equipment(draft, f"equipment.{name}", name)) is not None:
            draft.equipment[list(draft.equipment)[kind]] = override.count


def _add_task(draft: Draft, key: str, name: str, new: NewTask) -> None:
    task = len(draft.tasks)
    for other in new.predecessors:
        if (before := draft.task(key, other)) is not None:
            draft.links.append(Precedence(before, task))
    draft.tasks[name] = {
        "skill": draft.skill(key, new.skill) or 0,
        "ready": 1,
        "due": draft.problem.steps,
        "late_cost": math.inf,
        "outsourcing": Outsourcing.NO,
        "outsource_cost": 0.0,
        "outsource_periods": math.ceil(new.volume / draft.problem.hours_per_period),
        "earliest_finish": 1,
        "min_workers": 1,
        "max_workers": 1,
        "handover": True,
    }
    _change_task(draft, key, task, new)


def _change_task(draft: Draft, key: str, task: int, override: TaskOverride | NewTask) -> None:
    name, refer = list(draft.tasks)[task], draft.refer
    row = draft.tasks[name]
    row.update(override.model_dump(include=_AS_GIVEN, exclude_none=True))
    if override.max_workers is None:
        row["max_workers"] = max(row["max_workers"], row["min_workers"])
    elif row["max_workers"] < row["min_workers"]:
        message = f"{name} takes at least {row['min_workers']}, but at most {row['max_workers']}."
        refer.fault(key, message, "Lower min_workers too.")
    if override.ready is not None:
        row["ready"] = max(refer.ready(key, override.ready), 1)
    if override.due is not None:
        row["due"] = refer.due(key, override.due)
    if override.outsourcing is not None:
        unpriced = row["outsourcing"] == Outsourcing.NO and not row["outsource_cost"]
        row["outsourcing"] = Outsourcing[override.outsourcing.upper()]
        if unpriced and row["outsourcing"] and override.outsource_cost is None:
            refer.fault(key, f"{name} may be outsourced but has no price.", "Add outsource_cost.")
    if override.equipment is not None:
        kinds = [_equipment(draft, key, each) for each in override.equipment]
        draft.needs = {pair: units for pair, units in draft.needs.items() if pair[0] != task}
        draft.needs |= {(task, kind): kinds.count(kind) for kind in kinds if kind is not None}


def _change_links(draft: Draft, rows: tuple[LinkRow, ...]) -> None:
    replaced, added = set(), {}
    for row in rows:
        before, after = (draft.task("precedence", end) for end in (row.predecessor, row.successor))
        if before is None or after is None:
            continue
        replaced.add((before, after))
        if not row.dropped:
            lag = int(whole_steps(row.lag * draft.problem.slots))
            added[before, after, row.kind] = Precedence(before, after, lag, LinkKind[row.kind])
        elif all(link[:2] != (before, after) for link in draft.links):
            message = f"{row.successor} does not wait for {row.predecessor}."
            draft.refer.fault("precedence", message, "Check the names and their order.")
    draft.links = [*(link for link in draft.links if link[:2] not in replaced), *added.values()]
    order = TopologicalSorter[int]()
    for link in draft.links if added else ():
        if draft.cancelled.isdisjoint(link[:2]):
            order.add(link.successor, link.predecessor)
    try:
        order.prepare()
    except CycleError as error:
        path = " -> ".join(list(draft.tasks)[task] for task in error.args[1])
        message = f"these tasks wait for each other in a cycle: {path}."
        draft.refer.fault("precedence", message, "Drop one of the links.")


def _change_owners(draft: Draft, rows: tuple[OwnerRow, ...]) -> None:
    pairs = ((draft.worker("owners", row.worker), draft.task("owners", row.task)) for row in rows)
    named = {Owner(w, task): None for w, task in pairs if w is not None and task is not None}
    changed = {owner.task for owner in named}
    draft.owners = [*(owner for owner in draft.owners if owner.task not in changed), *named]
    owned = [owner.task for owner in draft.owners]
    for task, (name, row) in enumerate(draft.tasks.items()) if owned else ():
        if row["handover"] and task in changed:
            message = f"{name} may be handed over, so an owner changes nothing."
            draft.refer.fault("owners", message, "Set its handover to false.")
        elif not row["handover"] and owned.count(task) > row["max_workers"]:
            message = f"{name} has {owned.count(task)} owners, more than its max_workers."
            draft.refer.fault("owners", message, "Name those who stay under owners.")
