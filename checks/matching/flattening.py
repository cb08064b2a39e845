"""Reduces well-formed equations and goals to flat nodes and tests.

half(s(s(n))) = s(half(n)), n != 0

tests    Argument(0) is s;  Select(s, 0) of that is s;  n is not 0
result   s(half(n))         where n is the node Select(s, 0) Select(s, 0) Argument(0)
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpl.base.source import Span
from fpl.checks.conditions.wiring import Flow, variables_in
from fpl.checks.matching.comparisons import simplified
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.checker import Meanings, Sorted
from fpl.core.builtins import COMPARE, CONS, EQUAL, IF, NEGATE, NIL, TRUE, Primitive
from fpl.core.flat.graph import Argument, Case, Expect, Graph, Node, Numeral
from fpl.core.flat.match_trees import FlatEquation, Refuse, Test
from fpl.core.flat.program import Definition, Goal, Output
from fpl.core.sorts import AnySort, Constructor, Function
from fpl.core.surface.modules import Equation, Formula
from fpl.core.surface.terms import (
    Application,
    Conditional,
    ListTerm,
    Number,
    Quoted,
    Term,
    children,
    subterms,
)

# A larger pattern with no variables is compared with. Spelling it out as tests would take quadratic time.
_LARGEST_SPELLED_DATA = 64


def empty_definition(symbol: Function) -> Definition:
    graph = Graph()
    arguments = tuple(graph.node(Argument(position)) for position in range(len(symbol.inputs)))
    return Definition(symbol, graph, arguments, [], Refuse())


def flatten_equation(equation: Equation, definition: Definition, sorts: Sorted, flow: Flow) -> FlatEquation:
    flattener = _Flattener(definition.graph, sorts.meanings)
    tests = flattener.bind_header(equation.patterns, definition.arguments)
    guards = set(equation.guards)
    for formula in flow.order:
        if formula in guards:
            tests += flattener.bind_guard(formula, is_root=formula in flow.roots)
        else:
            flattener.bind_lazily(formula)
    results = [flattener.node(term) for term in equation.results]
    bundle = definition.symbol.bundle
    result = definition.graph.node(bundle, *results) if bundle else results[0]
    tests = [each for test in tests for each in simplified(definition.graph, test)]
    return FlatEquation(
        equation, len(definition.equations), tuple(tests), result, flattener.names(), flattener.places
    )


def flatten_term(term: Term, sort: AnySort, sorts: Sorted) -> Goal:
    flattener = _Flattener(Graph(), sorts.meanings)
    return Goal((), (Output(None, flattener.node(term), sort),), {}, flattener.places, term.span)


def flatten_invocations(goal: Sequence[Formula], sorts: Sorted, flow: Flow, scope: Scope) -> Goal:
    """An invocation that nothing reads and that shows no variable is still evaluated, as in the paper."""
    flattener = _Flattener(Graph(), sorts.meanings)
    fitted = {formula: flattener.bind_lazily(formula) for formula in flow.order}
    demands = []
    for formula in goal:
        if formula in flow.roots and all(
            each.name[0] == "_" for each in variables_in(formula.outputs, scope)
        ):
            demands.append(fitted[formula])
    written = [term for formula in goal for term in (*formula.inputs, *formula.outputs)]
    shown = dict.fromkeys(each.name for each in variables_in(written, scope) if each.name[0] != "_")
    outputs = tuple(Output(name, flattener.bindings[name], sorts.variables[name]) for name in shown)
    return Goal(tuple(demands), outputs, flattener.names(), flattener.places, goal[0].span.to(goal[-1].span))


class _Step(NamedTuple):
    """One constructor or literal of a pattern: `subject` must be `case`."""

    subject: Node
    case: Case
    span: Span


class _Flattener:
    def __init__(self, graph: Graph, meanings: Meanings) -> None:
        self.graph = graph
        self.meanings = meanings
        self.bindings: dict[str, Node] = {}
        self.places: dict[Node, Span] = {}
        # A term that spells out part of the header's pattern again is the value that matched it.
        self.matched: dict[Node, Node] = {}

    def names(self) -> dict[Node, str]:
        return {node: name for name, node in reversed(self.bindings.items()) if name != "_"}

    # Terms

    def node(self, root: Term) -> Node:
        """Parts are made from the left, so a graph's order is the order of reading."""
        nodes: list[Node] = []
        pending: list[tuple[Term, int | None]] = [(root, None)]
        while pending:
            term, first_part = pending.pop()
            if first_part is not None:
                nodes[first_part:] = [self.combine(term, nodes[first_part:])]
            elif parts := children(term):
                pending.append((term, len(nodes)))
                pending += [(part, None) for part in reversed(parts)]
            else:
                nodes.append(self.combine(term, []))
        return nodes[0]

    def combine(self, term: Term, parts: list[Node]) -> Node:
        make = self.graph.node
        meaning = self.meanings.get(term)
        if meaning is None:
            match term:
                case Number(value):
                    return make(value)
                case Application(name):
                    return self.bindings[name]
                case Quoted(text, is_character):
                    return (
                        make(text)
                        if is_character
                        else self.list_node([make(each) for each in text], make(NIL))
                    )
                case ListTerm(_, tail):
                    end = parts.pop() if tail else make(NIL)
                    return self.list_node(parts, end)
                case Conditional():
                    meaning = IF
        if isinstance(meaning, Constructor):
            node = make(meaning, *parts)
            return self.matched.get(node, node)
        if meaning is NEGATE and isinstance(parts[0].operation, int):
            return make(-parts[0].operation)
        assert isinstance(meaning, Function | Primitive | Numeral)
        node = self.graph.applied(meaning, *parts)
        self.places.setdefault(node, term.span)
        return node

    def list_node(self, items: list[Node], tail: Node) -> Node:
        for item in reversed(items):
            tail = self.graph.node(CONS, item, tail)
            tail = self.matched.get(tail, tail)
        return tail

    # Patterns

    def bind(self, patterns: Sequence[Term], subjects: Sequence[Node]) -> Iterator[_Step]:
        """Bind the patterns' variables, and give their steps from the left."""
        pending: list[tuple[Term, Node] | _Step] = [*zip(patterns[::-1], subjects[::-1], strict=True)]
        large = set(filter(self.is_large_data, patterns))
        while pending:
            entry = pending.pop()
            if isinstance(entry, _Step):
                yield entry
            elif entry[0] in large:
                yield self.compared(*entry)
            else:
                pending += reversed(self.take_apart(*entry))

    def is_large_data(self, pattern: Term) -> bool:
        size = 0
        for part in subterms([pattern]):
            if isinstance(part, Application) and part not in self.meanings:
                return False
            size += len(part.text) if isinstance(part, Quoted) else 1
        return size > _LARGEST_SPELLED_DATA

    def compared(self, pattern: Term, subject: Node) -> _Step:
        return _Step(self.graph.node(COMPARE, subject, self.node(pattern)), EQUAL, pattern.span)

    def take_apart(self, pattern: Term, subject: Node) -> list[tuple[Term, Node] | _Step]:
        meaning, span = self.meanings.get(pattern), pattern.span
        parts: list[tuple[Term, Node] | _Step] = []
        if isinstance(meaning, Constructor):
            fields = self.graph.fields(subject, meaning)
            return [_Step(subject, meaning, span), *zip(children(pattern), fields, strict=True)]
        if isinstance(meaning, Numeral):
            if meaning.count > _LARGEST_SPELLED_DATA:
                return [self.compared(pattern, subject)]
            for _ in range(meaning.count):
                parts.append(_Step(subject, meaning.successor, span))
                (subject,) = self.graph.fields(subject, meaning.successor)
            return [*parts, _Step(subject, meaning.zero, span)]
        match pattern:
            case Application(name, ()):
                self.bindings[name] = subject
                return []
            case ListTerm(items, tail):
                elements: Sequence[Term] = items
            case Quoted(text, False):
                elements, tail = [Quoted(each, True, span) for each in text], None
            case _:
                literal = self.node(pattern).operation
                assert isinstance(literal, int | str)
                return [_Step(subject, literal, span)]
        for element in elements:
            parts.append(_Step(subject, CONS, span))
            first, subject = self.graph.fields(subject, CONS)
            parts.append((element, first))
        return [*parts, (tail, subject) if tail else _Step(subject, NIL, span)]

    def bind_header(self, patterns: Sequence[Term], arguments: Sequence[Node]) -> list[Test]:
        steps = list(self.bind(patterns, arguments))
        data: dict[Node, Node] = {}
        for subject, case, _ in reversed(steps):
            fields = self.graph.fields(subject, case) if isinstance(case, Constructor) else []
            spelled = self.graph.node(case, *(data.get(each, each) for each in fields))
            if spelled.is_data:
                data[subject] = spelled
            else:
                self.matched[spelled] = subject
        return [Test(subject, frozenset([case]), False, span) for subject, case, span in steps]

    # Invocations

    def invoke(self, formula: Formula) -> tuple[Node, list[_Step]]:
        """The node that an invocation evaluates, and the steps that its outputs must pass."""
        inputs = [self.node(term) for term in formula.inputs]
        relation = self.meanings.get(formula)
        if isinstance(relation, Function) and relation.bundle:
            call = self.graph.node(relation, *inputs)
            self.places.setdefault(call, formula.span)
            return call, list(self.bind(formula.outputs, self.graph.fields(call, relation.bundle)))
        if not formula.outputs:
            return inputs[0], [_Step(inputs[0], TRUE, formula.span)]
        return inputs[0], list(self.bind(formula.outputs, inputs))

    def bind_guard(self, guard: Formula, is_root: bool) -> list[Test]:
        call, steps = self.invoke(guard)
        if is_root and not steps:
            return [Test(call, frozenset(), True, guard.span)]
        return [Test(step.subject, frozenset([step.case]), False, guard.span) for step in steps]

    def bind_lazily(self, formula: Formula) -> Node:
        """Whichever output is needed, all the patterns are matched first. Gives a node that does that."""
        call, steps = self.invoke(formula)

        def once_fitted(node: Node) -> Node:
            for subject, case, span in reversed(steps):
                node = self.graph.node(Expect(case, span), subject, node)
            return node

        for term in subterms(formula.outputs):
            if isinstance(term, Application) and term not in self.meanings:
                self.bindings[term.name] = once_fitted(self.bindings[term.name])
        return once_fitted(call)
