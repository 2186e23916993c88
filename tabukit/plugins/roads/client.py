"""Requests over HTTP, with a time limit and with retries after temporary faults."""

import contextlib
import http.client
import ipaddress
import json
import socket
import ssl
import time
import urllib.request
from email.utils import parsedate_to_datetime
from functools import cache
from time import sleep
from typing import Any
from urllib.parse import urlsplit

from tabukit import InputError
from tabukit.plugins.roads.answers import Refusal
from tabukit.plugins.roads.progress import announce

MAX_BYTES = 100 * 10**6  # in one answer
PAUSES = (0.5, 1.0, 2.0, 4.0)  # seconds before each further attempt
_MAX_TIMEOUTS = 2
_LONGEST_PAUSE = 60.0  # seconds that a server may ask for
_GIVEN_UP_FOR = 60.0  # seconds, so that a dead server is not waited for again by each route
_TEMPORARY = (408, 429, 500, 502, 503, 504)  # HTTP statuses that are worth another attempt
_TOO_LONG = (413, 414, 431)  # statuses by which a proxy refuses a request's length


class _Temporary(Exception):
    """A fault that another attempt may not meet. `pause` is the wait that the server asks for."""

    def __init__(self, reason: str, pause: float = 0.0, timed_out: bool = False) -> None:
        super().__init__(reason)
        self.pause = pause
        self.timed_out = timed_out


class _AnyStatus(urllib.request.HTTPErrorProcessor):
    """Returns every response as it is, so that no redirect sends the stops to another server."""

    def http_response(self, request: Any, response: Any) -> Any:
        return response

    https_response = http_response


class Client:
    """Asks one server. `name` stands for it in messages, and `timeout` is in seconds."""

    def __init__(self, name: str, headers: dict[str, str], timeout: float) -> None:
        self._name = name
        self._headers = {"User-Agent": "tabukit", "Accept": "application/json", **headers}
        self._timeout = timeout
        self._failure = ""
        self._failed_at = 0.0

    def get(self, url: str) -> dict[str, Any]:
        """An answer whose code is "Ok". Any other code raises `Refusal`."""
        if self._failure and time.time() < self._failed_at + _GIVEN_UP_FOR:
            raise InputError(self._failure)
        attempts = timeouts = 0
        while True:
            try:
                return self._attempt(url)
            except _Temporary as fault:
                attempts += 1
                timeouts += fault.timed_out
                reason = str(fault)
                wanted = fault.pause
            if wanted > _LONGEST_PAUSE:
                reason += f", and it asks to be left alone for {wanted:,.0f} s"
                break
            if attempts > len(PAUSES) or timeouts == _MAX_TIMEOUTS:
                reason += (
                    f", after {attempts} attempts. Check the address, and that OSRM runs there"
                )
                break
            pause = max(wanted, PAUSES[attempts - 1])
            announce(f"{self._name}: {reason}; trying again in {pause:.2g} s")
            sleep(pause)
        self._failure = f"{self._name}: {reason}"
        self._failed_at = time.time()
        raise InputError(self._failure)

    def _attempt(self, url: str) -> dict[str, Any]:
        response, body = self._exchange(url)
        status = f"it answered HTTP {response.status} {response.reason[:60]}".strip()
        if response.status in _TEMPORARY:
            raise _Temporary(status, _seconds(response.headers.get("Retry-After", "")))
        if response.status in _TOO_LONG:
            raise Refusal("TooBig", status)
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            if response.status == 200 and body.lstrip()[:1] in (b"{", b""):
                raise _Temporary("its answer broke off") from None
            answer = None
        match response.status, answer:
            case 200, {"code": "Ok"}:
                return answer
            case _, {"code": str(code)} if code != "Ok":
                raise Refusal(code, str(answer.get("message") or ""))
        if target := response.headers.get("Location"):
            elsewhere = "/".join(target.split("?")[0].split("/")[:3])[:100]
            hint = f"It points to {elsewhere}; give that as --osrm if you trust it"
        elif response.status in (401, 403):
            hint = "Put the login or the key in the address"
        else:
            hint = "Check that this is the address of an OSRM server"
        raise InputError(f"{self._name}: {status}, and nothing of OSRM's. {hint}")

    def _exchange(self, url: str) -> tuple[http.client.HTTPResponse, bytes]:
        request = urllib.request.Request(url, headers=self._headers)
        deadline = time.monotonic() + self._timeout
        try:
            with _opener(_is_local(url)).open(request, timeout=self._timeout) as response:
                return response, self._body(response, deadline)
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", None)
            raise self._explained(cause if isinstance(cause, OSError) else error) from None

    def _body(self, response: http.client.HTTPResponse, deadline: float) -> bytes:
        """Read the body by a deadline. A socket's timeout alone would never end a slow answer."""
        body = bytearray()
        while chunk := response.read1(2**16):
            body += chunk
            if len(body) > MAX_BYTES:
                limit = f"{MAX_BYTES // 10**6} MB"
                raise InputError(f"{self._name}: its answer is larger than the limit of {limit}")
            if time.monotonic() > deadline:
                raise TimeoutError
        return bytes(body)

    def _explained(self, error: Exception) -> Exception:
        """A network error as a `_Temporary` fault, or as an `InputError` if it will not pass."""
        if isinstance(error, TimeoutError):
            return _Temporary(f"it gave no answer within {self._timeout:g} s", timed_out=True)
        reason = f"the connection failed ({getattr(error, 'strerror', None) or repr(error)[:100]})"
        is_unknown = isinstance(error, socket.gaierror) and error.errno != socket.EAI_AGAIN
        if is_unknown or (isinstance(error, ssl.SSLError) and type(error) is not ssl.SSLEOFError):
            return InputError(f"{self._name}: {reason}. Check the address")
        return _Temporary(reason)


@cache  # making one loads the certificates, which takes longer than a request
def _opener(is_direct: bool) -> urllib.request.OpenerDirector:
    proxies = urllib.request.ProxyHandler({} if is_direct else None)
    return urllib.request.build_opener(proxies, _AnyStatus)


def _is_local(url: str) -> bool:
    """Whether a request goes to this machine, and so must not be sent through a proxy."""
    host = urlsplit(url).hostname or ""
    with contextlib.suppress(ValueError):
        address = ipaddress.ip_address(host)
        return address.is_loopback or address.is_unspecified
    return host == "localhost"


def _seconds(retry_after: str) -> float:
    """The wait that a Retry-After header asks for, as seconds or as a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with contextlib.suppress(ValueError, OverflowError):
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0.0
