"""Helpers for authors of readers, writers and commands."""

from tabukit.engine.cluster import connect
from tabukit.engine.errors import suggest
from tabukit.engine.extras import optional
from tabukit.engine.files import read_text, require_writable, write_atomically
from tabukit.engine.findings import Findings, listed, ranges
from tabukit.engine.interrupts import StopRequest, deferred_signals
from tabukit.engine.native.cache import folder as cache_folder
from tabukit.engine.native.foreign import Callback, content_digest
from tabukit.engine.parts import given_fields, parameters, summary
from tabukit.engine.precompiling import precompile
from tabukit.engine.reading import recorded_options, solution_of
from tabukit.engine.result import writer_for
from tabukit.engine.text import printable

__all__ = [
    "Callback",
    "Findings",
    "StopRequest",
    "cache_folder",
    "connect",
    "content_digest",
    "deferred_signals",
    "given_fields",
    "listed",
    "optional",
    "parameters",
    "precompile",
    "printable",
    "ranges",
    "read_text",
    "recorded_options",
    "require_writable",
    "solution_of",
    "suggest",
    "summary",
    "write_atomically",
    "writer_for",
]
