"""Keeps the meaning of abbreviated options, such as `--time`, when options are added."""

import argparse
from typing import Any

# The long options of each release, oldest first, without those of the releases before it.
_RELEASES = (
    {
        *("--best-known", "--capacity", "--check-moves", "--checkpoint", "--checkpoint-every"),
        *("--days", "--decimal", "--distances", "--durations", "--early-cost", "--encoding"),
        *("--fleet", "--folder", "--help", "--iterations", "--late-cost", "--max-early"),
        *("--max-late", "--max-wait", "--objective", "--open-routes", "--out", "--quiet"),
        *("--recipe", "--resume", "--rounding", "--scheduler", "--seed", "--seeds", "--set"),
        *("--sheet", "--skip-unservable", "--speed", "--start", "--target", "--test"),
        *("--test-seeds", "--time-limit", "--trials", "--vary", "--vehicles", "--version"),
        "--workers",
    },
)
_OPTION_STRING = 1  # its position in the tuples of argparse's `_get_option_tuples`


def released_names() -> set[str]:
    """The released options as argparse stores them, such as `time_limit`."""
    return {option[2:].replace("-", "_") for release in _RELEASES for option in release}


class Parser(argparse.ArgumentParser):
    """Where an abbreviation fits several options, those of the oldest release win."""

    # argparse has no public way to settle an ambiguous abbreviation.
    def _get_option_tuples(self, option_string: str) -> list[Any]:
        fitting = super()._get_option_tuples(option_string)
        for released in _RELEASES:
            if older := [match for match in fitting if match[_OPTION_STRING] in released]:
                return older
        return fitting
