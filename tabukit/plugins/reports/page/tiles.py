"""A base map under the report's routes. Leaflet shows it, and is copied into the page."""

import re
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

import attrs

from tabukit import InputError, Problem, tools
from tabukit.plugins.reports.drawing.layout import Layout
from tabukit.plugins.reports.drawing.markup import Markup, tag

OPTIONS = ("tiles", "attribution")
_CREDIT = "© OpenStreetMap contributors"
_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"
_HOST = re.compile(r"(\{s\}\.)?[A-Za-z0-9.-]+(:\d{1,5})?")
_PLACEHOLDERS = {"z", "x", "y", "s", "r"}


@attrs.frozen
class Tiles:
    """A base map: the address template of its tiles, and the credit to show."""

    url: str
    attribution: str

    @classmethod
    def of(cls, problem: Problem, tiles: Any = None, attribution: Any = None) -> Self | None:
        """The base map that the writer's options ask for. Bad options raise `InputError`."""
        if tiles is None:
            if attribution is not None:
                raise InputError("--attribution is the credit for a base map, and needs --tiles")
            return None
        if not getattr(problem, "geographic", False):
            raise InputError("--tiles needs places with a latitude and a longitude")
        _require_template(tiles)
        _leaflet()
        return cls(tiles, str(attribution or _CREDIT))

    @property
    def origin(self) -> str:
        """Where the page may load images from, as its Content Security Policy says it."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}"

    def element(self, layout: Layout) -> Markup:
        """The element that Leaflet fills, with the map's position in Web Mercator."""
        west, north, span = layout.on_mercator()
        return tag(
            "div",
            id="tiles",
            data_url=self.url,
            data_attribution=self.attribution,
            data_frame=f"{west!r} {north!r} {span!r}",
        )

    def library(self, suffix: str) -> str:
        """Leaflet's script or style sheet, without its reference to a source map that is absent."""
        text = (_leaflet() / f"leaflet{suffix}").read_text("utf-8")
        return re.sub(r"(?m)^//# sourceMappingURL=.*", "", text) + "\n"


def _leaflet() -> Path:
    return Path(tools.optional("xstatic.pkg.leaflet", "roads").BASE_DIR)


def _require_template(url: Any) -> None:
    found = re.fullmatch(r"https?://([^/?#]+)(/[^\s\"<>\\]*)", url) if type(url) is str else None
    if found and _HOST.fullmatch(found[1]):
        names = {name.replace("-y", "y") for name in re.findall(r"\{([^}]*)\}", url)}
        if unknown := sorted(names - _PLACEHOLDERS):
            raise InputError(f"--tiles: write the value of {{{unknown[0][:40]}}} into the address")
        if names >= {"z", "x", "y"}:
            return
    raise InputError(f"--tiles needs an address with {{z}}, {{x}} and {{y}}, as in {_EXAMPLE}")
