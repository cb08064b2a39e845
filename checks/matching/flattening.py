"""The pass that reduces equations and goals of the core to flat nodes and tests.

half(s(s(n))) = s(half(n)), n != 0

tests    Argument(0) is s;  Select(s, 0) of that is s;  n is not 0
result   s(half(n))         where n is the node Select(s, 0) Select(s, 0) Argument(0)
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, assert_never

from fpl.base.diagnostics import Diagnostic, error
from fpl.base.folding import fold
from fpl.base.source import Span
from fpl.checks.conditions.wiring import Flow
from fpl.checks.matching.comparisons import simplified
from fpl.core.builtins import COMPARE, CONS, EQUAL, NIL, TRUE
from fpl.core.flat.graph import Argument, Case, Expect, Graph, Node, Numeral
from fpl.core.flat.match_trees import FlatEquation, Refuse, Test
from fpl.core.flat.program import Definition, FlatModule, Goal, Output
from fpl.core.sorted.modules import Invocation, SortedEquation, SortedGoal, SortedModule
from fpl.core.sorted.terms import (
    Call,
    Faulty,
    FirstOrder,
    Items,
    Lambda,
    Literal,
    Occurrence,
    SortedTerm,
    Text,
    Variable,
    free_occurrences,
    parts_of,
    subterms,
)
from fpl.core.sorts import Constructor, Function, Predicate

_MOST_TESTS = 20_000  # in one equation: building its match tree is quadratic in them
# A larger pattern with no variables is compared with. Spelling it out as tests would take quadratic time.
_LARGEST_SPELLED_DATA = 64


def flatten(module: SortedModule, diagnostics: list[Diagnostic]) -> FlatModule:
    """Only what is sound is flattened. The definitions have no match trees yet."""
    definitions, faulty = [], set(module.broken)
    for symbol, equations in module.equations.items():
        graph = Graph()
        arguments = tuple(graph.node(Argument(position)) for position in range(len(symbol.inputs)))
        definitions.append(definition := Definition(symbol, graph, arguments, [], Refuse()))
        for flat in (_equation(each, definition) for each in equations if each.is_sound):
            if len(flat.tests) <= _MOST_TESTS or symbol.written:
                definition.equations.append(flat)
            else:
                message = f"the patterns and guards of an equation may make at most {_MOST_TESTS:,} tests"
                hint = "compare with `==`, which takes a term of any size"
                diagnostics.append(error("limit", flat.source.span, message, hint=hint))
        if len(definition.equations) < len(equations):
            faulty.add(symbol)
    goal = _goal(module.goal) if module.goal and module.goal.is_sound else None
    return FlatModule(module.families, definitions, faulty, goal, module.is_rewrite_system)


def _equation(equation: SortedEquation, definition: Definition) -> FlatEquation:
    flattener = _Flattener(definition.graph)
    tests = flattener.bind_header(equation.patterns, definition.arguments)
    if invocations := equation.invocations:
        flow, guards = Flow(invocations, {}), set(equation.guards)
        read_by_guards = flow.read_by(guards)
        for invocation in flow.ordered():
            if invocation in guards:
                tests += flattener.bind_guard(invocation, is_root=invocation not in read_by_guards)
            else:
                flattener.bind_lazily(invocation)
    results = [flattener.node(term) for term in equation.results]
    bundle = definition.symbol.bundle
    result = definition.graph.node(bundle, *results) if bundle else results[0]
    tests = [each for test in tests for each in simplified(definition.graph, test)]
    return FlatEquation(
        equation, len(definition.equations), tuple(tests), result, flattener.names(), flattener.places
    )


def _goal(goal: SortedGoal) -> Goal:
    """An invocation that nothing reads and that shows no variable is still evaluated, as in the paper."""
    flattener, invocations = _Flattener(Graph()), goal.invocations
    span = invocations[0].span.to(invocations[-1].span)
    if goal.is_term:
        term = invocations[0].term
        return Goal((), (Output(None, flattener.node(term), term.sort),), {}, flattener.places, span)
    flow = Flow(invocations, {})
    fitted = {each: flattener.bind_lazily(each) for each in flow.ordered()}
    written = free_occurrences(part for each in invocations for part in each.parts)
    shown = dict.fromkeys(each.variable for each in written if each.variable.name[0] != "_")
    wanted = flow.read_by(invocations) | {flow.sources[each] for each in shown}
    demands = tuple(fitted[each] for each in invocations if each not in wanted)
    outputs = tuple(Output(each.name, flattener.bindings[each], each.sort) for each in shown)
    return Goal(demands, outputs, flattener.names(), flattener.places, span)


class _Fit(NamedTuple):
    """One constructor or literal of a pattern: `subject` must be `case`."""

    subject: Node
    case: Case
    span: Span


class _Flattener:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.bindings: dict[Variable, Node] = {}
        self.places: dict[Node, Span] = {}
        # A term that spells out part of the header's pattern again is the value that matched it.
        self.matched: dict[Node, Node] = {}

    def names(self) -> dict[Node, str]:
        return {node: each.name for each, node in reversed(self.bindings.items()) if each.name != "_"}

    # Terms

    def node(self, root: SortedTerm) -> Node:
        """Parts are made from the left, so a graph's order is the order of reading."""
        return fold(root, parts_of, self.combine)

    def combine(self, term: SortedTerm, parts: list[Node]) -> Node:
        make = self.graph.node
        match term:
            case Call(symbol):
                assert not isinstance(symbol, Predicate), "it has been lowered"
                if isinstance(symbol, Constructor):
                    node = make(symbol, *parts)
                    return self.matched.get(node, node)
                node = self.graph.applied(symbol, *parts)
                self.places.setdefault(node, term.span)
                return node
            case Occurrence(variable):
                return self.bindings[variable]
            case Literal(value):
                if isinstance(value, Numeral):
                    self.places.setdefault(make(value), term.span)
                return make(value)
            case Text(text):
                return self.list_node([make(each) for each in text], make(NIL))
            case Items(has_tail=has_tail):
                end = parts.pop() if has_tail else make(NIL)
                return self.list_node(parts, end)
            case FirstOrder() | Lambda() | Faulty():
                raise AssertionError("it is not in the core")
        assert_never(term)

    def list_node(self, items: list[Node], tail: Node) -> Node:
        for item in reversed(items):
            tail = self.graph.node(CONS, item, tail)
            tail = self.matched.get(tail, tail)
        return tail

    # Patterns

    def bind(self, patterns: Sequence[SortedTerm], subjects: Sequence[Node]) -> Iterator[_Fit]:
        """Bind the patterns' variables, and give what they ask for from the left."""
        pending: list[tuple[SortedTerm, Node] | _Fit] = [*zip(patterns[::-1], subjects[::-1], strict=True)]
        large = set(filter(_is_large_data, patterns))
        while pending:
            entry = pending.pop()
            if isinstance(entry, _Fit):
                yield entry
            elif entry[0] in large:
                yield self.compared(*entry)
            else:
                pending += reversed(self.take_apart(*entry))

    def compared(self, pattern: SortedTerm, subject: Node) -> _Fit:
        return _Fit(self.graph.node(COMPARE, subject, self.node(pattern)), EQUAL, pattern.span)

    def take_apart(self, pattern: SortedTerm, subject: Node) -> list[tuple[SortedTerm, Node] | _Fit]:
        span = pattern.span
        parts: list[tuple[SortedTerm, Node] | _Fit] = []
        match pattern:
            case Occurrence(variable):
                self.bindings[variable] = subject
                return []
            case Call(Constructor() as constructor, fields):
                selected = self.graph.fields(subject, constructor)
                return [_Fit(subject, constructor, span), *zip(fields, selected, strict=True)]
            case Literal(Numeral(zero, successor, count)):
                if count > _LARGEST_SPELLED_DATA:
                    return [self.compared(pattern, subject)]
                for _ in range(count):
                    parts.append(_Fit(subject, successor, span))
                    (subject,) = self.graph.fields(subject, successor)
                return [*parts, _Fit(subject, zero, span)]
            case Literal() | Call():  # the call negates a numeral
                literal = self.node(pattern).operation
                return [
                    _Fit(subject, literal, span)
                    if isinstance(literal, int | str)
                    else self.compared(pattern, subject)
                ]
            case Items(items, has_tail):
                elements, tail = (items[:-1], items[-1]) if has_tail else (items, None)
            case Text(text):
                elements, tail = [Literal(each, span) for each in text], None
            case FirstOrder() | Lambda() | Faulty():
                raise AssertionError("it is not a pattern")
            case _:
                assert_never(pattern)
        for element in elements:
            parts.append(_Fit(subject, CONS, span))
            first, subject = self.graph.fields(subject, CONS)
            parts.append((element, first))
        return [*parts, (tail, subject) if tail else _Fit(subject, NIL, span)]

    def bind_header(self, patterns: Sequence[SortedTerm], arguments: Sequence[Node]) -> list[Test]:
        fits = list(self.bind(patterns, arguments))
        data: dict[Node, Node] = {}
        for subject, case, _ in reversed(fits):
            fields = self.graph.fields(subject, case) if isinstance(case, Constructor) else []
            spelled = self.graph.node(case, *(data.get(each, each) for each in fields))
            if spelled.is_data:
                data[subject] = spelled
            else:
                self.matched[spelled] = subject
        return [Test(subject, frozenset([case]), False, span) for subject, case, span in fits]

    # Invocations

    def invoke(self, invocation: Invocation) -> tuple[Node, list[_Fit]]:
        """The node that an invocation evaluates, and what its outputs ask for."""
        call = self.node(invocation.term)
        if invocation.is_test:
            return call, [_Fit(call, TRUE, invocation.span)]
        bundle = call.operation.bundle if isinstance(call.operation, Function) else None
        return call, list(
            self.bind(invocation.outputs, self.graph.fields(call, bundle) if bundle else [call])
        )

    def bind_guard(self, guard: Invocation, is_root: bool) -> list[Test]:
        call, fits = self.invoke(guard)
        if is_root and not fits:
            return [Test(call, frozenset(), True, guard.span)]
        return [Test(each.subject, frozenset([each.case]), False, guard.span) for each in fits]

    def bind_lazily(self, invocation: Invocation) -> Node:
        """Whichever output is needed, all the patterns are matched first. Gives a node that does that."""
        call, fits = self.invoke(invocation)

        def once_fitted(node: Node) -> Node:
            for subject, case, span in reversed(fits):
                node = self.graph.node(Expect(case, span), subject, node)
            return node

        for each in free_occurrences(invocation.outputs):
            self.bindings[each.variable] = once_fitted(self.bindings[each.variable])
        return once_fitted(call)


def _is_large_data(pattern: SortedTerm) -> bool:
    size = 0
    for part in subterms([pattern]):
        if isinstance(part, Occurrence):
            return False
        size += len(part.text) if isinstance(part, Text) else 1
    return size > _LARGEST_SPELLED_DATA
