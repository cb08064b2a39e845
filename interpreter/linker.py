"""Turns match trees and flat nodes into steps, by giving each node its slot in a closure.

A branch of a tree is linked when a match first takes it, so a run pays only for the equations it uses.

    lt(s(x), s(y)) = lt(x, y)        slots: 0 step, 1 and 2 the inputs

    UNIFY slot 2: s                  appends 3 s, 4 y
    UNIFY slot 1: s                  appends 5 s, 6 x
    REWRITE                          appends 7 the root step of lt, and picks 7, 6, 4
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from fpl.core.builtins import FALSE, IF, TRUE, Primitive
from fpl.core.graph import Argument, Case, Expect, Graph, Node, Numeral, Select, reachable
from fpl.core.match_trees import Accept, MatchTree, Race, Refuse, Switch
from fpl.core.program import Definition, Program
from fpl.core.sorts import Constructor, Function
from fpl.core.source import Span
from fpl.interpreter.closures import (
    ARITHMETIC,
    CALLBACK,
    COMPARISON,
    EVALUATED,
    FAIL,
    FORWARD,
    INSTANTIATE,
    NUMERAL,
    RACE,
    REWRITE,
    UNIFY,
    Build,
    Closure,
    Origin,
    Step,
    instantiate,
)
from fpl.interpreter.fairness import Contender
from fpl.interpreter.primitives import at_once

# A longer numeral is a closure, which yields its successors as they are needed.
_LONGEST_BUILT_NUMERAL = 64

Places = Sequence[dict[Node, Span]]


class _Layout(NamedTuple):
    """Which slot of a closure holds each node that it has, and how many slots there are."""

    slots: dict[Node, int]
    size: int

    def with_fields(self, graph: Graph, node: Node, case: Case) -> "_Layout":
        """After UNIFY has found `node` to be `case`, and appended the value's parts."""
        if not isinstance(case, Constructor):
            return self
        fields = {field: slot for slot, field in enumerate(graph.fields(node, case), self.size + 1)}
        return _Layout(self.slots | fields, self.size + 1 + len(fields))


def _picker(slots: Sequence[int]) -> Callable[[Closure], Any]:
    return itemgetter(*slots) if len(slots) > 1 else itemgetter(slice(slots[0], slots[0] + 1))


def _maker(node: Node) -> Callable[[Any], Any]:
    if isinstance(node.operation, Primitive) and len(node.operands) == 2:
        return at_once
    return tuple if isinstance(node.operation, Constructor) else list


def _forward(slot: int, size: int, origin: Origin) -> Step:
    """Become what is in `slot`, in a closure of `size` slots."""
    return Step(
        REWRITE, origin=origin, constants=[FORWARD], builds=(), pick=_picker([size, slot]), rewrites=0
    )


class Linker:
    """Holds the steps of one program. Steps hold no state of a run, so runs can share a linker."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.roots: dict[Function, Step] = {}

    def terms(self, nodes: Sequence[Node], places: dict[Node, Span]) -> list[Any]:
        """New closures, or values, for the nodes of a goal."""
        plan = _Plan(self, _Layout({}, 0), [places], nodes)
        made: Closure = []
        picked = plan.slots_of(nodes)
        instantiate(made, plan.step(INSTANTIATE))
        return [made[slot] for slot in picked]

    def first_step(self, node: Node, places: Places) -> Step:
        """The step at which a closure for this node starts."""
        operation = node.operation
        if isinstance(operation, Function):
            return self.roots.get(operation) or self.roots.setdefault(operation, self.root(operation))
        span = next((each[node] for each in places if node in each), None)
        origin = Origin(operation, len(node.operands), span)
        match operation:
            case Primitive(compute=compute) if compute:
                return Step(ARITHMETIC, origin=origin, data=compute)
            case Primitive(outcomes=outcomes) if outcomes:
                return Step(COMPARISON, origin=origin, data=[(each,) for each in outcomes])
            case Numeral():
                return Step(NUMERAL, origin=origin)
            case Select(constructor, position):
                branches: dict[Case, Step] = {
                    constructor: _forward(3 + position, 3 + len(constructor.inputs), origin)
                }
            case Expect(case, span):
                origin = origin._replace(span=span)
                branches = {
                    case: _forward(2, 4 + len(case.inputs) if isinstance(case, Constructor) else 3, origin)
                }
            case Argument():  # outside an equation it stands for a value that is not known
                return Step(FAIL, origin=origin)
            case _:
                branches = {TRUE: _forward(2, 5, origin), FALSE: _forward(3, 5, origin)}
        return Step(UNIFY, origin=origin, slot=1, branches=branches, following=Step(FAIL, origin=origin))

    def root(self, symbol: Function) -> Step:
        origin = Origin(symbol, len(symbol.inputs), symbol.span)
        definition = self.program.definitions.get(symbol)
        if definition is None:  # the checks evaluate guards in programs that have errors
            return Step(FAIL, origin=origin)
        layout = _Layout({node: slot for slot, node in enumerate(definition.arguments, 1)}, origin.arity + 1)
        return self.later(origin, lambda: self.tree(definition, definition.tree, layout, origin))

    def later(self, origin: Origin, link: Callable[[], Step]) -> Step:
        """A step that turns into the linked one when it is first reached."""
        step = Step(CALLBACK, origin=origin)

        def become_linked(_: Closure) -> None:
            linked = link()
            for name in Step.__slots__:
                if name != "kind" and hasattr(linked, name):
                    setattr(step, name, getattr(linked, name))
            step.kind = linked.kind  # last, since other threads may be looking

        step.callback = become_linked
        return step

    def tree(self, definition: Definition, tree: MatchTree, layout: _Layout, origin: Origin) -> Step:
        match tree:
            case Switch():
                return self.switch(definition, tree, layout, origin)
            case Accept(equation):
                return self.result(equation.result, layout, [equation.places], origin, rewrites=1)
            case Race():
                return self.race(definition, tree, layout, origin)
            case Refuse():
                return Step(FAIL, origin=origin)

    def switch(self, definition: Definition, switch: Switch, layout: _Layout, origin: Origin) -> Step:
        subject = switch.subject
        plan = _Plan(self, layout, [row.equation.places for row in switch.rows], [subject])
        (slot,) = plan.slots_of([subject])
        after = plan.layout()

        def branch(case: Case | None, tree: MatchTree) -> Step:
            def link() -> Step:
                below = after if case is None else after.with_fields(definition.graph, subject, case)
                return self.tree(definition, tree, below, origin)

            return self.later(origin, link)

        branches = {case: branch(case, tree) for case, tree in switch.branches.items()}
        following = branch(None, switch.default or Refuse())
        unify = Step(UNIFY, origin=origin, slot=slot, branches=branches, following=following)
        return plan.step(INSTANTIATE, origin=origin, following=unify) if after.size > layout.size else unify

    def race(self, definition: Definition, race: Race, layout: _Layout, origin: Origin) -> Step:
        """Every test's subject is made first, so that the contenders share their work."""
        subjects = [test.subject for row in race.rows for test in row.tests]
        plan = _Plan(self, layout, [row.equation.places for row in race.rows], subjects)
        slots = dict(zip(subjects, plan.slots_of(subjects), strict=True))
        after = plan.layout()

        def accepted(tree: Accept) -> Step:
            return self.later(origin, lambda: self.tree(definition, tree, after, origin))

        contenders = [
            Contender(
                row.equation,
                [(slots[test.subject], test) for test in row.tests],
                accepted(Accept(row.equation)),
            )
            for row in race.rows
        ]
        start = Step(
            RACE, origin=origin, slot=after.size, data=contenders, following=Step(FAIL, origin=origin)
        )
        return plan.step(INSTANTIATE, origin=origin, following=start)

    def result(self, node: Node, layout: _Layout, places: Places, origin: Origin, rewrites: int) -> Step:
        """The step that overwrites a closure with `node`. A call takes its place, so it needs no stack."""
        parts: Sequence[Node] = [node]
        if node in layout.slots or node.is_data or isinstance(node.operation, Constructor):
            plan = _Plan(self, layout, places, parts)
            first = FORWARD if node in layout.slots or isinstance(node.operation, Numeral) else EVALUATED
        elif node.operation is IF:
            plan = _Plan(self, layout, places, node.operands[:1])
            first, parts = self.conditional(node, plan.made, places)
        else:
            parts = node.operands
            plan = _Plan(self, layout, places, parts)
            first = self.first_step(node, places)
        picked = plan.slots_of(parts, first)
        return plan.step(REWRITE, origin=origin, pick=_picker(picked), rewrites=rewrites)

    def conditional(self, node: Node, made: set[Node], places: Places) -> tuple[Step, list[Node]]:
        """An `if` that is a result keeps what its branches read, and makes only the branch that is taken."""
        condition, *branches = node.operands
        below = [*branches, *(each for part in reachable(branches, made) for each in part.operands)]
        kept = list(dict.fromkeys([condition, *(each for each in below if each in made)]))
        layout = _Layout({each: slot for slot, each in enumerate(kept, 1)}, len(kept) + 2)
        origin = Origin(IF, 1, next((each[node] for each in places if node in each), None))

        def taken(branch: Node) -> Step:
            return self.later(origin, lambda: self.result(branch, layout, places, origin, rewrites=0))

        steps = dict(zip((TRUE, FALSE), map(taken, branches), strict=True))
        return Step(UNIFY, origin=origin, slot=1, branches=steps), kept


class _Plan:
    """How to make some nodes in a closure that has a layout: first constants, then builds.

    Data is made once, here, and shared by every closure that takes the step.
    """

    def __init__(self, linker: Linker, start: _Layout, places: Places, roots: Sequence[Node]) -> None:
        self.start = start
        self.constants: list[Any] = []
        self.values: dict[Node, Any] = {}
        self.constant_slots: dict[Node, int] = {}
        # What each node that must be built is picked from: slots of constants, and other nodes.
        self.recipes: dict[Node, list[int | Node]] = {}
        for node in reachable(roots, start.slots):
            if not self.make_data(node):
                is_constructor = isinstance(node.operation, Constructor)
                head = self.constant(node.operation if is_constructor else linker.first_step(node, places))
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

    def layout(self) -> _Layout:
        return _Layout(self.slots, self.start.size + len(self.constants) + len(self.recipes))

    def step(self, kind: int, **fields: Any) -> Step:
        builds: list[Build] = [
            (_picker(self.resolved(recipe)), _maker(node)) for node, recipe in self.recipes.items()
        ]
        return Step(kind, constants=self.constants, builds=builds, **fields)
