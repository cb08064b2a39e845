"""The predicates that the compiler generates: their names, clauses and origins."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from fpl.base.source import Span
from fpl.core.clauses import (
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    operands,
    rebuilt,
    subterms,
)
from fpl.core.clauses import variables as variables_of
from fpl.core.unification import renamed
from fpl.prolog.first_order.formulas import CONTROL, call, conjunction, parts

_LONGEST_BODY = 64


class GeneratedClauses:
    def __init__(self, terms: Iterable[Term]) -> None:
        """No generated name occurs in `terms`."""
        self._taken = {each.name for each in subterms(*terms) if isinstance(each, Compound)}
        self._counts: dict[str, int] = {}
        self._merged: dict[str, str] = {}
        self._clauses: list[Clause] = []
        self._origins: dict[str, str] = {}

    def name(self, source: str, role: str, origin: str = "") -> str:
        stem = f"{source if re.fullmatch(r'[a-z][a-zA-Z0-9_]*', source) else 'goal'}_{role}"
        name = stem
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        self._origins[name] = origin
        return name

    def add(self, head: Compound, body: Term, span: Span | None) -> None:
        self._clauses.append(tidied(Clause(head, body, span)))

    def sequence(self, goals: Sequence[Term], shared: Sequence[Term], source: str, span: Span | None) -> Term:
        """The conjunction of goals that have only `shared` in common. A long one is split into predicates."""
        while len(goals) > _LONGEST_BODY:
            pieces = [
                conjunction(*goals[at : at + _LONGEST_BODY]) for at in range(0, len(goals), _LONGEST_BODY)
            ]
            goals = [self.named(piece, shared, source, "part", span) for piece in pieces]
        return conjunction(*goals)

    def named(self, goal: Term, shared: Sequence[Term], source: str, role: str, span: Span | None) -> Term:
        """A call of a new predicate that stands for the goal (a definitional extension)."""
        used = set(variables_of(goal))
        name = self.name(source, role, f"A part of {source}{place(span)}.")
        head = call(name, *(each for each in shared if each in used), span=span)
        self.add(head, goal, span)
        return head

    def merge(self, one: str, other: str) -> None:
        """Make two continuation predicates one. Their continuation functions differ, so nothing mixes."""
        one, other = self._final(one), self._final(other)
        if one != other:
            self._merged[one] = other

    def _final(self, name: str) -> str:
        while name in self._merged:
            name = self._merged[name]
        return name

    def write(self, program: ClauseProgram) -> dict[Indicator, str]:
        """Add the clauses to a program, and give each predicate's origin."""

        def final(part: Term) -> Term:
            if isinstance(part, Compound) and part.name in self._merged:
                return Compound(self._final(part.name), part.arguments, part.span)
            return part

        comments = {}
        for clause in self._clauses:
            whole = call(":-", clause.head, clause.body)
            head, body = parts(renamed(rebuilt(whole, final)), ":-", 2)
            assert isinstance(head, Compound)
            program.add(Clause(head, body, clause.span))
            comments[head.indicator] = self._origins[head.name]
        return comments


def tidied(clause: Clause) -> Clause:
    """Branches that have a variable in common with nothing else each get their own, as Prolog likes."""

    def apart(goal: Term, outside: set[Variable]) -> Term:
        if not isinstance(goal, Compound) or goal.indicator not in CONTROL:
            return goal
        if goal.name == ";":
            left, right = goal.arguments
            return call(";", apart(left, outside), apart(renamed(right, outside), outside), span=goal.span)
        pieces = operands(goal, ",") if goal.name == "," else goal.arguments
        counts = Counter(each for piece in pieces for each in variables_of(piece))
        shared = outside | {each for each, count in counts.items() if count > 1}
        done = [apart(each, shared) for each in pieces]
        return joined(done, ",", "true") if goal.name == "," else call(goal.name, *done, span=goal.span)

    return Clause(clause.head, apart(clause.body, set(variables_of(clause.head))), clause.span)


def place(span: Span | None) -> str:
    return "" if span is None else f", from {span}"
