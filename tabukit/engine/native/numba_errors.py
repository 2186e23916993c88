"""Reads the text of numba's errors."""

import re

_BOILERPLATE = ("Failed in nopython", "During:", "Pass ", "File ")


def plain_text(error: Exception) -> str:
    """An error's message without its color codes."""
    return re.sub(r"\x1b\[[0-9;]*m", "", str(error))


def first_cause(text: str) -> str | None:
    """The first line of a message that says what is wrong, if there is one."""
    lines = (line.strip() for line in text.splitlines())
    return next((line for line in lines if line and not line.startswith(_BOILERPLATE)), None)
