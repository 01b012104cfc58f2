"""Tasks that cannot finish in time even with the whole staff to themselves."""

from collections.abc import Iterator

import numpy as np

from lpdc.domain import LinkKind, Precedence
from lpdc.domain.timing import allowed_by
from lpdc.explain.conflicts.crews import crew_that_fits
from lpdc.explain.conflicts.evidence import Cause, Evidence
from lpdc.explain.constraints import DueDate
from lpdc.wording import hours, listing


def late_tasks(facts: Evidence) -> Iterator[Cause]:
    deadline = facts.problem.deadline
    for task in np.flatnonzero(facts.windows.earliest_finish > deadline).tolist():
        blameless = facts.finish_with_all_present[task] > deadline[task]
        if not blameless and (unattended := _nobody_available(facts, task)):
            yield unattended
            continue
        message, crew = _too_long(facts, task), crew_that_fits(facts, task)
        if crew:
            message += f" It takes at least {crew} people at once: see max_workers."
        suspects = (DueDate(task), *([] if blameless else facts.leaves_until(deadline[task])))
        yield Cause(message, suspects, task, larger_crew_helps=bool(crew))


def _nobody_available(facts: Evidence, task: int) -> Cause | None:
    problem = facts.problem
    able = np.flatnonzero(facts.able[:, problem.tasks.skill[task]])
    ready = max(int(problem.tasks.ready[task]), 1)
    if not facts.in_house[task] or problem.hours[able, ready - 1 :].any():
        return None
    away = facts.leaves_until(problem.steps, able)
    away = [leave for leave in away if leave.row(problem).last >= ready]
    message = (
        f"Nobody can do {problem.tasks.names[task]}, which may not be outsourced: "
        f"{listing([leave.statement(problem, facts.say) for leave in away])}."
    )
    return Cause(message, tuple(away), task, nobody_available=True)


def _too_long(facts: Evidence, task: int) -> str:
    problem, say = facts.problem, facts.say
    release, finish = int(facts.windows.release[task]), int(facts.windows.earliest_finish[task])
    if link := _link_that_sets(facts, task, finish=True):
        why = f"may not finish before {_predecessors(facts, link)}"
    else:
        if link := _link_that_sets(facts, task):
            start = "the start of " if link.kind == LinkKind.SS else ""
            why = f"waits for {start}{_predecessors(facts, link)}"
        else:
            why = f"is ready {say.beginning(release)}"
        if release <= problem.steps:
            length = say.length(finish - release + 1)
            why += f", and its {hours(problem.tasks.volume[task])} hours take at least {length}"
    earliest = say.by(finish) if problem.slots > 1 else say.period(finish)
    when = "by then" if finish > problem.steps else f"before {earliest}"
    return f"{DueDate(task).statement(problem, say)} but cannot finish {when}: it {why}."


def _link_that_sets(facts: Evidence, task: int, finish: bool = False) -> Precedence | None:
    """The link that decides the task's release, or a finish-finish link that decides its end."""
    starts, ends = facts.windows.release, facts.windows.earliest_finish
    for link in facts.problem.links_to[task]:
        release, end = allowed_by(link, starts[link.predecessor], ends[link.predecessor])
        if (link.kind == LinkKind.FF and end == ends[task]) if finish else release == starts[task]:
            return link
    return None


def _predecessors(facts: Evidence, link: Precedence) -> str:
    problem, say, chain = facts.problem, facts.say, [link.predecessor]
    while earlier := _link_that_sets(facts, chain[0], True) or _link_that_sets(facts, chain[0]):
        chain.insert(0, earlier.predecessor)
    names = ", then ".join(problem.tasks.names[each] for each in chain)
    subject = names if len(chain) == 1 else f"the chain {names}"
    if link.kind == LinkKind.SS:
        at_best = f"starts {say.beginning(int(facts.windows.release[link.predecessor]))}"
        subject = problem.tasks.names[link.predecessor]
    else:
        end = int(facts.windows.earliest_finish[link.predecessor])
        ending = say.ending(end) if end <= problem.steps else "after the horizon"
        at_best = f"starts {say.beginning(int(facts.windows.release[chain[0]]))} and ends {ending}"
    wait = "then for a lag" if link.lag > 0 else "less a lead"
    lag = f", {wait} of {say.length(abs(link.lag))}" if link.lag else ""
    return f"{subject}, which at best {at_best}{lag}"
