"""Warnings of equations that can never apply. Each rests on a proof: a search that runs out gives none."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from fpl.base.diagnostics import Diagnostic, Label, warning
from fpl.checks.conditions.congruence import solutions
from fpl.checks.matching.boxes import Search
from fpl.checks.matching.comparisons import is_impossible
from fpl.checks.matching.sequentiality import input_path, plain_rows
from fpl.core.builtins import COMPARE
from fpl.core.flat.decision_tables import DecisionTable
from fpl.core.flat.match_trees import Accept, FlatEquation, Race, Scan, Test, subtrees
from fpl.core.flat.program import Definition

_FUEL_PER_ROW = 300
_SPARE_FUEL = 100_000
# Relating one guard to another is slow, and is done only so often for a symbol.
_MOST_QUESTIONS = 300
_FEW_EQUATIONS = 30
_MOST_LABELS = 4


def dead_equations(definition: Definition) -> Iterator[Diagnostic]:
    if len(definition.equations) == 1 and any(map(is_impossible, definition.equations[0].tests)):
        return  # a lone equation with the guard `false` is how to define a symbol nowhere
    prover = _Prover(definition)
    for equation in definition.equations:
        start, span = f"this equation of `{definition.symbol.name}` can never apply", equation.source.span
        if prover.is_contradictory(equation):
            message = f"{start}: no call passes all its patterns and guards"
            yield warning("unreachable", span, message, hint="correct its guards, or remove it")
        elif equation.source.otherwise and (above := prover.shadows(equation)) is not None:
            takers = "an equation above takes" if len(above) == 1 else "the equations above take"
            labels = [Label(each.source.span, "this comes first") for each in above[:_MOST_LABELS]]
            hint = "`otherwise` gets only the calls that those above reject: move it up, or remove it"
            yield warning("unreachable", span, f"{start}: {takers} all its calls", *labels, hint=hint)


def _is_plain(test: Test) -> bool:
    """Whether it only holds a part of the inputs against constants. A table says all there is of those."""
    subject = test.subject
    is_comparison = subject.operation is COMPARE and subject.operands[1].is_data
    return bool(input_path(subject.operands[0] if is_comparison else subject))


class _Prover:
    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.is_small = len(definition.equations) <= _FEW_EQUATIONS
        self.questions = 0
        self.accepted: set[FlatEquation] = set()
        self.undecided: set[FlatEquation] = set()
        for tree in subtrees(definition.tree):
            if isinstance(tree, Accept):
                self.accepted.add(tree.equation)
            elif isinstance(tree, Race | Scan):
                self.undecided.update(row.equation for row in tree.rows)
        if scan := definition.scan:
            self.undecided.update(row.equation for row in scan.table_rows)

    def is_in_tree(self, equation: FlatEquation) -> bool:
        return equation in self.accepted or equation in self.undecided

    def may_pass(self, tests: Sequence[Test]) -> bool:
        return next(solutions(self.definition.graph, tests), None) is not None

    def is_contradictory(self, equation: FlatEquation) -> bool:
        tests = equation.tests
        if not equation.source.guards:
            return False
        if not (self.is_in_tree(equation) or equation.source.otherwise):
            return True
        if (self.is_small or len(tests) > 1) and not all(map(_is_plain, tests)):
            return not self.may_pass(tests)
        return len(tests) > 1 and not all(DecisionTable([tests]).boxes[0].values())

    def shadows(self, equation: FlatEquation) -> list[FlatEquation] | None:
        """Equations above that leave this one no call, or `None` if it may have one."""
        is_plainly_reached = (
            equation is self.definition.equations[-1] and equation in self.accepted and not equation.tests
        )
        found = None if is_plainly_reached else self.covering_rows(equation)
        if found is None and equation.position < _FEW_EQUATIONS:
            found = self.covering_guards(equation)
        if found is None:
            return None if self.is_in_tree(equation) else []
        return sorted(found, key=lambda each: each.position)

    @cached_property
    def table(self) -> tuple[Search, list[FlatEquation], dict[FlatEquation, list[int]], int]:
        """A search, each row's equation, each equation's rows, and the rows that can help to cover others."""
        rows = plain_rows(self.definition.graph, self.definition.equations)
        table = DecisionTable(row.tests for row in rows)
        numbers: dict[FlatEquation, list[int]] = {}
        for number, row in enumerate(rows):
            numbers.setdefault(row.equation, []).append(number)
        # What no other row looks at can always be chosen to refute this one.
        alone = {
            users[0]
            for column, users in enumerate(table.users)
            if len(users) == 1 and column in table.samples
        }
        useful = table.all_rows - sum(1 << row for row in alone)
        return Search(table, _SPARE_FUEL), [row.equation for row in rows], numbers, useful

    def covering_rows(self, equation: FlatEquation) -> Iterable[FlatEquation] | None:
        search, owners, numbers, useful = self.table
        used: set[int] = set()
        for row in numbers.get(equation, ()):
            # One hard row must not use up what the others need.
            saved = max(search.fuel, 0) // 2
            search.fuel = saved + _FUEL_PER_ROW
            above = useful & ((1 << numbers[equation][0]) - 1)
            point = next(search.uncovered(search.table.boxes[row], above), None)
            is_covered = point is None and search.fuel > 0
            search.fuel = min(search.fuel + saved, _SPARE_FUEL)
            if not is_covered:
                return None
            used |= search.used
        return {owners[row] for row in used}

    def covering_guards(self, equation: FlatEquation) -> Iterable[FlatEquation] | None:
        """Tries each way to refute the equations above, with all that the checker knows of guards."""
        above = self.definition.equations[: equation.position]
        if all(_is_plain(test) for each in (*above, equation) for test in each.tests):
            return None
        used = set()
        pending = [(0, equation.tests)]
        while pending:
            done, tests = pending.pop()
            self.questions += 1
            if self.questions > _MOST_QUESTIONS:
                return None
            if not self.may_pass(tests):
                continue
            while done < len(above) and not self.may_pass(tests + above[done].tests):
                done += 1
                self.questions += 1
            if done == len(above):
                return None
            used.add(above[done])
            rival = above[done].tests
            for count, test in reversed(list(enumerate(rival))):
                pending.append((done + 1, (*tests, *rival[:count], test._replace(negated=not test.negated))))
        return used
