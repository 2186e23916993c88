"""Runs OSRM's `extract` and `contract` on a map, once.

The files are made in a temporary folder, which is renamed when they are complete. So an interrupted
run leaves nothing that a later run would use, and two runs at once do not disturb each other.
"""

import contextlib
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tabukit import InputError, tools
from tabukit.plugins.roads import store
from tabukit.plugins.roads.progress import Progress, announce

_BASE = "map.osrm"
_MANIFEST = "sizes.json"
_ABANDONED = 2 * 24 * 3600  # seconds, after which a scratch folder is that of a killed run
_LOG_PREFIX = re.compile(r"\x1b\[\d*m|\[[\d:T.-]+\] |\[(?:info|warn|error)\] ")


def digest_of(path: Path) -> str:
    """The digest of a map's content, so that the map may be moved.

    It is remembered on disk, since a map can have gigabytes.
    """
    try:
        stat = path.stat()
        stamp = f"{path} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"
        note = store.folder() / f"digest-{store.key_of(ascii(stamp))}"
        with contextlib.suppress(OSError, ValueError):
            if re.fullmatch("[0-9a-f]{64}", digest := note.read_text("ascii")):
                return digest
        with path.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    with contextlib.suppress(OSError):
        store.make_folder()
        tools.write_atomically(note, digest.encode())
    return digest


def prepared(path: Path, script: Path, key: str) -> Path:
    """The path by which OSRM loads the map, after preparing it if needed.

    `script` is the profile's Lua file, and `key` identifies the map and the profile.
    """
    folder = store.folder() / f"map-{key}"
    if _is_complete(folder):
        return folder / _BASE
    announce(f"Preparing {path.name} for routing, the first time only, in {folder}")
    try:
        _remove_abandoned(store.make_folder())
        with tempfile.TemporaryDirectory(prefix="unfinished-", dir=folder.parent) as scratch:
            made = Path(scratch, "map").absolute()
            made.mkdir()
            base = made / _BASE
            _run(path, "1 of 2, reading the roads", ["extract", path, "-p", script, "-o", base])
            _run(path, "2 of 2, finding shortcuts", ["contract", base])
            (made / _MANIFEST).write_text(json.dumps(_sizes(made)))
            if not _is_complete(folder):
                shutil.rmtree(folder, ignore_errors=True)
                made.rename(folder)
    except OSError as error:
        if not _is_complete(folder):  # unless another run has finished first
            raise InputError(
                f"{path}: cannot be prepared in {folder.parent}: {error.strerror}. "
                "Set TABUKIT_CACHE_DIR to a folder that can be written and has room"
            ) from None
    return folder / _BASE


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in folder.glob(f"{_BASE}*")}


def _is_complete(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / _MANIFEST).read_text()) == _sizes(folder))
    except (OSError, ValueError):
        return False


def _remove_abandoned(folder: Path) -> None:
    for scratch in folder.glob("unfinished-*"):
        with contextlib.suppress(OSError):
            if scratch.stat().st_mtime < time.time() - _ABANDONED:
                shutil.rmtree(scratch)


def _run(path: Path, step: str, arguments: list[str | Path]) -> None:
    """Run one of OSRM's programs, and show its progress as this `step`."""
    announce(f"Step {step}")
    progress = Progress()
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("wb") as log:
        # -P keeps a module called osrm in the current folder from being run instead.
        command = [sys.executable, "-P", "-m", "osrm", *map(_quoted, arguments)]
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
        try:
            while process.poll() is None:
                time.sleep(0.05)
                progress.show(f"step {step}: {_latest_message(Path(log.name))}")
        finally:
            if process.poll() is None:
                _stop(process)
        if process.returncode:
            is_killed = process.returncode in (-9, 256 - 9)
            reason = "it was killed, as for lack of memory" if is_killed else ""
            reason = reason or _latest_message(Path(log.name))
            raise InputError(
                f"{path}: OSRM's {arguments[0]} failed: {reason}. "
                "Check that this is a whole OpenStreetMap extract with roads, and not too large"
            )


def _quoted(argument: str | Path) -> str:
    """OSRM reads a path as a C++ stream does: up to the first space, unless it is in quotes."""
    text = str(argument)
    if not re.search(r"\s", text):
        return text
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", text))


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Kill a process, together with the program that it has started."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _latest_message(log: Path) -> str:
    """OSRM's latest error or else its latest message, with the percentage that it has reached."""
    with log.open("rb") as stream:
        stream.seek(max(0, log.stat().st_size - 4000))
        lines = stream.read().decode(errors="replace").splitlines()
    errors = [line for line in lines if "[error]" in line]
    message = ""
    percentage = ""
    for line in errors[:1] or lines:
        text = _LOG_PREFIX.sub("", line).strip(" .")
        if re.fullmatch(r"\d+%", text):
            percentage = f" {text}"
        elif text:
            message = text[:200]
            percentage = ""
    return message + percentage
