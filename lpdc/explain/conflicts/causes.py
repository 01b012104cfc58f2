"""Plain reasons why a case has no plan, found without a solver."""

from collections.abc import Iterator

import numpy as np

from lpdc.domain import Problem
from lpdc.domain.arrays import TOLERANCE
from lpdc.explain.conflicts.evidence import Cause, Evidence
from lpdc.explain.conflicts.late_tasks import late_tasks
from lpdc.explain.conflicts.overloads import overloads
from lpdc.explain.conflicts.practice import too_little_practice
from lpdc.explain.conflicts.understaffing import never_staffed, understaffed
from lpdc.explain.constraints import Pinning, SkillGoal, TeamTarget
from lpdc.wording import PLAIN, Wording, efficiency, listing


def plain_causes(problem: Problem, say: Wording = PLAIN) -> list[Cause]:
    """Empty if no plain cause is found, which does not prove that a plan exists."""
    facts = Evidence(problem, say)
    goals = [*_goals_out_of_reach(facts), *_team_goals_out_of_reach(facts)]
    goals = goals or list(too_little_practice(facts))
    if never := list(never_staffed(facts)):
        return never + goals
    single = [*late_tasks(facts), *understaffed(facts), *goals, *_impossible_pins(facts)]
    return single or list(overloads(facts))


def _goals_out_of_reach(facts: Evidence) -> Iterator[Cause]:
    problem = facts.problem
    for index, goal in enumerate(problem.goals):
        period, pace = problem.goal_period(goal), problem.pace[goal.worker, goal.skill]
        best = facts.best_efficiency_after(period)[goal.worker, goal.skill]
        if best >= goal.efficiency - TOLERANCE:
            continue
        if (ceiling := pace * problem.skills.curves[goal.skill].ceiling) < goal.efficiency:
            why = f"the curve ends at {efficiency(ceiling)}{'' if pace == 1 else ' at their pace'}"
        elif not problem.qualified[goal.worker, goal.skill]:
            why = f"is not qualified in it, and so gets no further than {efficiency(best)}"
        else:
            why = f"gets no further than {efficiency(best)} even with all the work there is"
        message = f"{SkillGoal(index).statement(problem, facts.say)} but {why}."
        away = facts.leaves_until(problem.last_step(period), [goal.worker])
        yield Cause(message, (SkillGoal(index), *away))


def _team_goals_out_of_reach(facts: Evidence) -> Iterator[Cause]:
    problem = facts.problem
    for index, goal in enumerate(problem.team_goals):
        period, team = problem.goal_period(goal), problem.team_of(goal)
        best = facts.best_efficiency_after(period)[team, goal.skill]
        can = team[best >= goal.efficiency - TOLERANCE]
        if len(can) >= goal.workers:
            continue
        too_few = len(team) < goal.workers
        names = listing(problem.workers.names[worker] for worker in (team if too_few else can))
        who = f"only {names}" if names else "nobody"
        why = (
            f"of the regular staff {who} may do it"
            if too_few
            else f"{who} can, even with all the work there is"
        )
        message = f"{TeamTarget(index).statement(problem, facts.say)}, but {why}."
        away = [] if too_few else facts.leaves_until(problem.last_step(period), team)
        yield Cause(message, (TeamTarget(index), *away))


def _impossible_pins(facts: Evidence) -> Iterator[Cause]:
    problem, say = facts.problem, facts.say
    for index, pin in enumerate(problem.pins):
        release, finish = facts.windows.release[pin.task], facts.windows.earliest_finish[pin.task]
        steps = np.array([step for step in Pinning(index).steps(problem) if step <= finish], int)
        present = problem.hours[pin.worker, steps - 1] > 0
        binding, away = (steps[present], []) if problem.slots > 1 else (steps, steps[~present])
        if not len(binding):
            continue
        if not problem.qualified[pin.worker, problem.tasks.skill[pin.task]]:
            why = "is not qualified for it"
        elif problem.tasks.must_outsource[pin.task]:
            why = "it is with a supplier"
        elif binding[0] < release:
            why = f"it cannot start before {say.at(int(release))}"
        elif len(away):
            why = f"has no hours {say.beginning(int(away[0]))}"
        else:
            continue
        message = f"{Pinning(index).statement(problem, say)} but {why}."
        yield Cause(message, (Pinning(index), *facts.leaves_until(binding[-1])), pin.task)
