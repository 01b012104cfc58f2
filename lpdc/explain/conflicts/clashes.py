"""Minimal sets of constraints that cannot hold together."""

from collections.abc import Sequence
from dataclasses import dataclass

from lpdc.domain import Plan, Problem
from lpdc.explain.conflicts.causes import plain_causes
from lpdc.explain.conflicts.evidence import Cause
from lpdc.explain.conflicts.feasibility import Feasibility, FeasibilityCheck
from lpdc.explain.constraints import (
    Constraint,
    DueDate,
    Level,
    Pinning,
    Qualification,
    SkillGoal,
    TeamTarget,
    ease,
    leaves,
    staffing_rules,
)
from lpdc.wording import Wording

_LONGEST_HORIZON = 8  # times the case's own
_FIRST_PLAN_SHARE = 0.4


@dataclass(frozen=True)
class Clash:
    """It is proven that no plan keeps all the members."""

    members: tuple[Constraint, ...]
    minimal: bool
    cause: Cause | None = None


class ClashSearch:
    """Finds a clash, lifts it, and goes on until what is left has a plan."""

    def __init__(self, problem: Problem, check: FeasibilityCheck, say: Wording) -> None:
        self.problem, self.check, self.say = problem, check, say
        self.horizon = problem.periods
        self.clashes: list[Clash] = []
        self.lifted: dict[Constraint, Level] = {}
        self.plan: Plan | None = None  # with `lifted` lifted
        self._closed_skills: list[Constraint] = []

    def run(self, causes: Sequence[Cause]) -> None:
        suspects = (suspect for cause in causes for suspect in cause.suspects)
        self._closed_skills = [*dict.fromkeys(s for s in suspects if isinstance(s, Qualification))]
        if not self._make_room():
            plain = [Clash(self._among(cause.suspects), False, cause) for cause in causes]
            self.clashes = plain or [Clash((), True)]
            return
        while True:
            found = [self._narrow(cause.suspects, cause) for cause in causes]
            found = found or [self._narrow([c for c in self._all() if c not in self.lifted])]
            self.clashes += found
            members = {member for clash in found for member in clash.members}
            if not members - self.lifted.keys():
                return
            self.lifted |= {m: m.lifted(self.problem, self.horizon) for m in members}
            self.plan, infeasible = self.check.ask(self.lifted, _FIRST_PLAN_SHARE)
            if not infeasible:
                return
            causes = self._causes_left()

    def _causes_left(self) -> list[Cause]:
        """Lifting renumbers goals, pins and absences, so their causes do not carry over."""
        causes = plain_causes(ease(self.check.problem, self.lifted), self.say)
        still_held = set(self._all()).difference(self.lifted)
        return [
            cause
            for cause in causes
            if all(s.keeps_index and s in still_held for s in cause.suspects)
        ]

    def _make_room(self) -> bool:
        """Lengthen the horizon until the work fits with all lifted. False if it never does."""
        while self._keeping((), _FIRST_PLAN_SHARE).infeasible:
            if self.horizon >= _LONGEST_HORIZON * self.problem.periods:
                return False
            self.horizon *= 2
        return True

    def _all(self) -> list[Constraint]:
        """Those that come first are the first to be cleared of blame."""
        problem, end = self.problem, self.problem.last_step(self.horizon)
        return [
            *leaves(problem),
            *(pin for n in range(len(problem.pins)) if (pin := Pinning(n)).steps(problem)),
            *map(SkillGoal, range(len(problem.goals))),
            *map(TeamTarget, range(len(problem.team_goals))),
            *staffing_rules(problem),
            *(DueDate(n) for n, last in enumerate(problem.deadline) if last < end),
            *self._closed_skills,
        ]

    def _among(self, suspects: Sequence[Constraint]) -> tuple[Constraint, ...]:
        return tuple(filter(set(suspects).__contains__, self._all()))

    def _keeping(self, kept: Sequence[Constraint], *share: float) -> Feasibility:
        others = set(self._all()).difference(kept)
        return self.check.ask({c: c.lifted(self.problem, self.horizon) for c in others}, *share)

    def _narrow(self, suspects: Sequence[Constraint], cause: Cause | None = None) -> Clash:
        """Drop ever smaller runs of suspects while the rest is still proven to clash."""
        core = self._among(suspects)
        size = len(core)
        while size > 1 and self.check.budget.left:
            size, position = (size + 1) // 2, 0
            while position < len(core):
                rest = core[:position] + core[position + size :]
                if rest and self._keeping(rest).infeasible:
                    core = rest
                else:
                    position += size
        minimal = all(self._keeping([c for c in core if c != out]).plan for out in core)
        return Clash(core, minimal, cause)
