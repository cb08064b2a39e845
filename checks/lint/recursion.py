"""Finds ordinary predicates whose search may go round for ever, and that would end as tables.

A call that takes a value apart, counts, or builds a list of what it has seen may be on its way to an end.
Only the others are looked at. They go round if they come first in their clauses, or if an argument follows
facts that have a cycle. The facts of an `extern pred` may have one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from fpl.base.components import components
from fpl.base.diagnostics import Diagnostic, Label, warning
from fpl.core.sorted.modules import SortedClause, SortedModule
from fpl.core.sorted.terms import (
    Call,
    FirstOrder,
    Items,
    Occurrence,
    SortedTerm,
    Text,
    Variable,
    is_relation_call,
    subterms,
)
from fpl.core.sorts import Constructor, Predicate, holds_functions

# How many predicates may stand between a recursion and the facts that it follows, and how many links in all.
_DEEPEST, _MOST_LINKS = 3, 5000
_MOST_VALUES_SHOWN = 6


class _Step(NamedTuple):
    """A clause's call of a predicate, as a plain goal, and the goals that may have run before it."""

    clause: SortedClause
    call: Call
    before: Sequence[SortedTerm]

    @property
    def head(self) -> Call:
        return self.clause.head

    def kept(self) -> set[Variable]:
        """The arguments that are passed on as they came."""
        pairs = zip(self.head.parts, self.call.parts, strict=False)
        return _variables([new for old, new in pairs if _variable(old) and _variable(old) is _variable(new)])


class _Link(NamedTuple):
    """A value goes from one place to another: as it is, or by a `goal` on facts. An extern has no `pairs`."""

    source: Hashable
    target: Hashable
    step: _Step
    goal: Call | None = None
    pairs: Sequence[tuple[str, str]] | None = None


def find_endless_recursion(module: SortedModule) -> Iterator[Diagnostic]:
    clauses: dict[object, list[SortedClause]] = defaultdict(list)
    for clause in module.clauses:
        if clause.is_sound:
            clauses[clause.head.symbol].append(clause)
    steps = [
        step
        for symbol, group in clauses.items()
        if isinstance(symbol, Predicate) and symbol.kind == "clauses"
        if not any(map(holds_functions, symbol.inputs))
        for clause in group
        if len(clause.parts) > 1
        for step in _steps(clause)
        if not _may_advance(step)
    ]
    for recursion in _recursions(steps):
        if first := _recursions([each for each in recursion if not each.before and _asks_again(each)]):
            step = first[0][0]
            yield _warning(step, "is left-recursive: this call comes back to it before anything has changed")
        elif found := _Flow(clauses).along_facts(recursion):
            yield found


def _warning(step: _Step, fault: str, *labels: Label) -> Diagnostic:
    name = step.head.symbol.name
    hint = f"declare it as `table pred {name}`, which gives each answer once and ends if they are finite"
    return warning("recursion", step.call.span, f"`{name}` {fault}", *labels, hint=hint)


def _cyclic(edges: Iterable[tuple[Hashable, Hashable]]) -> dict[Hashable, int]:
    """A number for each node. An edge is on a cycle if its ends have the same."""
    graph: dict[Hashable, list[Hashable]] = {}
    for source, target in edges:
        graph.setdefault(source, []).append(target)
        graph.setdefault(target, [])
    return {node: number for number, members in enumerate(components(graph)) for node in members}


def _recursions(steps: Sequence[_Step]) -> list[list[_Step]]:
    numbers = _cyclic((each.head.symbol, each.call.symbol) for each in steps)
    groups: dict[int, list[_Step]] = defaultdict(list)
    for step in steps:
        if numbers[step.head.symbol] == numbers[step.call.symbol]:
            groups[numbers[step.head.symbol]].append(step)
    return list(groups.values())


def _is_atom(term: SortedTerm) -> bool:
    return isinstance(term, Call) and isinstance(term.symbol, Predicate)


def _goals(roots: Sequence[SortedTerm]) -> Iterator[SortedTerm]:
    """Those of all alternatives, in their order. A negation is one goal."""
    pending = [*reversed(roots)]
    while pending:
        goal = pending.pop()
        if isinstance(goal, FirstOrder) and goal.operator in (",", ";", "exists"):
            pending += reversed(goal.parts)
        else:
            yield goal


def _steps(clause: SortedClause) -> Iterator[_Step]:
    pending: list[tuple[SortedTerm, list[SortedTerm]]] = [
        (FirstOrder(",", [], clause.parts[1:], clause.span), [])
    ]
    while pending:
        goal, before = pending.pop()
        if isinstance(goal, Call) and _is_atom(goal):
            yield _Step(clause, goal, before)
        elif isinstance(goal, FirstOrder) and goal.operator in (",", ";", "exists"):
            for place in reversed(range(len(goal.parts))):
                pending.append((goal.parts[place], before + goal.parts[:place] * (goal.operator != ";")))


def _variable(term: SortedTerm) -> Variable | None:
    return term.variable if isinstance(term, Occurrence) else None


def _variables(terms: Sequence[SortedTerm]) -> set[Variable]:
    return {each.variable for each in subterms(terms) if isinstance(each, Occurrence)}


def _is_pattern(term: SortedTerm) -> bool:
    return isinstance(term, Items) or (isinstance(term, Call) and isinstance(term.symbol, Constructor))


def _may_advance(step: _Step) -> bool:
    """Whether an argument is a part of a value, is built or computed, is compared, or is a new constant."""
    clause, call, before = step
    moved = _variables([each for each in clause.head.parts if _is_pattern(each)])
    for goal in _goals(clause.parts[1:]):
        if isinstance(goal, FirstOrder) and goal.operator == "=":
            if is_relation_call(goal.parts[0]):
                moved |= _variables(goal.parts[1:])
            elif not all(map(_variable, goal.parts)):
                moved |= _variables([each for each in goal.parts if _variable(each) or _is_pattern(each)])
    for goal in _goals(before):
        if not (_is_atom(goal) or isinstance(goal, FirstOrder)) and len(compared := _variables([goal])) > 1:
            moved |= compared
    moved -= step.kept()
    pairs = zip(clause.head.parts, call.parts, strict=False) if call.symbol is clause.head.symbol else ()
    if any(not _variables([old, new]) and _text(old) != _text(new) for old, new in pairs):
        return True
    return any(
        each.variable in moved if isinstance(each, Occurrence) else bool(_variables([each]))
        for each in call.parts
    )


def _asks_again(step: _Step) -> bool:
    """For a first goal. One that only counts, as in `nat(n + 1) :- nat(n)`, is meant to be endless."""
    head, call = step.head, step.call
    constants = [place for place, each in enumerate(call.parts) if not _variable(each)]
    if any(
        place >= len(head.parts) or _text(call.parts[place]) != _text(head.parts[place])
        for place in constants
    ):
        return False
    new = _variables(call.parts) - set(map(_variable, head.parts))
    computing = [each for each in _goals(step.clause.parts[1:]) if not _is_atom(each)]
    return not new or bool(new - _variables([*head.parts, *computing]))


def _text(term: SortedTerm) -> str:
    return f'"{term.text}"' if isinstance(term, Text) else term.span.text


class _Flow:
    """How values get from the arguments of a recursion's predicates to those of its calls."""

    def __init__(self, clauses: dict[object, list[SortedClause]]) -> None:
        self.clauses = clauses
        self.links: list[_Link] = []

    def along_facts(self, recursion: Sequence[_Step]) -> Diagnostic | None:
        members = {each.head.symbol for each in recursion}
        for step in recursion:
            head, call = step.head, step.call
            goals = [each for each in _goals(step.before) if isinstance(each, Call) and _is_atom(each)]
            goals = [each for each in goals if each.symbol not in members]
            ends: dict[Hashable, SortedTerm] = {
                (call.symbol, place): each for place, each in enumerate(call.parts)
            }
            for place, start in enumerate(head.parts):
                self.follow(step, (head.symbol, place), start, goals, ends, step.kept(), 0)
        numbers = _cyclic((each.source, each.target) for each in self.links)
        links = [each for each in self.links if numbers[each.source] == numbers[each.target]]
        for link in links:
            if link.goal and link.pairs is None:
                fault = (
                    f"follows the facts of `{link.goal.symbol.name}`, and may never end if they have a cycle"
                )
                return _warning(link.step, fault, Label(link.goal.span, "these facts come from outside"))
        return _written_cycle(links)

    def follow(
        self,
        step: _Step,
        source: Hashable,
        start: SortedTerm,
        goals: Sequence[Call],
        ends: dict[Hashable, SortedTerm],
        barred: set[Variable],
        depth: int,
    ) -> None:
        """Link the `source`, whose term is `start`, to those `ends` that the goals give from it."""
        if not (first := _variable(start)):
            return
        places: dict[Variable | None, Hashable] = {first: object()}
        self.links.append(_Link(source, places[first], step))
        nearest: set[Variable | None] = {first}
        while nearest and len(self.links) < _MOST_LINKS:
            closed = {None, *places, *barred}
            for goal in goals:
                names = list(map(_variable, goal.parts))
                for given in (place for place, each in enumerate(names) if each in nearest):
                    for wanted in (place for place, each in enumerate(names) if each not in closed):
                        target = places.setdefault(names[wanted], object())
                        self.cross(_Link(places[names[given]], target, step, goal), given, wanted, depth)
            nearest = places.keys() - closed
        self.links += [
            _Link(places[_variable(term)], end, step)
            for end, term in ends.items()
            if _variable(term) in places
        ]

    def cross(self, link: _Link, given: int, wanted: int, depth: int) -> None:
        """From one argument of the link's goal to another."""
        goal = link.goal
        assert goal and isinstance(goal.symbol, Predicate)
        if goal.symbol.kind == "facts":
            return self.links.append(link)
        constants = [(place, _text(each)) for place, each in enumerate(goal.parts) if not _variables([each])]
        pairs = []
        for clause in self.clauses.get(goal.symbol, ()):
            parts = clause.head.parts
            if len(clause.parts) == 1 and not (_variable(parts[given]) or _variable(parts[wanted])):
                if all(_text(parts[place]) == text for place, text in constants) and not any(
                    _is_pattern(each) and _variables([each]) for each in (parts[given], parts[wanted])
                ):
                    pairs.append((_text(parts[given]), _text(parts[wanted])))
            elif depth < _DEEPEST:
                body = list(_goals(clause.parts[1:]))
                if len(atoms := [each for each in body if isinstance(each, Call) and _is_atom(each)]) == len(
                    body
                ):
                    ends = {link.target: parts[wanted]}
                    self.follow(link.step, link.source, parts[given], atoms, ends, set(), depth + 1)
        if pairs:
            self.links.append(link._replace(pairs=pairs))


def _written_cycle(links: Sequence[_Link]) -> Diagnostic | None:
    """A node is a place with a value. Places that values pass between as they are count as one."""
    same = _cyclic(
        edge
        for each in links
        for edge in (
            [(each.source, each.source), (each.target, each.target)] if each.goal else [each[:2], each[1::-1]]
        )
    )
    edges = [
        ((same[link.source], old), (same[link.target], new), link)
        for link in links
        for old, new in link.pairs or ()
    ]
    numbers = _cyclic(each[:2] for each in edges)
    onward = {
        source: (target, link)
        for source, target, link in reversed(edges)
        if numbers[source] == numbers[target]
    }
    if not onward:
        return None
    node, path = next(reversed(onward)), dict[tuple[int, str], int]()
    while node not in path:
        path[node], node = len(path), onward[node][0]
    values, link = [value for _, value in [*path][path[node] :]], onward[node][1]
    shown = [*values[:_MOST_VALUES_SHOWN], *["..."] * (len(values) > _MOST_VALUES_SHOWN), values[0]]
    assert link.goal
    fault = f"may never end, because it follows the facts of `{link.goal.symbol.name}`, which have a cycle"
    return _warning(link.step, fault, Label(link.goal.span, " -> ".join(shown)))
