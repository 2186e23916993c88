"""An abbreviated option that worked in a release keeps its meaning."""

import pytest

from tabukit.cli import parser
from tests.released.surface import pinned


@pytest.mark.parametrize("command", ["solve", "check", "compare", "tune"])
def test_every_abbreviation_keeps_its_meaning(command):
    (commands,) = parser()._subparsers._group_actions
    released = {name.split()[2] for name in pinned() if name.startswith(f"command {command} --")}
    for option in released:
        for short in (option[:length] for length in range(3, len(option))):
            if [one for one in released if one.startswith(short)] == [option]:
                matches = commands.choices[command]._get_option_tuples(short)
                assert [match[1] for match in matches] == [option]


def test_time_is_the_time_limit():
    assert parser().parse_args(["solve", "stops.csv", "--time", "5"]).time_limit == 5
