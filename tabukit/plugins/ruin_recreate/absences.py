import math

import numpy as np

from tabukit import TOLERANCE, Choice, Ints, Search, native
from tabukit.plugins.ruin_recreate.strings import Strings
from tabukit.routing import UNSERVED


@native
class Absences(Strings):
    """String removal that breaks no limit, and leaves out the customers that do not fit.

    A move is offered if it leaves out fewer customers, or ones that have been left out less
    often (Christiaens and Vanden Berghe, 2020). The phase `shrink` runs it.
    """

    supports = ("routes",)

    absences: Ints  # by customer
    prohibitive: float  # more than any place that fits can cost

    def setup(self, search: Search) -> None:
        super().setup(search)
        network, self.absences = self.network, np.zeros(self.network.places, np.int64)
        opening = network.fixed_cost.max() + search.state.rank_weight
        self.prohibitive = 100 * (network.reach.max() + network.typical_reach + opening)

    def scan(self, choice: Choice) -> None:
        network, plan, sketch = self.network, self.plan, self.sketch
        if not plan.focus.size:
            return
        sketch.begin()
        sketch.forbid(self.prohibitive / (TOLERANCE / 10))
        seed, absence_sum = self._random_visit(), 0
        if plan.absent_count and self.random.below(2):
            lacking = plan.absent[self.random.below(plan.absent_count)]
            seed += lacking - network.place[seed]
        self._ruin(seed)
        self._free_days()
        for customer in plan.absent[: plan.absent_count]:
            unserved, missed = plan.absence(customer, plan.days_of[customer])
            wanted = unserved or (missed and network.is_skippable(customer))
            if wanted and network.leader[customer] == customer:
                self.waiting.add(customer)
                self.absences[customer] += 1
                absence_sum += self.absences[customer]
        bar = choice.bar
        if self._reduces_absences(absence_sum) and sketch.describe(seed):
            self.evaluator.price()
            if self._breaks_nothing():
                choice.offer()
        if self.parts_learn:
            self._report_outcome(choice.bar < bar)
        sketch.undo()
        self.waiting.clear()

    def _reduces_absences(self, absence_sum: int) -> bool:
        """Place the required customers. Are those left out fewer, or less often left out?"""
        waiting = self.waiting
        left_out = 0
        self.sorter.sort(waiting.customers())
        waiting.drop_optional()
        waiting.prize_factor = math.inf
        for index in range(waiting.count):
            if not self.inserter.insert_next(index, self.prohibitive):
                left_out += 1
                absence_sum -= self.absences[waiting.slots[index]]
                if left_out >= self.plan.unserved + self.plan.skipped and absence_sum <= 0:
                    return False
        if self.requests.needed:
            self.requests.placement.review_calls()
        return True

    def _breaks_nothing(self) -> bool:
        violations = self.evaluator.change.violations
        for constraint in range(len(violations)):
            if constraint != UNSERVED and violations[constraint] > 0:
                return False
        return True
