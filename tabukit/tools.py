"""Helpers for authors of readers, writers and commands."""

from tabukit.engine.core.parts import given_fields, parameters, summary
from tabukit.engine.native.cache import folder as cache_folder
from tabukit.engine.native.foreign import Callback, content_digest
from tabukit.engine.precompiling import precompile
from tabukit.engine.reading import recorded_options, solution_of
from tabukit.engine.running.interrupts import StopRequest, deferred_signals
from tabukit.engine.running.result import writer_for
from tabukit.engine.support.errors import suggest
from tabukit.engine.support.extras import optional
from tabukit.engine.support.files import read_text, require_writable, write_atomically
from tabukit.engine.support.findings import Findings, listed, ranges
from tabukit.engine.support.text import printable
from tabukit.engine.team.cluster import connect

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
