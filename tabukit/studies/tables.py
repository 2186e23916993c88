"""A comparison as Markdown and as CSV."""

import csv
import io
import os
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

from tabukit.studies.inference import CONFIDENCE, Estimate, estimate
from tabukit.tools import printable

if TYPE_CHECKING:
    from tabukit.studies.comparison import Comparison


def report(study: "Comparison") -> str:
    """The tables and notes as Markdown. Letters stand for recipes whose names are too long."""
    heads = names = list(study.recipes)
    if sum(map(len, names)) > 64 and len(names) <= len(ascii_uppercase):
        heads = list(ascii_uppercase[: len(names)])
        names = [f"{letter}: {name}" for letter, name in zip(heads, names)]
    tables = [_by_instance(study, heads), _by_recipe(study, names)]
    if study.contrasts:
        tables.append(_contrasts(study, names))
    notes = (textwrap.fill(note, 100, break_on_hyphens=False) for note in _notes(study))
    return "\n\n".join([*tables, *notes])


def _by_instance(study: "Comparison", heads: list[str]) -> str:
    rows = []
    for name, reference in study.references.items():
        shown = f"{reference.cost:.10g}" + f" at rank {reference.rank:g}" * bool(reference.rank)
        cells = (_cell(study, name, recipe) for recipe in study.recipes)
        rows.append([name, shown.replace("nan", "none"), *cells])
    return markdown(["gap, %", "reference", *heads], rows)


def _cell(study: "Comparison", instance: str, recipe: str) -> str:
    """A recipe's mean gap on an instance, or a tally of its runs if some have no gap."""
    runs = study.of(instance, recipe)
    reference = study.references[instance]
    gaps = [gap for run in runs if (gap := study.gap(run)) is not None]
    if len(gaps) == len(runs):
        return _spread(estimate(gaps))
    words = [f"{len(gaps)} at {fmean(gaps):z.2f}%"] if gaps else []
    rest = [run for run in runs if run.feasible and study.gap(run) is None]
    for rank in sorted({run.rank for run in rest}):
        costs = [run.cost for run in rest if run.rank == rank]
        excess = rank - reference.rank
        words.append(
            f"{len(costs)} at " + (f"rank {excess:+g}" if excess else f"cost {fmean(costs):g}")
        )
    infeasible = sum(not run.feasible for run in runs)
    return ", ".join(words + [f"{infeasible} infeasible"] * bool(infeasible))


def _by_recipe(study: "Comparison", names: list[str]) -> str:
    ranked = any(run.rank for run in study.runs)
    rows = []
    for name, one in zip(names, study.summaries.values()):
        ranks = [one.other_rank, _spread(Estimate(one.excess_rank, None, 0), "+z.2f")] * ranked
        counts = one.gap.size, one.runs, one.infeasible
        rows.append([name, _spread(one.gap, "z.3f"), *counts, *ranks, f"{one.seconds:.2f}"])
    header = ["recipe", "mean gap, %", "instances", "runs", "infeasible"]
    return markdown([*header, *["other rank", "mean excess"] * ranked, "seconds"], rows)


def _contrasts(study: "Comparison", names: list[str]) -> str:
    rows = []
    for name, one in zip(names[1:], study.contrasts.values()):
        verdict = "undecided"
        if one.adjusted_p < 1 - CONFIDENCE:
            verdict = "better" if one.favored else "worse"
        change = _spread(one.difference, "+z.3f"), one.difference.size
        tally = f"{one.wins}/{one.ties}/{one.losses}"
        rows.append([name, *change, tally, f"{one.adjusted_p:.2g}", verdict])
    header = ["change in gap", "instances", "won/tied/lost", "p", "verdict"]
    return markdown([f"against {names[0]}", *header], rows)


def _notes(study: "Comparison") -> Iterator[str]:
    own = [name for name, reference in study.references.items() if not reference.given]
    source = "the best-known values"
    if len(own) == len(study.instances):
        source = "the best result of this study on each instance"
    elif own:
        source += f", but from this study's best where none applies: {listed(own)}"
    yield (
        f"Gaps are measured from {source}. ± gives a 95% interval by Student's t: over seeds in "
        "the first table, and over instances elsewhere."
    )
    complete = study.mean_gaps(*study.recipes)
    if missing := [name for name in study.instances if name not in complete]:
        yield (
            f"The mean gaps leave out {len(missing)} of {len(study.instances)} instances, for "
            f"every recipe alike: {listed(missing)}. Some run there has no gap: it is infeasible, "
            "its rank (the vehicles, when they come first) is not the reference's, or the "
            "reference is 0."
        )
    if count := len(study.contrasts):
        corrected = f", with Holm's correction for {count} comparisons" * (count > 1)
        yield (
            f"p is from Wilcoxon's signed-rank test, two-sided{corrected}. It pairs all instances: "
            "feasibility decides first, then rank, then cost."
        )
        needed = next(n for n in range(1, 64) if count * 2 ** (1 - n) < 1 - CONFIDENCE)
        if len(study.instances) < needed:
            yield f"A verdict takes {needed} instances at least, however many seeds there are."


def _spread(value: Estimate, style: str = "z.2f") -> str:
    """An estimate as text, such as "0.40 ± 0.12"."""
    if value.mean is None:
        return "none"
    margin = "" if value.margin is None else f" ± {value.margin:{style.lstrip('+')}}"
    return f"{value.mean:{style}}{margin}"


def listed(names: Sequence[str]) -> str:
    """The first eight names, escaped, and the number of the rest."""
    return ", ".join(map(_escaped, names[:8])) + f" and {len(names) - 8} more" * (len(names) > 8)


def _escaped(text: str) -> str:
    """Escape a user's text, so that it controls neither a terminal nor a Markdown page."""
    return re.sub(r"([\\|<\[`*$])", r"\\\1", printable(text))


def markdown(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A Markdown table, padded so that it also reads well in a terminal."""
    cells = [[_escaped(str(cell)) for cell in row] for row in (header, *rows)]
    first, *widths = (max(4, *map(len, column)) for column in zip(*cells))
    cells.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    lines = ([name.ljust(first), *map(str.rjust, rest, widths)] for name, *rest in cells)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def runs_csv(study: "Comparison", folder: Path) -> bytes:
    rows = []
    for run in study.runs:
        reference = study.references[run.instance]
        row = {name: getattr(run, name) for name in ("instance", "recipe", "seed", "feasible")}
        row |= {"rank": run.rank if run.feasible else None, "cost": run.cost, "gap": study.gap(run)}
        row |= {"reference_rank": reference.rank, "reference_cost": reference.cost}
        row |= {"iterations": run.iterations, "seconds": round(run.seconds, 3)}
        row |= {name: value for name, value in run.figures.items() if name not in row}
        rows.append(row | {"plan": run.plan and os.path.relpath(run.plan, folder)})
    return _csv(rows)


def summary_csv(study: "Comparison") -> bytes:
    rows = []
    for recipe, summary in study.summaries.items():
        row: dict[str, Any] = {"recipe": recipe}
        contrast = study.contrasts.get(recipe)
        for name, value in (summary._asdict() | (contrast._asdict() if contrast else {})).items():
            if isinstance(value, Estimate):
                row |= dict(zip((name, f"{name}_margin", f"{name}_instances"), value))
            else:
                row[name] = value
        rows.append(row)
    return _csv(rows)


def _csv(rows: list[dict[str, Any]]) -> bytes:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    stream = io.StringIO()
    lines: list[list[Any]] = [columns, *([row.get(name) for name in columns] for row in rows)]
    csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_field, one) for one in lines)
    return stream.getvalue().encode("utf-8-sig", "backslashreplace")


def _field(value: Any) -> Any:
    """A value for a CSV cell. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, str):  # a locale may split cells at semicolons, inside quotes too
        return re.sub(r'^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@])', "'", value)
    return None if value != value else value  # NaN becomes an empty cell
