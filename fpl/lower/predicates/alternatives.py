"""The clauses that remain to be tried, and how little of the input they need.

What remains is a lazy call, which keeps its arguments. With the whole input it would keep all of a tree
while the left half is searched. So where the input is known to fit, it gets only the parts that it reads.

    in(y, node(l, _, _)) :- in(y, l)       in_oi(node(l, y, r), rest) = in_oi(l, in_oi_else(y, r, rest))
    in(y, node(_, y, _))                   in_oi_else(y, r, rest) = [y | in_oi_else_2(r, rest)]
    in(y, node(_, _, r)) :- in(y, r)       in_oi_else_2(r, rest) = in_oi(r, rest)
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.clauses import Term, Variable, functor, shape, substituted, variables
from fpl.lower.predicates.procedures import Action, variables_read

# Each clause is compared with all that follow it.
_MOST_CLAUSES = 30


class Alternative(NamedTuple):
    """A clause, or facts with the same inputs. `excludes_later`: once its guards hold, no other applies."""

    patterns: Sequence[Term]
    actions: Sequence[Action]
    answers: Sequence[Sequence[Term]]
    span: Span
    excludes_later: bool

    @property
    def variables_read(self) -> set[Variable]:
        return set(variables_read(self.actions, (term for each in self.answers for term in each)))


class Narrowing(NamedTuple):
    """`inputs` are variables of `patterns`, and `fitting` have patterns for those. `others` cannot match."""

    patterns: Sequence[Term]
    inputs: Sequence[Term]
    fitting: deque[Alternative]
    others: deque[Alternative]


def narrowed(clause: Alternative, remaining: Sequence[Alternative]) -> Narrowing | None:
    """What remains for an input that fits the clause's head, or `None` unless that decides every head."""
    if len(remaining) > _MOST_CLAUSES:
        return None
    patterns = clause.patterns
    known = shape(patterns)
    fitting: list[Alternative] = []
    others: deque[Alternative] = deque()
    for each in remaining:
        if shape(each.patterns) == known:
            fitting.append(each)
        elif any(map(_clash, patterns, each.patterns)):
            others.append(each)
        else:
            return None
    read = dict(sorted({position: name for each in fitting for position, name in _read(each)}.items()))
    # A part that this clause does not name is called what a later one calls it.
    own = variables(*patterns)
    unnamed = {each for each in own if each.name == "_"} - clause.variables_read
    names = {own[position]: Variable(name) for position, name in read.items() if own[position] in unnamed}
    patterns = [substituted(each, names) for each in patterns]

    def parts(patterns: Sequence[Term]) -> list[Term]:
        every = variables(*patterns)
        return [every[position] for position in read]

    narrow = deque(each._replace(patterns=parts(each.patterns)) for each in fitting)
    return Narrowing(patterns, parts(patterns), narrow, others) if fitting else None


def _clash(one: Term, other: Term) -> bool:
    return not (isinstance(one, Variable) or isinstance(other, Variable)) and functor(one) != functor(other)


def _read(alternative: Alternative) -> list[tuple[int, str]]:
    """The position and name of each variable of its patterns that it needs."""
    read = alternative.variables_read
    numbered = enumerate(variables(*alternative.patterns))
    return [(position, each.name) for position, each in numbered if each in read]
