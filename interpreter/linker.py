"""Turns match trees and flat nodes into steps, by giving each node its slot in a closure.

A branch of a tree is linked when a match first takes it, so a run pays only for the equations it uses.

    lt(s(x), s(y)) = lt(x, y)        slots: 0 step, 1 and 2 the inputs

    UNIFY slot 2: s                  appends 3 s, 4 y
    UNIFY slot 1: s                  appends 5 s, 6 x
    REWRITE                          appends 7 the root step of lt, and picks 7, 6, 4
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, assert_never

from fpl.base.source import Span
from fpl.core.builtins import APPLY, FALSE, IF, TRUE, Primitive, is_apply
from fpl.core.flat.constants import is_shared
from fpl.core.flat.graph import Argument, Case, Expect, Node, Numeral, Rational, Select
from fpl.core.flat.match_trees import Accept, MatchTree, Race, Refuse, Row, Scan, Switch
from fpl.core.flat.program import Goal, Program
from fpl.core.flat.store import StoreFunction
from fpl.core.sorts import Constructor, Function
from fpl.interpreter.chains import Chains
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
    RECALL,
    REWRITE,
    STORE,
    UNIFY,
    Closure,
    Origin,
    Site,
    Step,
)
from fpl.interpreter.externs import Extern, extern_step
from fpl.interpreter.facts import FactBase
from fpl.interpreter.fairness import Contender
from fpl.interpreter.instantiation import instantiate
from fpl.interpreter.plans import Layout, Plan
from fpl.interpreter.scans import Scanner

Places = Sequence[dict[Node, Span]]


def _place(node: Node, places: Places) -> Span | None:
    return next((each[node] for each in places if node in each), None)


def _forward(slot: int, size: int, origin: Origin) -> Step:
    """Become what is in `slot`, in a closure of `size` slots."""
    fields = {"constants": [FORWARD], "builds": (), "result": [size, slot], "take": instantiate, "uses": 0}
    return Step(REWRITE, origin=origin, rewrites=0, **fields)


class Linker:
    """Holds the steps of one program. Steps hold no state of a run, so runs can share a linker.

    The steps of `program.shared` are those of the `outer` linker.
    """

    def __init__(self, program: Program, outer: "Linker | None" = None) -> None:
        self.program = program
        self._outer = outer
        self._inner: dict[Program, Linker] = {}
        self.externs: dict[Function, Extern] = outer.externs if outer else {}
        self.facts: FactBase = outer.facts if outer else FactBase()
        self.roots: dict[Function, Step] = {}
        self._chains = Chains()
        # The outer steps would call functions that are values through an `apply` that lacks this program's.
        self._adds_closures = outer is not None and any(
            program.definitions.get(each) is not outer.program.definitions.get(each)
            for each in [*APPLY.values()]
        )

    def extended(self, program: Program | None) -> "Linker":
        """The linker for an extension of this program. Only its steps for what extensions share are kept."""
        layers = []
        while program is not None and program is not self.program:
            layers.append(program)
            program = program.shared
        linker = self
        for layer in reversed(layers[1:]):
            linker = self._inner.get(layer) or self._inner.setdefault(layer, Linker(layer, linker))
        return Linker(layers[0], linker) if layers else self

    def goal_terms(self, goal: Goal) -> list[Any]:
        """New closures, or values, for a goal's roots."""
        return self.extended(goal.program).terms(goal.roots(), goal.places)

    def terms(self, nodes: Sequence[Node], places: dict[Node, Span]) -> list[Any]:
        """New closures, or values, for nodes that have no `Argument` in them."""
        plan = Plan(Layout({}, 0), nodes, lambda node: self.first_step(node, [places]))
        made: Closure = []
        picked = plan.slots_of(nodes)
        instantiate(made, plan.step(INSTANTIATE, is_eager=False))
        return [made[slot] for slot in picked]

    def first_step(self, node: Node, places: Places) -> Step:
        """The step at which a closure for this node starts."""
        operation = node.operation
        if isinstance(operation, Function):
            return self.root(operation)
        origin = Origin(operation, len(node.operands), _place(node, places))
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
            case Primitive():  # `if`
                branches = {TRUE: _forward(2, 5, origin), FALSE: _forward(3, 5, origin)}
            case Constructor() | int() | str() | Rational():
                raise AssertionError("data needs no closure")
            case _:
                assert_never(operation)
        return Step(UNIFY, origin=origin, slot=1, branches=branches, following=Step(FAIL, origin=origin))

    def root(self, symbol: Function) -> Step:
        """The step at which a call of this symbol starts."""
        owner = self
        while owner._outer and symbol in owner._outer.program.definitions:
            if owner._adds_closures and symbol.inputs:
                break
            owner = owner._outer
        return owner.roots.get(symbol) or owner.roots.setdefault(symbol, owner.new_root(symbol))

    def new_root(self, symbol: Function) -> Step:
        origin = Origin(symbol, len(symbol.inputs), symbol.span)
        if symbol.is_extern:
            return extern_step(symbol, self.externs, origin)
        if isinstance(symbol, StoreFunction):
            return Step(STORE, origin=origin, data=self.facts)
        definition = self.program.definitions.get(symbol)
        if definition is None:  # the checks evaluate guards in programs that have errors
            return Step(FAIL, origin=origin)
        layout = Layout({node: slot for slot, node in enumerate(definition.arguments, 1)}, origin.arity + 1)
        root: Step = self.later(
            origin, lambda: self.tree(Site(definition, root, {}), definition.tree, layout, origin)
        )
        if is_apply(symbol):
            root.data = cache(self.root)
        if self._outer or symbol.written or not is_shared(definition):  # only the program's own constants
            return root
        return Step(
            RECALL,
            origin=origin,
            following=root,
            data=lambda: symbol in self.program.called_from(definition.roots()),
        )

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

    def tree(self, site: Site, tree: MatchTree, layout: Layout, origin: Origin) -> Step:
        match tree:
            case Switch():
                return self.switch(site, tree, layout, origin)
            case Accept(equation):
                return self.result(
                    site._replace(equation=equation), equation.result, layout, origin, rewrites=1
                )
            case Race():
                return self.race(site, tree, layout, origin)
            case Scan():
                return self.scan(site, tree, layout, origin)
            case Refuse():
                return Step(FAIL, origin=origin, site=site)

    def guards(
        self, site: Site, tree: Switch | Race | Scan, layout: Layout, subjects: list[Node]
    ) -> tuple[Plan, Site, list[int]]:
        """A plan that makes the subjects of some tests, the site after it, and the subjects' slots."""
        places = [row.equation.places for row in (tree.table_rows if isinstance(tree, Scan) else tree.rows)]
        if not isinstance(tree, Switch):  # there may be as many subjects as rows
            places = [{node: span for each in reversed(places) for node, span in each.items()}]
        plan = Plan(layout, subjects, lambda node: self.first_step(node, places))
        slots = plan.slots_of(subjects)
        return plan, site._replace(slots=plan.slots, made=list(plan.recipes), tree=tree), slots

    def switch(self, site: Site, switch: Switch, layout: Layout, origin: Origin) -> Step:
        plan, here, (slot,) = self.guards(site, switch, layout, [switch.subject])
        after = plan.layout()

        def branch(case: Case | None, tree: MatchTree) -> Step:
            def link() -> Step:
                below = (
                    after if case is None else after.with_fields(site.definition.graph, switch.subject, case)
                )
                return self.tree(site, tree, below, origin)

            return self.later(origin, link)

        branches = {case: branch(case, tree) for case, tree in switch.branches.items()}
        following = branch(None, switch.default or Refuse())
        unify = Step(UNIFY, origin=origin, site=here, slot=slot, branches=branches, following=following)
        if after.size == layout.size:
            return unify
        return plan.step(INSTANTIATE, origin=origin, site=here, following=unify)

    def race(self, site: Site, race: Race, layout: Layout, origin: Origin) -> Step:
        """Every test's subject is made first, so that the contenders share their work."""
        subjects = [test.subject for row in race.rows for test in row.tests]
        plan, here, picked = self.guards(site, race, layout, subjects)
        slots, after = dict(zip(subjects, picked, strict=True)), plan.layout()

        def contender(row: Row) -> Contender:
            accepted = self.later(origin, lambda: self.tree(site, Accept(row.equation), after, origin))
            return Contender(row.equation, [(slots[test.subject], test) for test in row.tests], accepted)

        refused = Step(FAIL, origin=origin, site=site)
        contenders = list(map(contender, race.rows))
        start = Step(RACE, origin=origin, site=here, slot=after.size, data=contenders, following=refused)
        return plan.step(INSTANTIATE, origin=origin, site=here, following=start)

    def scan(self, site: Site, scan: Scan, layout: Layout, origin: Origin) -> Step:
        plan, here, slots = self.guards(site, scan, layout, list(scan.table.columns))
        after = plan.layout()

        @cache
        def following(row: int) -> Step:
            tree = Accept(scan.table_rows[row].equation) if row >= 0 else Refuse()
            return self.tree(site, tree, after, origin)

        scanner = Scanner(scan, slots, after.size, following)
        start = Step(CALLBACK, origin=origin, site=here, callback=scanner)
        return plan.step(INSTANTIATE, origin=origin, site=here, following=start)

    def result(self, site: Site, node: Node, layout: Layout, origin: Origin, rewrites: int) -> Step:
        """The step that overwrites a closure with `node`. A call takes its place, so it needs no stack."""
        places = [site.equation.places] if site.equation else []

        def plan_for(nodes: Sequence[Node]) -> Plan:
            return Plan(layout, nodes, lambda each: self.first_step(each, places))

        parts: Sequence[Node] = [node]
        if node in layout.slots or node.is_data or isinstance(node.operation, Constructor):
            plan = plan_for(parts)
            first = FORWARD if node in layout.slots or isinstance(node.operation, Numeral) else EVALUATED
        elif node.operation is IF:
            plan = plan_for(node.operands[:1])
            first, parts = self.conditional(site, node, plan.made, Origin(IF, 1, _place(node, places)))
        else:
            parts = node.operands
            plan = plan_for(parts)
            first = self.first_step(node, places)
        result = plan.slots_of(parts, first)
        here = site._replace(slots=layout.slots, made=parts)
        return plan.step(REWRITE, origin=origin, site=here, result=result, rewrites=rewrites)

    def conditional(self, site: Site, node: Node, made: set[Node], origin: Origin) -> tuple[Step, list[Node]]:
        """An `if` that is a result keeps what its branches read, and makes only the branch that is taken."""
        condition, *branches = node.operands
        kept = list(dict.fromkeys([condition, *self._chains.still_read(node, made)]))
        layout = Layout({each: slot for slot, each in enumerate(kept, 1)}, len(kept) + 2)

        def taken(branch: Node) -> Step:
            return self.later(origin, lambda: self.result(site, branch, layout, origin, rewrites=0))

        steps = dict(zip((TRUE, FALSE), map(taken, branches), strict=True))
        return Step(
            UNIFY, origin=origin, site=site._replace(slots=layout.slots), slot=1, branches=steps
        ), kept
