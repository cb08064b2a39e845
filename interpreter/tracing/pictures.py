"""Numbers the closures of a traced run, and takes pictures of their graph. Nothing here evaluates.

The machine reaches a relation's output through a small closure that selects it. The paper has no such
closure, so a picture shows it as a named arc: `q#4` is the output `q` of closure 4.
"""

import sys
from collections import Counter, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fpl.core.builtins import CONS, NIL
from fpl.core.flat.graph import Case, Expect, Node, Select
from fpl.core.flat.match_trees import FlatEquation
from fpl.core.notation import separated, tree_text
from fpl.core.sorts import Accessor, Function
from fpl.interpreter.closures import EVALUATED, NUMERAL, Closure, settled
from fpl.interpreter.sketches import Sketcher, bindings, selected, selection
from fpl.interpreter.tracing.events import Link, Picture, Root, State, Vertex

_MOST_VERTICES = 14
_MOST_WAITING = 6
_MOST_NAMED_AT_ONCE = 200
_WIDTH = 100
_LIST_PATTERNS: dict[Case, str] = {CONS: "[_ | _]", NIL: "[]"}


@dataclass(eq=False, slots=True)
class Record:
    """What a trace knows of a closure. `refuted` and `guards` belong to its present match.

    `outputs` has, by position, what the caller of a relation named its outputs.
    """

    closure: Closure
    number: int = 0
    name: str = ""
    outputs: dict[int, str] = field(default_factory=dict)
    is_changed: bool = True
    is_shared: bool = False
    is_matching: bool = False
    refuted: set[FlatEquation] = field(default_factory=set)
    guards: dict[Node, Closure] = field(default_factory=dict)


def is_shown(term: Any) -> bool:
    """Whether a term is a closure that has a place of its own in a trace."""
    return type(term) is list and not selection(term) and term[0].kind != NUMERAL


def _unfitted(node: Node) -> Node:
    """A variable of a right part, without the patterns that must fit before it has its value."""
    while isinstance(node.operation, Expect):
        node = node.operands[1]
    return node


class Album(Sketcher):
    """Writes terms with closures as their labels. A closure gets its number when it is first mentioned."""

    shows_generated = True  # their inputs are edges of the graph

    def __init__(self) -> None:
        self.records: dict[int, Record] = {}
        self.count = 0
        self.links: list[Link] = []
        self.by_number: dict[int, Record] = {}
        self.sweep_at = 10_000

    def record(self, closure: Closure) -> Record:
        return self.records.get(id(closure)) or self.records.setdefault(id(closure), Record(closure))

    def number(self, closure: Closure) -> int:
        record = self.record(closure)
        if not record.number:
            self.count += 1
            record.number = self.count
        return record.number

    def label(self, closure: Closure) -> str:
        return f"{self.record(closure).name}#{self.number(closure)}"

    def learn_names(
        self, made: Iterable[tuple[Node, Any]], names: Mapping[Node, str], old: Mapping[Node, int]
    ) -> None:
        """Name the new closures after the user's variables, given the node from which each term was made."""
        names = {**{_unfitted(node): name for node, name in names.items()}, **names}
        outputs: dict[Node, dict[int, str]] = {}
        for node, name in names.items():
            if isinstance(select := node.operation, Select) and select.constructor.is_bundle:
                outputs.setdefault(node.operands[0], {})[select.position] = name
        pending = deque(made)
        for _ in range(_MOST_NAMED_AT_ONCE):
            if not pending:
                return
            node, term = pending.popleft()
            if node not in old and not node.is_data and type(term) in (list, tuple):
                if type(term) is list and node in names:
                    self.record(term).name = names[node]
                if type(term) is list and node in outputs:
                    self.record(term).outputs |= outputs[node]
                pending += zip(node.operands, term[1:], strict=False)

    def exchange(self, closure: Closure, other: Closure) -> None:
        """One closure has taken over the other's work, and from now on goes by the other's label."""
        mine, theirs = self.record(closure), self.record(other)
        mine.closure, theirs.closure = other, closure
        self.records[id(closure)], self.records[id(other)] = theirs, mine

    def sweep(self) -> None:
        """Forget the closures that only their records still hold, or a long trace would keep them all."""
        if len(self.records) > self.sweep_at:
            for key in list(self.records):
                if sys.getrefcount(self.records[key].closure) <= 2:
                    del self.records[key]
            self.sweep_at = 2 * len(self.records) + 10_000

    # Terms

    def part(self, term: Any) -> Any:
        """An evaluated closure is written as its value, unless it is news or is shared."""
        term = selected(term)
        if type(term) is not list or term[0].kind == NUMERAL:
            return super().part(term)
        if term[0] is EVALUATED:
            record = self.records.get(id(term))
            if not (record and record.number and (record.is_changed or record.is_shared)):
                return super().part(term)
        name = self.record(term).name
        if not name and (path := self.field_path(term)):
            return path
        if select := selection(term):
            if not name and type(whole := selected(term[1])) is list:
                name = self.record(whole).outputs.get(select.position, "")
            name = name or f"{'out' if select.constructor.is_bundle else 'field'}{select.position + 1}"
            for _ in range(_MOST_NAMED_AT_ONCE):
                term = selected(term[1]) if selection(term) else term
            if not is_shown(term):
                return name
        self.by_number[self.number(term)] = self.record(term)
        self.links.append(Link(self.number(term), f"{name}#{self.number(term)}"))
        return self.links[-1].name

    def field_path(self, term: Any) -> str | None:
        """`#4.price`, if the term only reads fields of a record that is not evaluated."""
        names: list[str] = []
        while (select := selection(term)) and select.constructor.field_names and len(names) < _WIDTH:
            names.insert(0, select.constructor.field_names[select.position])
            term = selected(term[1])
        record = self.part(term) if names and len(names) < _WIDTH else None
        return ".".join([record, *names]) if isinstance(record, str) else None

    def layout(self, term: Any) -> Sequence[Any]:
        """A lambda is followed by what it holds, because those are edges of the graph."""
        if type(term) is tuple and (code := term[0].code) and code.captures:
            return self.lambda_with(code, term[1:])
        return super().layout(term)

    def invocation(self, closure: Closure) -> Sequence[Any]:
        code, arity, _ = closure[0].origin
        if not (
            isinstance(code, Function) and code.written and (code.lifted_from or isinstance(code, Accessor))
        ):
            return super().invocation(closure)
        if not code.captures:
            return [self.part(closure[each + 1]) if isinstance(each, int) else each for each in code.written]
        function = self.lambda_with(code, closure[1:])
        arguments = [self.part(each) for each in closure[len(code.captures) + 1 : arity + 1]]
        return ["(", *function, ")(", *separated(arguments), ")"]

    def lambda_with(self, code: Function, held: Sequence[Any]) -> Sequence[Any]:
        pairs = zip(code.captures, held, strict=False)
        pieces = [piece for name, term in pairs for piece in (", ", f"{name} = ", self.part(term))]
        return [code.span.excerpt(40), " {", *pieces[1:], "}"]

    def kept(self, closure: Closure) -> Sequence[Any]:
        site = closure[0].site
        variables = bindings(closure, site)
        pieces = [
            piece for name, term in variables.items() for piece in (", ", f"{name} = ", self.part(term))
        ]
        for term in closure[2 : len(site.slots) + 1]:
            if is_shown(settled(term)) and not any(term is each for each in variables.values()):
                pieces += (", ", self.part(term))
        return [" with ", *pieces[1:]] if pieces else []

    def expectation(self, expect: Expect, subject: Any, result: Any) -> Sequence[Any]:
        """A list pattern is fitted cell by cell, so its whole text would be wrong for most of them."""
        pattern = _LIST_PATTERNS.get(expect.case) or expect.span.excerpt(30)
        return [result, " if ", subject, f" fits {pattern}"]

    def content(self, closure: Closure) -> str:
        """What a closure is now: its invocation, its value, or the closure that it has become."""
        if closure[0] is EVALUATED or not hasattr(closure[0], "origin"):
            return self.text(closure[1], _WIDTH)
        if selection(closure):
            return self.text(closure, _WIDTH)
        return tree_text(closure, self.layout, _WIDTH)

    def value(self, term: Any) -> str:
        return self.text(settled(term), 40)

    # Pictures

    def picture(self, outputs: Sequence[tuple[str, Any]], active: Sequence[Closure], height: int) -> Picture:
        """The graph below the goal's outputs. `active` ends the `height` closures that are in progress."""
        self.by_number.clear()
        active = [became if is_shown(became := selected(each)) else each for each in active]
        if height > _MOST_WAITING:
            outputs = [(f"{height - 3} more closures wait for", active[-3])]
        roots = [self.root(name, term) for name, term in outputs[:_MOST_VERTICES]]
        in_progress = {id(each) for each in active}
        vertices = self.vertices([link for root in roots for link in root.links], {}, in_progress)
        if active and self.number(active[-1]) not in vertices:
            roots.append(self.root("just evaluated" if active[-1][0] is EVALUATED else "at work", active[-1]))
            vertices = self.vertices(roots[-1].links, vertices, in_progress)
        arcs = Counter(
            link.to
            for links in (*(each.links for each in roots), *(each.links for each in vertices.values()))
            for link in links
        )
        for number in vertices:
            record = self.by_number[number]
            record.is_changed, record.is_shared = False, arcs[number] > 1
        return Picture(roots, list(vertices.values()))

    def root(self, name: str, term: Any) -> Root:
        self.links = []
        text = self.text(term, _WIDTH)
        return Root(name, text, [link for link in self.links if link.name in text])

    def vertices(
        self, links: list[Link], found: dict[int, Vertex], in_progress: set[int]
    ) -> dict[int, Vertex]:
        most = len(found) + _MOST_VERTICES // (2 if found else 1)
        pending = deque(links)
        while pending and len(found) < most:
            record = self.by_number[pending.popleft().to]
            if record.number not in found:
                found[record.number] = vertex = self.vertex(record, id(record.closure) in in_progress)
                pending += vertex.links
        return found

    def vertex(self, record: Record, is_active: bool) -> Vertex:
        closure = record.closure
        self.links = []
        text = self.content(closure)
        links = [link for link in self.links if link.name in text]
        for guard in map(selected, record.guards.values()):
            if is_shown(guard):
                self.by_number[self.number(guard)] = self.record(guard)
                links.append(Link(self.number(guard), self.label(guard), is_guard=True))
        state: State = (
            "evaluated" if closure[0] is EVALUATED else "in progress" if is_active else "unevaluated"
        )
        return Vertex(record.number, self.label(closure), state, text, links, record.is_changed)
