"""Concrete calls for reports. None is shown until the equations themselves have been tried on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise, product
from typing import TYPE_CHECKING

from fpl.checks.conditions.congruence import Facts, Range, solutions
from fpl.checks.matching.comparisons import decimal_node, direction, magnitude
from fpl.core.builtins import CHAR, DECIMAL, INT
from fpl.core.flat.graph import Argument, Case, Graph, Node, Select, outermost, reachable
from fpl.core.flat.match_trees import FlatEquation, Test
from fpl.core.flat.program import Definition
from fpl.core.literals import is_character
from fpl.core.notation import call_text, data_text
from fpl.core.sorts import AnySort, Constructor, Sort, SortFamily

if TYPE_CHECKING:
    from fractions import Fraction

# Evaluates a node without arguments to its outermost case. `None`: it failed, or took too long.
Evaluator = Callable[[Node], Case | None]

_MOST_SOLUTIONS = 8
_MOST_CALLS = 150
_SAMPLES_PER_HOLE = 14


def accepts(
    equation: FlatEquation, graph: Graph, arguments: Sequence[Node], evaluate: Evaluator
) -> bool | None:
    """Whether the equation's patterns and guards hold of these arguments. `None`: that is not known."""
    closed: dict[Node, Node] = {}
    for test in equation.tests:
        for node in reachable([test.subject], closed):
            operation, operands = node.operation, [closed[each] for each in node.operands]
            if isinstance(operation, Argument):
                closed[node] = arguments[operation.position]
            elif isinstance(operation, Select):
                closed[node] = graph.fields(operands[0], operation.constructor)[operation.position]
            else:
                closed[node] = graph.node(operation, *operands)
        case = outermost(closed[test.subject])
        if case is None and (case := evaluate(closed[test.subject])) is None:
            return None
        if not test.passes(case):
            return False
    return True


def find_call(
    definition: Definition, tests: Sequence[Test], confirms: Callable[[list[Node]], bool]
) -> str | None:
    """A small call that may pass the tests and that `confirms` holds of, as text."""
    arguments = find_arguments(definition, tests, confirms)
    return None if arguments is None else call_text(definition.symbol, arguments)


def find_arguments(
    definition: Definition, tests: Sequence[Test], confirms: Callable[[list[Node]], bool]
) -> list[str] | None:
    for facts in islice(solutions(definition.graph, tests), _MOST_SOLUTIONS):
        for arguments in islice(_candidates(definition, facts), _MOST_CALLS):
            if confirms(arguments):
                sorts = definition.symbol.inputs
                return [data_text(each, sort=sort) for each, sort in zip(arguments, sorts, strict=True)]
    return None


def _candidates(definition: Definition, facts: Facts) -> Iterator[list[Node]]:
    """Arguments of the shapes that the facts give, with its numbers or small values in the holes."""
    sampler = _Sampler(definition.graph, facts)
    holes: dict[Node, list[Node]] = {}
    shaped: dict[Node, None] = {}  # each class after those of its fields
    entered = set()
    pending: list[tuple[Node, AnySort | None]] = [
        *zip(definition.arguments, definition.symbol.inputs, strict=True)
    ]
    while pending:
        node, sort = pending.pop()
        node, shape = facts.find(node), facts.best(node)
        if sort is None:
            shaped[node] = None
        elif node not in entered:
            entered.add(node)
            asked = facts.ranges.get(node, Range())
            if shape.is_data:
                holes[node] = [shape]
            elif isinstance(shape.operation, Constructor) and asked.lowest is None and asked.highest is None:
                fields = shape.operation.field_sorts(
                    sort if isinstance(sort, Sort) else shape.operation.result
                )
                pending += [(node, None), *zip(shape.operands, fields, strict=True)]
            else:
                holes[node] = sampler.for_hole(sort, asked, facts.numbers.get(node))
    for choice in _smallest_first(list(holes.values())):
        values = dict(zip(holes, choice, strict=True))
        for node in shaped:
            shape = facts.best(node)
            parts = (values.get(facts.find(each), sampler.unknown) for each in shape.operands)
            values[node] = definition.graph.node(shape.operation, *parts)
        yield [values[facts.find(each)] for each in definition.arguments]


def _smallest_first(choices: list[list[Node]]) -> Iterator[list[Node]]:
    """Every way to take one from each list, by growing sum of their places."""
    level = [(0,) * len(choices)] if all(choices) else []
    while level:
        following: dict[tuple[int, ...], None] = {}
        for places in level:
            yield [each[place] for each, place in zip(choices, places, strict=True)]
            for index, place in enumerate(places):
                if place + 1 < len(choices[index]) and len(following) < _MOST_CALLS:
                    following[*places[:index], place + 1, *places[index + 1 :]] = None
        level = list(following)


class _Sampler:
    def __init__(self, graph: Graph, facts: Facts) -> None:
        self.graph = graph
        # Prints as `_`, and fails if it is evaluated. It stands for a function, or where no value is small.
        self.unknown = graph.node(Argument(-1))
        mentioned = [magnitude(node) for node in facts.parents]
        mentioned += [case for test in facts.tests for case in test.cases if isinstance(case, int)]
        self.landmarks = sorted(
            {each for each in mentioned if each is not None}, key=lambda each: max(each, -each)
        )

    def for_hole(self, sort: AnySort, asked: Range, solved: int | Fraction | None = None) -> list[Node]:
        """`solved` comes first: it is this hole's part in a solution of the arithmetic."""
        family = sort.family if isinstance(sort, Sort) else INT.family
        if family.is_function:
            return [self.unknown]
        if family is DECIMAL.family:
            return self.decimals(asked, solved)
        if isinstance(sort, Sort) and family.constructors and not family.counting:
            allowed = list(islice(filter(asked.admits, family.constructors), _SAMPLES_PER_HOLE))
            return self.values(sort, allowed, 3, ())[:_SAMPLES_PER_HOLE]
        start = ord("a") if family is CHAR.family else 0
        edges = [each for each in (asked.lowest, asked.highest) if each is not None]
        near = [point // 1 + step for point in (*edges, *self.landmarks) for step in (0, 1, -1)]
        many = range(start, start + len(asked.tests) + sum(len(test.cases) for test in asked.tests) + 12)
        first = [start, start + 1, start + 2, start - 1]
        sign = direction(family)
        best = [] if solved is None or family is CHAR.family else [solved // 1]
        numbers = dict.fromkeys(
            [*best, *(sign * each for each in first), *near[:8], *(sign * each for each in many), *near]
        )
        nodes = (self.number(family, each) for each in numbers if asked.bounds(each))
        admitted = (
            node for node in nodes if node and (case := outermost(node)) is not None and asked.admits(case)
        )
        return list(islice(admitted, _SAMPLES_PER_HOLE))

    def decimals(self, asked: Range, solved: int | Fraction | None) -> list[Node]:
        """Whole numbers and the program's own come before those that lie between them."""
        from fpl.checks.conditions.inequalities import between

        edges = [each for each in (asked.lowest, asked.highest) if each is not None]
        points = [*edges, *self.landmarks]
        near = [each for point in points for each in (point, point // 1 + 1, -(-point // 1) - 1)]
        inside = sorted({*edges, *filter(asked.bounds, self.landmarks), *asked.excluded})
        gaps = [between(*pair) for pair in islice(pairwise(inside), _SAMPLES_PER_HOLE)]
        best = [] if solved is None else [solved]
        numbers = dict.fromkeys([*best, 0, 1, 2, -1, *near[:6], *gaps[:3], between(0, 1), *near, *gaps])
        allowed = islice(filter(asked.bounds, numbers), _SAMPLES_PER_HOLE)
        return [decimal_node(self.graph, each) for each in allowed]

    def number(self, family: SortFamily, number: int) -> Node | None:
        if counting := family.counting:
            count = direction(family) * number
            return self.graph.numeral(*counting, count) if count >= 0 else None
        if family is CHAR.family:
            return self.graph.node(chr(number)) if is_character(number) else None
        return self.graph.node(number)

    def values(
        self, sort: Sort, allowed: Sequence[Constructor], depth: int, inside: tuple[SortFamily, ...]
    ) -> list[Node]:
        """A few values with each of these outermost constructors, the simplest first."""
        rounds = []
        for constructor in sorted(allowed, key=lambda each: len(each.inputs)):
            fields = [
                self.field_values(each, depth - 1, (*inside, sort.family))
                for each in constructor.field_sorts(sort)
            ]
            rounds.append(
                [self.graph.node(constructor, *parts) for parts in islice(_smallest_first(fields), 6)]
            )
        return [each[place] for place, each in product(range(6), rounds) if place < len(each)]

    def field_values(self, sort: AnySort, depth: int, inside: tuple[SortFamily, ...]) -> list[Node]:
        if not (isinstance(sort, Sort) and sort.family.constructors) or sort.family.counting:
            return self.for_hole(sort, Range())[:3]
        constructors = sorted(sort.family.constructors, key=lambda each: len(each.inputs))
        if depth <= 0 and constructors[0].inputs and (sort.family in inside or depth < -4):
            return [self.unknown]
        return self.values(sort, constructors[: 3 if depth > 0 else 1], depth, inside)[:4]
