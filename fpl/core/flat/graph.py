"""Flat terms: the form in which equations reach the engines.

A node is one operation on other nodes, like one of the paper's invocations on its variables. A graph
makes each node once, so equal calls are one invocation. Variables are gone: each is the path to its value.

    minus(s(x), s(y)) = minus(x, y)

    n0 = Argument(0)      n2 = Select(s, 0) n0      n4 = minus n2 n3
    n1 = Argument(1)      n3 = Select(s, 0) n1
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING

from fpl.base.source import Span
from fpl.core.builtins import AND, FALSE, IF, NEGATE, NEGATE_DECIMAL, NOT, OR, TO_DECIMAL, TRUE, Primitive
from fpl.core.sorts import Accessor, Constructor, Function

if TYPE_CHECKING:
    from fractions import Fraction

# What a value can be found to be: a constructor, an `INT` or a `CHAR`.
Case = Constructor | int | str


@dataclass(frozen=True, slots=True)
class Argument:
    """An input of the symbol that is being defined."""

    position: int


@dataclass(frozen=True, slots=True)
class Numeral:
    """`count` successors of `zero`, at least one, in a counting sort."""

    zero: Constructor
    successor: Constructor
    count: int


@dataclass(frozen=True, slots=True)
class Rational:
    """A literal `DECIMAL`, in its lowest terms. It is no `Case`: a pattern compares with it."""

    numerator: int
    denominator: int = 1

    @property
    def fraction(self) -> Fraction:
        import fractions  # it is slow to load, and most programs have no decimals

        return fractions.Fraction(self.numerator, self.denominator)


@dataclass(frozen=True, slots=True)
class Select:
    """Evaluates its operand, and is the field at `position`.

    It is only ever needed where the operand is sure to have this constructor: after a `Switch` or an
    `Expect` found so, or because its sort has no other. It may be built elsewhere.
    """

    constructor: Constructor
    position: int


@dataclass(frozen=True, slots=True)
class Expect:
    """A pattern in a right part or goal, written at `span`.

    Evaluates its first operand, fails unless that is `case`, and otherwise is its second operand.
    """

    case: Case
    span: Span


# An `int` or `str` is a literal `INT` or `CHAR`. A `Function` is a call.
Operation = Case | Function | Primitive | Argument | Numeral | Rational | Select | Expect


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """`index` is greater than that of each operand. `is_data`: only constructors and literals in it."""

    operation: Operation
    operands: tuple[Node, ...]
    index: int
    is_data: bool


class Graph:
    """The nodes of all the equations of one symbol, or of one goal."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Operation, tuple[Node, ...]], Node] = {}

    def node(self, operation: Operation, *operands: Node) -> Node:
        """The one node for this operation and operands. Successors of zero become a `Numeral`."""
        key = (operation, operands)
        node = self._nodes.get(key)
        if node is None:
            node = self._nodes[key] = self._make(operation, operands)
        return node

    def applied(self, operation: Operation, *operands: Node) -> Node:
        """As `node`, but connectives become the `IF` that they stand for, and signed literals one literal.

        The field of a sort's only constructor is a `Select`, so the checks relate it to patterns.
        """
        literal = operands[0].operation if len(operands) == 1 else None
        if isinstance(literal, int) and (operation is NEGATE or operation is TO_DECIMAL):
            return self.node(-literal if operation is NEGATE else Rational(literal))
        if isinstance(literal, Rational) and operation is NEGATE_DECIMAL:
            return self.node(Rational(-literal.numerator, literal.denominator))
        if isinstance(operation, Accessor) and operation.family and len(operation.family.constructors) == 1:
            (constructor,) = operation.family.constructors
            return self.fields(operands[0], constructor)[constructor.field_names.index(operation.name)]
        if operation is AND:
            return self.node(IF, *operands, self.node(FALSE))
        if operation is OR:
            return self.node(IF, operands[0], self.node(TRUE), operands[1])
        if operation is NOT:
            return self.node(IF, *operands, self.node(FALSE), self.node(TRUE))
        return self.node(operation, *operands)

    def numeral(self, zero: Constructor, successor: Constructor, count: int) -> Node:
        return self.node(Numeral(zero, successor, count) if count else zero)

    def fields(self, node: Node, constructor: Constructor) -> list[Node]:
        """The arguments of `node`, given that it evaluates to `constructor`."""
        operation = node.operation
        if operation is constructor:
            return list(node.operands)
        if isinstance(operation, Numeral) and constructor is operation.successor:
            return [self.numeral(operation.zero, operation.successor, operation.count - 1)]
        return [self.node(Select(constructor, each), node) for each in range(len(constructor.inputs))]

    def _make(self, operation: Operation, operands: tuple[Node, ...]) -> Node:
        if isinstance(operation, Constructor):
            is_data = all(operand.is_data for operand in operands)
            if is_data and len(operands) == 1 and (counting := operation.family.counting):
                below = operands[0].operation
                return self.numeral(*counting, below.count + 1 if isinstance(below, Numeral) else 1)
        else:
            is_data = isinstance(operation, int | str | Numeral | Rational)
        return Node(operation, operands, len(self._nodes), is_data)


def rank(case: Case) -> int:
    """The place of a constructor, `INT` or `CHAR` in the order of its sort."""
    return case.rank if isinstance(case, Constructor) else ord(case) if isinstance(case, str) else case


def outermost(node: Node) -> Case | None:
    """What a node evaluates to, if that shows without evaluating."""
    operation = node.operation
    if isinstance(operation, Numeral):
        return operation.successor
    return operation if isinstance(operation, Case) else None


def functions_in(nodes: Iterable[Node]) -> Iterator[Function]:
    """Those that the nodes call, and the code of those that they make values of."""
    for node in nodes:
        if isinstance(operation := node.operation, Function):
            yield operation
        elif isinstance(operation, Constructor) and operation.code:
            yield operation.code


def reachable(roots: Iterable[Node], known: Container[Node] = ()) -> list[Node]:
    """The roots and all below them, operands first, without entering any node that is `known`."""
    found: set[Node] = set()
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node not in found and node not in known:
            found.add(node)
            pending += node.operands
    return sorted(found, key=attrgetter("index"))
