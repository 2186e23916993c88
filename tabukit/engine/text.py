"""Keeps the user's text from steering a terminal, in errors and in the log."""

import logging
import sys
import unicodedata

_JOINERS = "\N{ZERO WIDTH JOINER}\N{ZERO WIDTH NON-JOINER}"  # some scripts cannot do without them


def printable(text: str, keep: str = "") -> str:
    """The text with each control character spelled out as Python would, such as `\\x1b`.

    Args:
        text: what is to be shown in a terminal.
        keep: control characters to leave as they are, such as the newline.
    """
    if text.isprintable():
        return text
    return "".join(one if one in keep or _is_harmless(one) else repr(one)[1:-1] for one in text)


def _is_harmless(character: str) -> bool:
    is_space = unicodedata.category(character) == "Zs"
    return character.isprintable() or is_space or character in _JOINERS


def _screen(record: logging.LogRecord) -> bool:
    """A message takes one line, so that an id cannot pass for another message."""
    message = record.getMessage()
    if not message.isprintable():
        record.msg = printable(message)
        record.args = ()
    # With no handler the message goes to standard error, and logging raises if that is closed.
    return log.hasHandlers() or not getattr(sys.stderr, "closed", False)


log = logging.getLogger("tabukit")
log.addFilter(_screen)
