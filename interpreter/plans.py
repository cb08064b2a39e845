"""Where in a closure each node is kept, and how the nodes that it lacks are made there."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fpl.core.builtins import IF, Primitive, is_apply
from fpl.core.decimals import fraction
from fpl.core.flat.graph import Case, Graph, Node, Numeral, Rational, Select, reachable
from fpl.core.sorts import Constructor
from fpl.interpreter.closures import Build, Step
from fpl.interpreter.instantiation import instantiate
from fpl.interpreter.primitives import (
    apply_at_once,
    at_once,
    choose_at_once,
    decimals_at_once,
    select_at_once,
)

# A longer numeral is a closure, which yields its successors as they are needed.
_LONGEST_BUILT_NUMERAL = 64


class Layout(NamedTuple):
    """Which slot of a closure holds each node that it has, and how many slots there are."""

    slots: dict[Node, int]
    size: int

    def with_fields(self, graph: Graph, node: Node, case: Case) -> "Layout":
        """After UNIFY has found `node` to be `case`, and appended the value's parts."""
        if not isinstance(case, Constructor):
            return self
        fields = {field: slot for slot, field in enumerate(graph.fields(node, case), self.size + 1)}
        return Layout(self.slots | fields, self.size + 1 + len(fields))


def _is_record(constructor: Constructor) -> bool:
    return len(constructor.family.constructors) == 1 and not constructor.is_bundle


def _maker(node: Node, is_eager: bool) -> Callable[[Any], Any]:
    if is_eager and isinstance(node.operation, Primitive):
        if node.operation.is_on_decimals:
            return decimals_at_once
        if len(node.operands) == 2:
            return at_once
        if node.operation is IF:
            return choose_at_once
    if is_eager and is_apply(node.operation):
        return apply_at_once
    if is_eager and isinstance(node.operation, Select) and _is_record(node.operation.constructor):
        return select_at_once
    return tuple if isinstance(node.operation, Constructor) else list


class Plan:
    """How to make some nodes in a closure that has a layout: first constants, then builds.

    Data is made once, here, and shared by every closure that takes the step.
    """

    def __init__(self, start: Layout, roots: Sequence[Node], first_step: Callable[[Node], Step]) -> None:
        self.start = start
        self.constants: list[Any] = []
        self.values: dict[Node, Any] = {}
        self.constant_slots: dict[Node, int] = {}
        # What each node that must be built is picked from: slots of constants, and other nodes.
        self.recipes: dict[Node, list[int | Node]] = {}
        for node in reachable(roots, start.slots):
            if not self.make_data(node):
                is_constructor = isinstance(node.operation, Constructor)
                head = self.constant(node.operation if is_constructor else first_step(node))
                count = [self.constant(node.operation.count)] if isinstance(node.operation, Numeral) else []
                self.recipes[node] = [head, *count, *map(self.reference, node.operands)]
        self.slots: dict[Node, int] = {}

    @property
    def made(self) -> set[Node]:
        return {*self.start.slots, *self.recipes}

    def make_data(self, node: Node) -> bool:
        operation, values = node.operation, self.values
        if isinstance(operation, int | str):
            values[node] = operation
        elif isinstance(operation, Rational):
            values[node] = fraction(operation.numerator, operation.denominator)
        elif isinstance(operation, Constructor) and all(each in values for each in node.operands):
            values[node] = (operation, *[values[each] for each in node.operands])
        elif isinstance(operation, Numeral) and operation.count <= _LONGEST_BUILT_NUMERAL:
            values[node] = (operation.zero,)
            for _ in range(operation.count):
                values[node] = (operation.successor, values[node])
        return node in values

    def constant(self, value: Any) -> int:
        self.constants.append(value)
        return self.start.size + len(self.constants) - 1

    def reference(self, node: Node) -> int | Node:
        if node in self.values and node not in self.constant_slots:
            self.constant_slots[node] = self.constant(self.values[node])
        return self.constant_slots.get(node, node)

    def slots_of(self, nodes: Sequence[Node], first: Step | None = None) -> list[int]:
        """The slots of `first`, if given, and of these nodes. This fixes the layout: call it once."""
        references = [*([self.constant(first)] if first else []), *map(self.reference, nodes)]
        built = enumerate(self.recipes, self.start.size + len(self.constants))
        self.slots = self.start.slots | {node: slot for slot, node in built}
        return self.resolved(references)

    def resolved(self, references: list[int | Node]) -> list[int]:
        return [each if isinstance(each, int) else self.slots[each] for each in references]

    def layout(self) -> Layout:
        return Layout(self.slots, self.start.size + len(self.constants) + len(self.recipes))

    def step(self, kind: int, is_eager: bool = True, **fields: Any) -> Step:
        builds: list[Build] = [
            (self.resolved(recipe), _maker(node, is_eager)) for node, recipe in self.recipes.items()
        ]
        return Step(kind, constants=self.constants, builds=builds, take=instantiate, uses=0, **fields)
