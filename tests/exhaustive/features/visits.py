"""Who must be visited, and how often."""

import math

from tests.exhaustive.case import Feature


class Days(Feature):
    choices = (
        [(1,), (2,), (3,)],
        [(1, 2), (2, 3), (1, 3)],
        [(1, 2, 3)],
        [(1,), (2, 3)],
        [(2,)],
    )

    def draw(self, case, dice):
        case.days = 3
        case.patterns = {one: dice.choice(self.choices) for one in case.customers}

    def describe(self, case):
        case.arguments |= {"days": case.days, "patterns": case.by_place(case.patterns, [])}


class Prizes(Feature):
    def draw(self, case, dice):
        optional = [one for one in case.requests if dice.random() < 0.6]
        self.prizes = {one: dice.choice([0, 5, 15, 40, 1000]) for one in optional}
        self.column = {}  # a request's prize may stand at any of its stops
        for request, prize in self.prizes.items():
            stops = [stop for way in case.requests[request] for stop in way]
            self.column |= dict.fromkeys(dice.sample(stops, dice.randint(1, len(stops))), prize)

    def describe(self, case):
        case.arguments["prizes"] = case.by_place(self.column, math.inf)

    def excuse(self, absent):
        return absent & set(self.prizes), sum(self.prizes.get(one, 0) for one in absent)
