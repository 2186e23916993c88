"""Pins the search paths anew, after a deliberate change to a search, and lists those that moved.

python -m tests.pinned.repin                     every case
python -m tests.pinned.repin default/ pins       those whose names contain any of these words
"""

import json
import os
import sys


def main(words):
    os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")  # to share compiled code with the tests
    from tests.pinned.cases import CASES, PINS, pinned

    chosen = [name for name in CASES if not words or any(word in name for word in words)]
    if not chosen:
        sys.exit(f"no case has any of these in its name: {', '.join(words)}")
    before = pinned()
    after = {name: path for name, path in before.items() if name in CASES}
    moved = 0
    for name in chosen:
        after[name] = CASES[name].path()
        if after[name] != before.get(name):
            moved += 1
            print(f"{name}\n  was: {before.get(name, 'not pinned')}\n  now: {after[name]}")
    PINS.write_text(json.dumps(after, indent=0, sort_keys=True) + "\n")
    print(f"{moved} of {len(chosen)} paths moved")


if __name__ == "__main__":
    main(sys.argv[1:])
