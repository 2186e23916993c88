from tabukit import Choice, inline, native
from tabukit.plugins.moves.two_opt import TwoOpt


@native
class TripTwoOpt(TwoOpt):
    """Within a trip, as `two_opt`. Two trips of a zone exchange what follows two customers, up to
    the end of the vehicles' days (Nguyen et al., 2013)."""

    supports = ("trips",)

    @inline
    def _across(self, visit: int, after: int, choice: Choice) -> None:
        # Both trips leave one place at one time, so they can exchange their beginnings instead.
        plan, network = self.plan, self.network
        start, other = network.start(plan.route_of[visit]), network.start(plan.route_of[after])
        last = plan.previous[visit]
        if last == start and after == other:
            return
        if self.promising(self.exchange_bound(start, last, other, after), choice):
            self.draft.begin(visit, plan.next[after])
            self.draft.exchange(start, last, other, after)
            self.offer(choice)
