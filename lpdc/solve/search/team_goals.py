"""A team goal (rule 21) becomes personal goals for the workers who are now nearest to it."""

import math

from lpdc.solve.search.compiler import kernel
from lpdc.solve.search.experience import experience_before
from lpdc.solve.search.layout import NOBODY, Search


@kernel
def _nominate(s: Search, team_goal: int) -> None:
    team = s.team_goals[team_goal]
    skill, end = s.goals[team.goals_from].skill, s.goals[team.goals_from].end
    for index in range(team.candidates_from, team.candidates_to):
        candidate = s.candidates[index]
        missing = candidate.experience - experience_before(s, candidate.worker, end, skill)
        candidate.distance = missing * candidate.bias
    for place in range(team.goals_from, team.goals_to):
        nearest = team.candidates_from
        for index in range(team.candidates_from, team.candidates_to):
            if s.candidates[index].distance < s.candidates[nearest].distance:
                nearest = index
        goal, candidate = s.goals[place], s.candidates[nearest]
        goal.worker, goal.experience = candidate.worker, candidate.experience
        candidate.distance = math.inf


@kernel
def assign_goals(s: Search) -> None:
    """Choose whom to train, and chain each worker's goals. Replay everyone afterwards."""
    for team_goal in range(len(s.team_goals)):
        _nominate(s, team_goal)
    for facts in s.workers:
        facts.first_goal = NOBODY
    for index in range(len(s.goals)):
        facts = s.workers[s.goals[index].worker]
        s.goals[index].next, facts.first_goal = facts.first_goal, index
