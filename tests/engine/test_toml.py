"""A recipe's errors name what an editor does not show."""

import pytest

from tabukit import Recipe, RecipeError


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("iterations = " + "9" * 5000, "line 2: a number of 5,000 digits is too large"),
        ("iterations = " + "9" * 400, "iterations: a number with so many digits"),
        ("name = 0x" + "f" * 5000, "name: a number with so many digits"),
        ("iterations =\u00a05", r"line 2, column 13\): there is a no-break space \(U\+00A0\)"),
        ("iterations\u200b = 5", "zero width space"),
        ("memory = \u201cnone\u201d", "left double quotation mark"),
    ],
    ids=range(6),
)
def test_the_cause_is_named(tmp_path, line, message):
    (tmp_path / "mine.toml").write_text(f'base = "default"\n{line}\n', "utf-8")
    with pytest.raises(RecipeError, match=message):
        Recipe.load(tmp_path / "mine.toml")


def test_a_setting_with_too_many_digits_is_refused():
    with pytest.raises(RecipeError, match="so many digits"):
        Recipe.load("default").set({"iterations": "9" * 400})
