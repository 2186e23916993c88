"""An OSRM server, asked as its HTTP document says."""

import base64
import re
from typing import Any
from urllib.parse import SplitResult, quote, unquote, urlsplit

from tabukit import FloatMatrix, InputError
from tabukit.plugins.roads.base import Roads
from tabukit.plugins.roads.client import Client
from tabukit.plugins.roads.store import KEPT_DAYS
from tabukit.tools import Findings

# An address may be copied with the beginning of a request, which names the profile.
_WITH_SERVICE = re.compile(r"(.*)/(?:table|route)/v1(?:/([^/]+))?")
_IN_A_URL = "/%:@!$&'()*+,;=?"  # characters that need no escape


class Server(Roads):
    """An OSRM server. It is sent the positions of the points and nothing else.

    Args:
        url: The server's address, such as "http://localhost:5000". It may have a login and a query,
            which messages and results leave out.
        timeout: The most seconds that one request may take.
        offline: Whether to use only the answers that are kept on disk, and never ask the server.
    """

    _BLOCK_SIZE = 100  # OSRM's default limit, whose requests also fit the 8 kB that proxies allow

    def __init__(self, url: str, *, timeout: float = 30.0, offline: bool = False) -> None:
        if not isinstance(timeout, int | float) or not 0 < timeout <= 1e6:
            raise InputError(f"the timeout must be a number of seconds above 0, not {timeout!r}")
        parts = _parsed(url)
        origin = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        path = quote(parts.path.rstrip("/"), _IN_A_URL)
        # A password and a query, which may hold a key, stay out of messages and results.
        super().__init__(origin + path)
        service = _WITH_SERVICE.fullmatch(path)
        self._root = origin + (service[1] if service else path)
        self._profile = (service and service[2]) or "driving"
        self._query = quote(parts.query, _IN_A_URL)
        self._offline = offline
        headers = {}
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
        self._client = Client(self.name, headers, timeout)

    def options(self) -> dict[str, str]:
        return {"osrm": self.name}

    def _identity(self) -> str:
        # Of a query, only the classes of road to avoid change the answers.
        excluded = [pair for pair in self._query.split("&") if pair.startswith("exclude=")]
        return " ".join([self._root, self._profile, *excluded])

    def _note_kept(self, findings: Findings) -> None:
        done = f"its earlier answers are used, as they are for {KEPT_DAYS} days"
        findings.note(self.name, done, f"to ask again, delete {self._store.path}")

    def _ask_table(self, points: FloatMatrix, sources: range, destinations: range) -> Any:
        options = {"annotations": "duration,distance"}
        if sources != destinations:
            options["sources"] = ";".join(map(str, sources))
            options["destinations"] = ";".join(map(str, destinations))
        return self._ask("table", points, options)

    def _ask_route(self, points: FloatMatrix) -> Any:
        shape = {"steps": "true", "geometries": "geojson", "overview": "false"}
        return self._ask("route", points, shape | {"continue_straight": "false"})

    def _ask(self, service: str, points: FloatMatrix, options: dict[str, str]) -> Any:
        if self._offline:
            raise InputError(
                f"the {service} from {self.name} is not kept on this machine, and a server is "
                f"asked only if you name it. To send it the positions, give --osrm {self.name}"
            )
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points.tolist())
        pairs = [f"{name}={value}" for name, value in options.items()]
        query = "&".join(filter(None, [*pairs, "generate_hints=false", self._query]))
        return self._client.get(f"{self._root}/{service}/v1/{self._profile}/{coordinates}?{query}")


def _parsed(url: str) -> SplitResult:
    try:
        parts = urlsplit(url.strip())
        host = (parts.hostname or "").encode("idna").decode()
        if (
            parts.scheme in ("http", "https")
            and re.fullmatch(r"[\w.:-]+", host)
            and parts.port != 0
        ):
            return parts
    except (AttributeError, TypeError, ValueError):
        pass
    raise InputError("--osrm needs the address of a server, as in http://localhost:5000")
