"""Reads a sheet without those of its columns that cannot be understood, if they are optional.

The first release ignored every column that it did not know, and its sheets must keep working. So
a column that it ignored is optional, unless the user asks for it. If the tables are refused, they
are read again without the optional columns that are at fault, and each of those gets a warning.
"""

import copy
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from tabukit import InputError
from tabukit.plugins.sheets.columns.constraint_fields import ConstraintFields
from tabukit.plugins.sheets.columns.optional import OptionalColumn, optional_columns
from tabukit.plugins.sheets.problem.builder import ProblemBuilder
from tabukit.plugins.sheets.problem.inputs import Inputs
from tabukit.routing import RoutingProblem
from tabukit.tools import Findings

LeftOut = Mapping[OptionalColumn, str]  # each column that is not read, with the reason


class _Attempt:
    """One reading of the tables. It has either a `problem`, or a `refusal` and its `errors`.

    A failure that is not about the tables' content, such as a road server's, is raised at once.
    """

    def __init__(
        self,
        inputs: Inputs,
        name: str,
        fields: ConstraintFields,
        earlier: Findings,
        left_out: LeftOut,
    ) -> None:
        self.left_out = left_out
        self.problem: RoutingProblem | None = None
        self.refusal = InputError()
        self.optional: list[OptionalColumn] = []
        findings = copy.deepcopy(earlier)
        for column, reason in left_out.items():
            column.warn(findings, reason)
        builder = None
        try:
            builder = ProblemBuilder(inputs.without(left_out), findings)
            self.problem = builder.build(name, fields)
        except InputError as refusal:
            if not findings.errors:
                raise
            self.refusal = refusal
            if builder is not None:
                asked_for = inputs.options.fields_asked_for
                self.optional = optional_columns(builder.tables.by_role, fields, asked_for)
        self.errors = findings.errors

    def named_columns(self) -> LeftOut:
        """The optional columns of rules in which a cell has an error."""
        named = {}
        for column in self.optional:
            errors = [error for error in self.errors if column.has(error)]
            if errors and not column.defines_stops:
                more = f", and {len(errors) - 1:,} more like it" if len(errors) > 1 else ""
                named[column] = column.explain(errors[0]) + more
        return named


Read = Callable[[LeftOut], _Attempt]


def read(inputs: Inputs, name: str, fields: ConstraintFields, findings: Findings) -> RoutingProblem:
    """The problem, without the optional columns that would have it refused.

    `findings` has what gathering the `inputs` found. Tables without errors are read only once.
    """

    def attempt(left_out: LeftOut) -> _Attempt:
        return _Attempt(inputs, name, fields, findings, left_out)

    first = latest = attempt({})
    while named := latest.named_columns():
        latest = attempt({**latest.left_out, **named})
    if latest.problem is not None:
        return latest.problem
    if (problem := _find_by_trial(attempt, latest)) is not None:
        return problem
    # Report only what stands in the way, but no error that leaving out a column has caused.
    raise (latest if set(latest.errors) <= set(first.errors) else first).refusal


def _find_by_trial(attempt: Read, failed: _Attempt) -> RoutingProblem | None:
    """The problem, where errors name no optional column; None if no such column is at fault.

    A break that has no window is such an error. All optional columns are left out, and then put
    back as far as the tables stay readable. Those that define the stops go only if they must.
    """
    rules = [column for column in failed.optional if not column.defines_stops]
    for suspects in dict.fromkeys(filter(None, (tuple(rules), tuple(failed.optional)))):
        if attempt({**failed.left_out, **dict.fromkeys(suspects, "")}).problem is not None:
            return attempt(_put_back(attempt, failed.left_out, suspects)).problem
    return None


def _put_back(attempt: Read, known: LeftOut, suspects: Iterable[OptionalColumn]) -> LeftOut:
    """The `known` faulty columns, and those of the `suspects` that cannot be put back."""
    left_out = {**known, **dict.fromkeys(suspects, "")}

    def is_put_back(columns: list[OptionalColumn]) -> bool:
        trial = attempt({key: reason for key, reason in left_out.items() if key not in columns})
        for column in columns:
            if trial.problem is None:
                left_out[column] = column.explain(trial.errors[0])
            else:
                del left_out[column]
        return trial.problem is not None

    # The columns of one rule may need each other, so they are first tried together.
    pending = []
    for rule in _grouped(suspects, lambda column: column.rule):
        if not is_put_back(rule):
            pending += _grouped(rule, lambda column: column.part)
    # A part may need another that comes later, so this repeats until none can be put back.
    while len(rest := [part for part in pending if not is_put_back(part)]) < len(pending):
        pending = rest
    return left_out


def _grouped(
    columns: Iterable[OptionalColumn], key: Callable[[OptionalColumn], str]
) -> list[list[OptionalColumn]]:
    groups = defaultdict(list)
    for column in columns:
        groups[key(column)].append(column)
    return list(groups.values())
