"""Holds `solve` and `check` against the exhaustive oracle on many random problems.

The status is 1 if a verdict, a cost or a refusal is wrong. Missed optima are listed and counted.
To repeat a case, give its seed as --first, with --problems 1 and the same other options.
"""

import argparse
import functools
import sys
from collections import Counter

from tests.exhaustive.trial import (
    CONSTRAINED_PAIRS,
    DAY_PAIRS,
    PAIRS,
    Disagreement,
    clocked,
    constrained,
    mixed,
    paired,
    trial,
)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.exhaustive.run", description=__doc__)
    parser.add_argument("--problems", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first problem's seed")
    parser.add_argument("--customers", type=int, nargs=2, default=(4, 7), metavar=("FEW", "MANY"))
    parser.add_argument("--pairs", action="store_true", help="each pair of features in turn")
    parser.add_argument("--constraints", action="store_true", help="with constraints among them")
    parser.add_argument("--clock", action="store_true", help="with clock rules and profiles too")
    parser.add_argument("--check-moves", action="store_true", help="audit each move's price")
    parser.add_argument("--recipe", default="default", help="'' to try the check alone")
    parser.add_argument("--iterations", type=int, default=3000)
    options = parser.parse_args()
    outcomes = Counter()
    draw, pairs = (constrained, CONSTRAINED_PAIRS) if options.constraints else (mixed, PAIRS)
    if options.clock:
        draw, pairs = clocked, DAY_PAIRS
    if options.pairs:
        draw = functools.partial(paired, pairs=pairs)
    for seed in range(options.first, options.first + options.problems):
        case = draw(seed, *options.customers)
        case.solving["check_moves"] = options.check_moves
        try:
            outcome = trial(case, options.recipe, options.iterations)
        except Disagreement as error:
            outcome = "WRONG"
            print(f"WRONG {error}", flush=True)
        except Exception as error:
            error.add_note(f"in {case}")
            raise
        if outcome.startswith("missed"):
            print(outcome, case, flush=True)
        outcomes[outcome] += 1
    for outcome, count in outcomes.most_common():
        print(f"{count:6} {outcome}")
    return 1 if outcomes["WRONG"] else 0


if __name__ == "__main__":
    sys.exit(main())
