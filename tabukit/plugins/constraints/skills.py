"""A stop needs skills, and only a vehicle that has them all may serve it."""

from collections.abc import Iterator
from typing import Any

from tabukit import BoolMatrix, native
from tabukit.routing import (
    AssignmentRule,
    Constraint,
    Network,
    Route,
    RoutingProblem,
    by_stop,
    by_vehicle,
)


@native
class SkillsRule(AssignmentRule):
    needs: BoolMatrix  # by node and skill
    skills: BoolMatrix  # by route and skill

    def admits(self, route: int, visit: int) -> bool:
        for skill in range(self.needs.shape[1]):
            if self.needs[visit, skill] and not self.skills[route, skill]:
                return False
        return True


class Skills(Constraint):
    """A vehicle serves a stop only if it has every skill that the stop needs. Letter case does not
    count."""

    rule = SkillsRule

    needs = by_stop(
        (),
        "the skills that the stop's vehicle must have",
        headings="skills, skill, required skills, required skill, skills required, skills needed, "
        "requires",
    )
    skills = by_vehicle((), "the skills that the vehicle has", headings="skill, capabilities")

    def _lacking(self, vehicle: int, place: int) -> list[str]:
        had = _casefolded(self.skills[vehicle])
        return sorted(skill for skill in self.needs[place] if skill.casefold() not in had)

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        for id, place in zip(route.stops, route.places(problem)):
            if lacking := self._lacking(route.vehicle_type or 0, place):
                yield f"serves {id}, and its vehicle lacks the skill {' and '.join(lacking)}"

    def obstacle(self, problem: RoutingProblem, vehicle: int, place: int) -> str | None:
        if self._lacking(vehicle, place):
            needs = [f"skill {one}" if one.isdecimal() else one for one in self.needs[place]]
            return f"it needs {' and '.join(sorted(needs))}, and no vehicle has that"
        return None

    def rule_fields(self, network: Network) -> dict[str, Any]:
        folded = {name: [*map(_casefolded, getattr(self, name))] for name in self.columns}
        return Constraint.rule_fields(self.replace(**folded), network)


def _casefolded(skills: frozenset[str]) -> frozenset[str]:
    return frozenset(skill.casefold() for skill in skills)
