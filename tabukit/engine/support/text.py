"""Small functions on text, chiefly to keep a user's text from controlling a terminal."""

import logging
import re
import sys
import unicodedata

_JOINERS = "\N{ZERO WIDTH JOINER}\N{ZERO WIDTH NON-JOINER}"  # some writing systems need them


def printable(text: str, keep: str = "") -> str:
    """The text with each control character spelled out as Python would, such as `\\x1b`.

    Args:
        text: what is to be shown in a terminal.
        keep: control characters to leave as they are, such as the newline.
    """
    if text.isprintable():
        return text
    return "".join(one if one in keep or _is_harmless(one) else repr(one)[1:-1] for one in text)


def snake_case(class_name: str) -> str:
    """A class's name as recipes spell it, such as "tail_swap" for "TailSwap"."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", class_name).lower()


def _is_harmless(character: str) -> bool:
    is_space = unicodedata.category(character) == "Zs"
    return character.isprintable() or is_space or character in _JOINERS


def _escape_record(record: logging.LogRecord) -> bool:
    """Escape a log message onto one line, so that an id in it cannot pass for another message."""
    message = record.getMessage()
    if not message.isprintable():
        record.msg = printable(message)
        record.args = ()
    # With no handler the message goes to standard error, and logging raises if that is closed.
    return log.hasHandlers() or not getattr(sys.stderr, "closed", False)


log = logging.getLogger("tabukit")
log.addFilter(_escape_record)
