"""A stand-in for an OSRM server, with faults on request.

Its town is a grid: a trip goes east or west first, and then north or south. Going north takes
twice as long, so no table is symmetric.
"""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

STOPS = """id,lat,lon,demand
yard,43.70,7.40,
a,43.71,7.42,1
b,43.73,7.41,1
c,43.72,7.45,1
"""
POINTS = {"yard": (7.40, 43.70), "a": (7.42, 43.71), "b": (7.41, 43.73), "c": (7.45, 43.72)}


def meters(origin, target):
    return round(1e5 * (abs(origin[0] - target[0]) + abs(origin[1] - target[1])), 1)


def seconds(origin, target):
    return round(meters(origin, target) / 10 + 1e4 * max(0, target[1] - origin[1]), 1)


def corner(origin, target):
    return (target[0], origin[1])


def reply(status, body=b"", **headers):
    def send(handler):
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        handler.send_response(status)
        for name, value in ({"Content_Length": len(content)} | headers).items():
            handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(content)

    return send


def hang_up(handler):
    pass


def stall(handler):
    handler.server.closing.wait()


def trickle(handler):
    reply(200, b"{", Content_Length=10**6)(handler)
    while not handler.server.closing.wait(0.01):
        handler.wfile.write(b" ")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.logins.append(self.headers["Authorization"])
        fault = self.server.faults.pop(0) if self.server.faults else None
        (fault or self.server.answer(self.path))(self)

    def log_message(self, *arguments):
        pass


class Mock(ThreadingHTTPServer):
    request_queue_size = 64  # a browser asks for many tiles at once

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.logins = [], []
        self.faults = []  # what to do with the next requests; None is to answer
        self.limit = 100
        self.longest_url = 8000
        self.islands = set()  # points that no road leads to
        self.snapped = {}  # meters, by point
        self.closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *arguments):
        """A client that has timed out is gone."""

    def answer(self, path):
        if len(path) > self.longest_url:
            return reply(414, b"<html>too long</html>")
        url = urlsplit(path)
        *_, service, _, _, coordinates = url.path.split("/")
        points = [tuple(map(float, one.split(","))) for one in coordinates.split(";")]
        if len(points) < 2:
            return reply(400, {"code": "InvalidOptions"})
        options = {name: value for name, (value,) in parse_qs(url.query).items()}
        answer = self.table(points, options) if service == "table" else self.route(points)
        return reply(200 if answer["code"] == "Ok" else 400, answer)

    def is_cut(self, origin, target):
        return (origin in self.islands) != (target in self.islands)

    def table(self, points, options):
        sides = {
            side: [points[int(at)] for at in options[side].split(";")]
            if side in options
            else points
            for side in ("sources", "destinations")
        }
        origins, targets = sides.values()
        if len(origins) * len(targets) > self.limit**2:
            return {"code": "TooBig", "message": "Too many table coordinates"}
        answer = {"code": "Ok"}
        for kind, measure in (("distances", meters), ("durations", seconds)):
            answer[kind] = [
                [None if self.is_cut(a, b) else measure(a, b) for b in targets] for a in origins
            ]
        for side, chosen in sides.items():
            answer[side] = [{"location": p, "distance": self.snapped.get(p, 0)} for p in chosen]
        return answer

    def route(self, points):
        if len(points) > self.limit:
            return {"code": "TooBig"}
        if any(self.is_cut(*ends) for ends in pairwise(points)):
            return {"code": "NoRoute"}
        legs = [
            {
                "distance": meters(a, b),
                "duration": seconds(a, b),
                "steps": [
                    {"geometry": {"type": "LineString", "coordinates": line}}
                    for line in pairwise([a, corner(a, b), b, b])
                ],
            }
            for a, b in pairwise(points)
        ]
        return {"code": "Ok", "routes": [{"legs": legs}]}
