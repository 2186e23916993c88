"""Reads problems and solutions from files."""

import copy
import json
import sys
from os import PathLike
from pathlib import Path
from typing import Any

from tabukit.engine.core.problem import Problem
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.running import result
from tabukit.engine.support.errors import InputError, suggest
from tabukit.engine.support.files import decode, read_bytes

Location = str | PathLike[str]
_GUESSED_ENCODING = (
    "the file is not UTF-8, and was read as Windows-1252. If names look wrong, give its --encoding."
)


def read(
    source: Any, /, *, registry: Registry | None = None, encoding: str | None = None, **options: Any
) -> Problem:
    """Read a problem in any registered format.

    Args:
        source: a file's path, or an object that some reader takes, such as a data frame.
        registry: the plugins whose readers are asked; by default all that are installed.
        encoding: the encoding of a text file that is not Unicode; by default Windows-1252.
        **options: `format` names a reader, and otherwise the format is recognized from the content.
            The reader takes the options that it knows. The others, such as `rounding`, go to
            `Problem.configure` and override the file.

    Raises:
        InputError: if the source cannot be read, or an option is unknown or has a bad value.
    """
    registry = registry or Registry.discover()
    guessed = False
    contents: dict[type, Any] = {object: source}
    name = "problem"
    where = f"the {type(source).__name__}"
    if isinstance(source, str | PathLike):
        name = Path(source).stem
        where = str(Path(source))
        contents, guessed = _contents(Path(source), encoding)
    errors: list[str] = []
    wanted = options.pop("format", None)
    readers = [] if wanted is None else registry.items("reader")
    named = [reader for reader in readers if _spelling(reader.name) == _spelling(wanted)]
    settled = {"encoding": encoding, "format": named[0].name if named else None}
    if wanted is not None and not named:  # then it can only be an option of a plugin's own
        options["format"] = wanted
        errors.append(
            f"there is no format {wanted!r}. {suggest(str(wanted), (r.name for r in readers))}"
        )
    for reader in named or registry.each("reader"):
        if reader.takes not in contents:
            continue
        if not named and not reader.recognizes(contents[reader.takes]):
            continue
        own = {key: options[key] for key in reader.options if options.get(key) is not None}
        rest = {key: value for key, value in options.items() if key not in reader.options}
        recorded = own | {key: value for key, value in settled.items() if value}
        own = {key: value for key, value in recorded.items() if key in reader.options}
        if reader.takes_constraints:
            own["constraints"] = registry.items("constraint")
        try:
            problem = reader.parse(contents[reader.takes], name, **own)
        except InputError as error:  # formats can look alike, so a later reader may know better
            errors.append(f"{where}: {error}")
            continue
        # No one else has the problem yet, so it may be changed even if its class is frozen.
        object.__setattr__(problem, "read_with", _recordable(recorded))
        if guessed:
            object.__setattr__(problem, "notes", (_GUESSED_ENCODING, *problem.notes))
        try:
            return problem.configure(**rest)
        except InputError:
            if "format" in rest:
                break
            raise
    if named and not errors:
        errors.append(f"{where}: this cannot be read in the format {named[0].name}")
    if errors:
        raise InputError(errors[0])
    known = ", ".join(reader.name for reader in registry.items("reader"))
    broken = "".join(f"\nA plugin is broken, and may read it. {f}" for f in registry.failures)
    fault = "this is not a text file, as it holds NUL characters, and " * (set(contents) == {bytes})
    raise InputError(
        f"{where}: {fault}the format is not recognized. Known formats: {known}.{broken}"
    )


def _spelling(name: Any) -> str:
    """A format's name as it is compared, so that "Job-Shop" is "jobshop"."""
    return "".join(filter(str.isalnum, str(name or "").casefold()))


def _contents(path: Path, encoding: str | None = None) -> tuple[dict[type, Any], bool]:
    """A file's content by the type that a reader takes, and whether its encoding was guessed."""
    data = read_bytes(path)
    text, guessed = decode(path, data, encoding)
    return {bytes: data} if text is None else {bytes: data, str: text}, guessed


def _recordable(options: dict[str, Any]) -> dict[str, Any]:
    """The options that a result can record. It can name a file, but cannot hold a data frame."""
    plain = {key: str(v) if isinstance(v, PathLike) else v for key, v in options.items()}
    return {key: copy.copy(value) for key, value in plain.items() if _is_plain(value)}


def _is_plain(value: Any) -> bool:
    """Whether a value is a number, a text, or a list or a dict of texts."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(item, str) for item in value)
    return isinstance(value, str | int | float)


def recorded_options(path: Location) -> dict[str, Any]:
    """The problem's options that the JSON result at `path` records; empty for any other file."""
    options = (document_at(Path(path)) or {}).get("options")
    if not isinstance(options, dict):
        return {}
    for key in options:
        if key in ("self", "registry"):
            raise InputError(f"{path}: {key[:40]!r} cannot be among the options")
    return options


def solution_of(problem: Problem, source: Any) -> tuple[Any, float | None]:
    """Get a solution of `problem` from `source`, which is a `Result`, a solution or a path.

    Returns the solution, and the cost that a JSON file states for it or else None.
    """
    if isinstance(source, result.Result):
        if source.problem is problem:
            return source.solution, None
        return problem.carry_over(source.solution, source.problem), None
    if not isinstance(source, str | PathLike):
        return source, None
    contents, _ = _contents(Path(source))
    document = _document(Path(source), contents.get(str, ""))
    try:
        if document is None:
            return _parsed_solution(problem, contents), None
        stated = document.get("cost")
        if not isinstance(stated, int | float | None) or abs(stated or 0) > sys.float_info.max:
            raise InputError(f"the cost must be a number, not {repr(stated)[:40]}")
        return problem.decode(document), stated
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _parsed_solution(problem: Problem, contents: dict[type, Any]) -> Any:
    for reader in Registry.discover().each("reader"):
        if reader.parse_solution and reader.takes in contents:
            solution = reader.parse_solution(problem, contents[reader.takes])
            if solution is not None:
                return solution
    if str not in contents:
        raise InputError("this is not a text file, nor a solution in any other known format")
    return problem.parse_solution(contents[str])


def document_at(path: Path) -> dict[str, Any] | None:
    """The parsed JSON result in a file, or None if the file is of another kind."""
    return _document(path, _contents(path)[0].get(str, ""))


def _document(path: Path, text: str) -> dict[str, Any] | None:
    """The parsed JSON result, or None if the text does not begin like one."""
    if not text.lstrip().startswith("{"):
        return None
    try:
        document: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from None
    if (version := document.get("format", result.FORMAT)) != result.FORMAT:
        raise InputError(f"{path}: the format is {version!r}; this tabukit reads {result.FORMAT!r}")
    return document
