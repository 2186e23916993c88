"""Which keys, sections and types of a VRPLIB file are honored, and what becomes of the others."""

import re
from collections.abc import Iterable
from typing import Self

import attrs

from tabukit.plugins.problems.routing.formats.vrplib.sections import Sections
from tabukit.tools import Findings, suggest

# Asymmetric, capacitated, distance-limited, multi-depot, mixed-fleet, open and prize-collecting
# problems, with or without windows, differ only in data that the keys and sections give.
_SUPPORTED_TYPE = re.compile(r"[AS]?TSP(TW)?|(?!CC)(A|C|D|MD|HF|H|FSM|O|PC){0,5}VRP(TW)?")
_OTHER_TYPES = {
    "SOP": "a sequential ordering problem, in which some places must come before others",
    "HCP": "a Hamiltonian cycle problem",
    "TOUR": "a solution, not a problem",
    "OP": "an orienteering problem",
    "GTSP": "a problem in which one place of each group is visited",
    "CCVRP": "a problem that minimizes the sum of arrival times",
    "PDPTW": "a problem of pickups and their deliveries",
}
# A key with one of these words states a rule or a cost, unless it also has a word of results.
_WORDS_OF_RULES = {
    *("MAX", "MAXIMUM", "MIN", "MINIMUM", "LIMIT", "THRESHOLD", "RANGE", "PENALTY", "COST"),
    *("VEHICLE", "VEHICLES", "SALESMEN", "TRUCKS", "CAPACITY", "DURATION", "SPEED", "SCALE"),
    *("ENERGY", "STATIONS", "SETS", "RELOAD", "RELOADS", "DEMAND", "WINDOW", "TMAX", "GRID"),
}
_WORDS_OF_RESULTS = {"BEST", "OPTIMAL", "OPTIMUM", "BKS", "SOLUTION", "BOUND"}
_NEUTRAL = {"SCALE": "1", "DEMAND_DIMENSION": "1"}  # with this value, a key changes nothing
_UNSUPPORTED = "is not supported, and a plan might break its rules"


@attrs.frozen
class Keywords:
    """What a reader honors. Sections are named without `_SECTION`, and all in upper case."""

    keys: frozenset[str] = frozenset()
    sections: frozenset[str] = frozenset()
    types: frozenset[str] = frozenset()  # besides those that need nothing but data

    def extended(
        self, keys: Iterable[str] = (), sections: Iterable[str] = (), types: Iterable[str] = ()
    ) -> Self:
        """These keywords and some more."""
        return type(self)(self.keys | {*keys}, self.sections | {*sections}, self.types | {*types})

    def screen(self, file: Sections, findings: Findings) -> None:
        """Refuse what changes the problem and is not honored, and note whatever else is unknown."""
        problem_type = file.word("TYPE")
        if (
            problem_type
            and problem_type not in self.types
            and not _SUPPORTED_TYPE.fullmatch(problem_type)
        ):
            if problem_type in _OTHER_TYPES:
                raise file.keys["TYPE"].error(
                    f"{problem_type} is not supported: it is {_OTHER_TYPES[problem_type]}"
                )
            raise file.keys["TYPE"].error(
                f"{problem_type[:40]!r} {_UNSUPPORTED}. If the keys and sections say all, "
                "write CVRP or TSP."
            )
        for section, heading in file.headings.items():
            if section.removesuffix("_SECTION") not in self.sections:
                raise heading.error(f"this section {_UNSUPPORTED}")
        harmless = []
        for key, row in file.keys.items():
            if key in self.keys or _NEUTRAL.get(key) == file.word(key):
                continue
            words = set(key.split("_"))
            if words & _WORDS_OF_RULES and not words & _WORDS_OF_RESULTS and file.has_number(key):
                raise row.error(f"this key {_UNSUPPORTED}. {_hint(key, self.keys)}")
            what = f"the unknown key {key[:40]}"
            remedy = "did you mean NEAREST?"
            if not findings.unknown(f"line {row.line}", what, key, self.keys, remedy, rule=False):
                harmless.append(key[:40])
        if harmless:
            findings.note("", f"ignored keys: {', '.join(harmless[:20])}")


def _hint(key: str, known: Iterable[str]) -> str:
    by_words = [one for one in sorted(known) if set(one.split("_")) & set(key.split("_"))]
    nearest = suggest("", by_words).replace("Choose from:", "Keys that are honored include")
    return f"{nearest} " * bool(by_words) + "Remove it to solve the problem without it."
