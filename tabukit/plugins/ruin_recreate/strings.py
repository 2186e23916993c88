from tabukit import native, plain
from tabukit.plugins.ruin_recreate.insertions import nearby
from tabukit.plugins.ruin_recreate.move import RuinRecreate
from tabukit.plugins.ruin_recreate.removals import passes, strings
from tabukit.routing import Insertion, Removal


@native
class Strings(RuinRecreate):
    """Cut strings of visits from routes that pass near each other, and put each customer back in
    its cheapest place (Christiaens and Vanden Berghe, 2020). One scan offers one such move.

    It is `ruin_recreate` with the parameters of the removal `strings` and the insertion `nearby`
    as its own. Those have no effect where another removal or insertion is given.
    """

    removed: float | None = strings.removed_parameter()
    longest: int = strings.longest_parameter()
    split: float = strings.split_parameter()
    width: int = nearby.width_parameter()
    widens: bool = nearby.widens_parameter()
    ends: int = nearby.ends_parameter()
    blink: int = nearby.blink_parameter()

    @plain
    def usual_removal(self) -> Removal:
        reloads = self.network.problem.structure.has_trips
        removal = passes.PassRemoval if reloads else strings.StringRemoval
        return removal(removed=self.removed, longest=self.longest, split=self.split)

    @plain
    def usual_insertion(self) -> Insertion:
        return nearby.NearbyInsertion(
            width=self.width, ends=self.ends, blink=self.blink, widens=self.widens
        )
