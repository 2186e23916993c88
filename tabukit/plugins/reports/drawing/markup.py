"""HTML and SVG elements. Text is escaped unless it was made here."""

from collections.abc import Iterable
from html import escape
from typing import TypeAlias


class Markup(str):
    """A `str` of HTML or SVG that is safe to put on a page, and so is not escaped again.

    `tag` returns it. Wrap other text in it only if that holds nothing from a user.
    """


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*content: Content) -> Markup:
    """The content as one piece of markup, with plain text escaped."""
    return Markup("".join(map(_escaped, content)))


def tag(element: str, /, *content: Content, **attributes: str | float | None) -> Markup:
    """An HTML or SVG element.

    Args:
        element: The element's name, such as "rect".
        *content: Its children: plain text, which is escaped, `Markup`, None, or iterables of these.
        **attributes: Its attributes, whose values are escaped. `class_` becomes class, and
            `data_day` becomes data-day. An attribute whose value is None is left out.
    """
    listed = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{element}{listed}>{join(*content)}</{element}>")


def _escaped(content: Content) -> str:
    if content is None or isinstance(content, Markup):
        return content or ""
    return escape(content) if isinstance(content, str) else join(*content)


def _value(value: str | float) -> str:
    return escape(value) if isinstance(value, str) else f"{value:.7g}"
