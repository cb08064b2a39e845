"""From the core to expressions: folds each match tree into its graph, and inlines small functions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

from fpl.base.components import components
from fpl.core.builtins import CONS, FALSE, IF, INT, LIST, NIL, TRUE, Primitive, is_apply
from fpl.core.flat.constants import is_shared
from fpl.core.flat.graph import Case, Expect, Graph, Node, Select, functions_in, reachable
from fpl.core.flat.match_trees import Accept, MatchTree, Scan, Switch
from fpl.core.flat.program import Definition, Program
from fpl.core.flat.store import StoreFunction
from fpl.core.sorts import Constructor, Function, Sort
from fpl.native.codegen.accesses import access_words
from fpl.native.codegen.scans import scan_data
from fpl.native.codegen.sites import site_of
from fpl.native.codegen.tables import Tables
from fpl.native.codegen.words import is_big, is_too_large
from fpl.native.host.support import bottom_up, uncovered
from fpl.native.optimise.expressions import (
    INLINED_SIZE,
    Arithmetic,
    Call,
    Choose,
    Compare,
    Count,
    Expression,
    Failure,
    FirstHit,
    GiveUp,
    Pool,
    Procedure,
    Stored,
    Table,
)
from fpl.native.optimise.relations import demanded_whole, output_functions

_MOST_COPIED = 2000  # in expressions: once so many are copied, only functions that call nothing are inlined
_COMPILED_SIZE = 400  # in nodes: a larger term is built from a table
_COMPILED_RESULTS = 2000  # in nodes: past so many in one definition, its other results are tables too
_COUNTED_DEPTH = 4  # a pattern with so many successors is matched by counting them
_WIDEST_CHOICE = 128  # in branches: a wider one is split, so that its parts can be functions of their own


class Constants:
    """All the ground data of a program. `numbers` lists the terms that code or tables refer to."""

    def __init__(self) -> None:
        self.graph = Graph()
        self.numbers: dict[Node, int] = {}
        self._copies: dict[Node, Node] = {}

    def copy(self, data: Node) -> Node:
        """The node of `graph` for one of another graph."""
        for node in reachable([data], self._copies):
            self._copies[node] = self.graph.node(
                node.operation, *map(self._copies.__getitem__, node.operands)
            )
        return self._copies[data]

    def number(self, node: Node) -> int:
        return self.numbers.setdefault(node, len(self.numbers))


@dataclass(slots=True)
class Lowered:
    """A program as procedures. But for recursion, a callee comes before its callers."""

    output_functions: dict[Function, Function]
    accesses: dict[StoreFunction, tuple[int, ...]]
    procedures: list[Procedure] = field(default_factory=list)
    inlinable: dict[Function, Procedure] = field(default_factory=dict)
    copied: int = 0  # the expressions of functions that call others, for each time that one was inlined


def lower(program: Program, tables: Tables, constants: Constants) -> Lowered:
    owners = {symbol: owner for owner, symbol in enumerate(program.definitions)}
    calls = {symbol: _callees(definition) for symbol, definition in program.definitions.items()}
    whole = Lowered(output_functions(program), access_words(program, tables.layout))
    unkept = _not_worth_keeping(program, calls)
    for component in components(calls):
        for defined in reversed(component):
            for symbol in filter(None, [whole.output_functions.get(defined), defined]):
                definition, owner = program.definitions[defined], owners[defined]
                procedure = _Lowering(symbol, definition, owner, tables, constants, whole).procedure()
                whole.procedures.append(procedure)
                procedure.is_kept = is_shared(definition) and _is_costly(procedure) and defined not in unkept
                if procedure.can_be_inlined() and not is_apply(symbol):
                    whole.inlinable[symbol] = procedure
    return whole


def _callees(definition: Definition) -> list[Function]:
    """Calls of `apply` are left out. They would make one recursion of all that uses functions as values."""
    operations = (node.operation for node in reachable(definition.roots()))
    return [each for each in operations if isinstance(each, Function) and not is_apply(each)]


def _not_worth_keeping(program: Program, calls: Mapping[Function, list[Function]]) -> set[Function]:
    """The lists that the store keeps in less room, and the goals without inputs that only constants call."""
    stored = {each for each in calls if any(isinstance(callee, StoreFunction) for callee in calls[each])}
    goals = {each for each in calls if not each.inputs and each.serves and each.serves.is_lifted}
    callers = (each for each in calls if not is_shared(program.definitions[each])) if goals else ()
    return stored | goals.difference(*map(calls.__getitem__, callers))


def _is_costly(procedure: Procedure) -> bool:
    has_calls = any(isinstance(each.operator, Call | Table | Stored) for each in procedure.expressions)
    return has_calls or procedure.size > INLINED_SIZE


def _list_node(graph: Graph, items: Sequence[Node]) -> Node:
    return reduce(lambda rest, item: graph.node(CONS, item, rest), reversed(items), graph.node(NIL))


def _numeral_branches(tree: MatchTree) -> list[MatchTree]:
    """The branches for zero and for a successor, if this is a test of a numeral."""
    if isinstance(tree, Switch) and isinstance(case := next(iter(tree.branches), None), Constructor):
        branches = [tree.branches.get(each, tree.default) for each in case.family.counting or ()]
        if all(branches):
            return list(filter(None, branches))
    return []


def _next_successor_test(tree: MatchTree) -> Switch | None:
    """The test of a numeral's predecessor, if that comes straight after finding that it has one."""
    match tree, _numeral_branches(tree):
        case Switch(subject=numeral), [_, Switch(subject=Node(Select(), operands)) as inner]:
            return inner if operands[0] is numeral and _numeral_branches(inner) else None
    return None


def _successor_tests(tree: MatchTree) -> list[Switch]:
    tests = [tree] if isinstance(tree, Switch) else []
    while tests and (inner := _next_successor_test(tests[-1])):
        tests.append(inner)
    return tests


class _Lowering:
    def __init__(
        self,
        symbol: Function,
        definition: Definition,
        owner: int,
        tables: Tables,
        constants: Constants,
        whole: Lowered,
    ) -> None:
        self.symbol = symbol
        self.definition = definition
        self.owner = owner
        self.tables = tables
        self.constants = constants
        self.whole = whole
        self.pool = Pool(symbol, constants.graph)
        self.lowered = dict(zip(definition.arguments, self.pool.arguments, strict=False))

    def procedure(self) -> Procedure:
        if reason := uncovered(self.definition):
            body = self.pool.make(GiveUp(reason))
        elif isinstance(stored := self.definition.symbol, StoreFunction):
            body = self.pool.make(Stored(stored.access, self.whole.accesses[stored]), *self.pool.arguments)
        elif self.definition.symbol.is_extern:
            words = self.tables.extern(self.owner, len(self.pool.arguments))
            body = self.output(self.pool.make(Table(tuple(words), ()), *self.pool.arguments))
        else:
            body = self.tree(self.definition.tree)
        return Procedure(self.symbol, self.pool, body)

    @cached_property
    def demanded_whole(self) -> set[Node]:
        return demanded_whole(self.definition)

    def tree(self, root: MatchTree) -> Expression:
        trees = bottom_up(root)
        # Subjects go first, so that a result that becomes a table takes them as inputs.
        subjects = {tree.subject for tree in trees if isinstance(tree, Switch)}
        for subject in sorted(subjects, key=lambda node: node.index):
            self.term(subject)
        bodies = self.scans([tree for tree in trees if isinstance(tree, Scan)])
        budget = len(self.lowered) + _COMPILED_RESULTS
        inner = {_next_successor_test(tree) for tree in trees}
        for tree in trees:
            if tree not in inner and len(tests := _successor_tests(tree)) >= _COUNTED_DEPTH:
                count = self.pool.make(Count(len(tests)), self.term(tests[0].subject))
                zeros = [(place, bodies[_numeral_branches(each)[0]]) for place, each in enumerate(tests)]
                bodies[tree] = self.choice(count, zeros, bodies[_numeral_branches(tests[-1])[1]])
            elif isinstance(tree, Switch):
                branches = [(case, bodies[branch]) for case, branch in tree.branches.items()]
                default = bodies[tree.default] if tree.default else None
                bodies[tree] = self.choice(self.term(tree.subject), branches, default)
            elif isinstance(tree, Accept):
                bodies[tree] = self.result(tree.equation.result, budget)
            elif not isinstance(tree, Scan):
                bodies[tree] = self.refusal()
        return bodies[root]

    def result(self, node: Node, budget: int) -> Expression:
        return self.output(self.term(node, 1 if len(self.lowered) > budget else _COMPILED_SIZE))

    def output(self, result: Expression) -> Expression:
        if (bundle := self.definition.symbol.bundle) and not self.symbol.bundle:
            return self.pool.make(Select(bundle, 0), result)
        return result

    def refusal(self) -> Expression:
        arguments = self.pool.arguments[: len(self.definition.arguments)]
        return self.pool.make(Failure(site_of(self.owner)), *arguments)

    def scans(self, scans: list[Scan]) -> dict[MatchTree, Expression]:
        """Each is a call of one new procedure, which also takes the table's terms and the known columns."""
        if not scans:
            return {}
        words, nodes, shared = scan_data(scans[0], self.definition)
        own, lists = self.symbol, (Sort(LIST, (INT,)),) * 2
        symbol = replace(own, inputs=(*own.inputs, *lists))
        rest = _Lowering(symbol, self.definition, self.owner, self.tables, self.constants, self.whole)
        self.whole.procedures.append(rest.scanning(scans[0], words, shared))
        terms = self.term(_list_node(self.definition.graph, nodes), 0)
        graph = self.constants.graph
        known = (self.pool.constant(_list_node(graph, list(map(graph.node, each.known)))) for each in scans)
        calls = (self.pool.make(Call(symbol), *self.pool.arguments, terms, each) for each in known)
        return dict(zip(scans, calls, strict=True))

    def scanning(self, scan: Scan, words: tuple[int, ...], shared: dict[Node, int]) -> Procedure:
        *_, terms, known = self.pool.arguments
        for node, place in shared.items():
            self.lowered[node] = self.pool.make(Table(tuple(self.tables.item(place)), ()), terms)
        budget = len(self.lowered) + _COMPILED_RESULTS
        equations = dict.fromkeys(row.equation for row in scan.table_rows)
        results = [(each.position, self.result(each.result, budget)) for each in equations]
        body = self.choice(self.pool.make(FirstHit(words), terms, known), results, self.refusal())
        return Procedure(self.symbol, self.pool, body)

    def term(self, root: Node, compiled_size: int = _COMPILED_SIZE) -> Expression:
        if root.is_data:
            return self.pool.constant(self.constants.copy(root))
        nodes = [node for node in reachable([root], self.lowered) if not node.is_data]
        if len(nodes) > compiled_size:
            self.lowered[root] = self.table(root, nodes)
        else:
            for node in nodes:
                self.lowered[node] = self.operation(node, [self.operand(each) for each in node.operands])
        return self.lowered[root]

    def operand(self, node: Node) -> Expression:
        return self.pool.constant(self.constants.copy(node)) if node.is_data else self.lowered[node]

    def table(self, root: Node, nodes: list[Node]) -> Expression:
        inputs = list({each: None for node in nodes for each in node.operands if each in self.lowered})
        words = self.tables.table(
            [root], self.owner, inputs, lambda data: self.constants.number(self.constants.copy(data))
        )
        callees = tuple(functions_in(reachable([root], self.lowered)))
        return self.pool.make(Table(tuple(words), callees), *map(self.operand, inputs))

    def operation(self, node: Node, operands: list[Expression]) -> Expression:
        match operation := node.operation:
            case Constructor() | Select():
                return self.pool.make(operation, *operands)
            case Function():
                function = self.whole.output_functions.get(operation)
                if function and operation.bundle and node not in self.demanded_whole:
                    return self.pool.make(operation.bundle, self.call(function, operands))
                return self.call(operation, operands)
            case Expect(case):
                subject, result = operands
                misfit = self.pool.make(Failure(site_of(self.owner, node)), subject)
                return self.choice(subject, [(case, result)], misfit)
            case Primitive() if operation is IF:
                return self.choice(operands[0], [(TRUE, operands[1]), (FALSE, operands[2])], None)
            case Primitive(outcomes=tuple() as outcomes):
                return self.pool.make(Compare(outcomes, site_of(self.owner, node)), *operands)
            case Primitive():
                return self.pool.make(Arithmetic(operation, site_of(self.owner, node)), *operands)
        raise AssertionError("arguments and literals are not operations")

    def call(self, symbol: Function, arguments: list[Expression]) -> Expression:
        callee = None if is_apply(self.symbol) else self.whole.inlinable.get(symbol)
        if callee and callee.callees():
            self.whole.copied += len(callee.expressions)
            callee = callee if self.whole.copied <= _MOST_COPIED else None
        return self.pool.copy(callee, arguments) if callee else self.pool.make(Call(symbol), *arguments)

    def choice(
        self, subject: Expression, branches: Iterable[tuple[Case, Expression]], default: Expression | None
    ) -> Expression:
        bodies = {case: body for case, body in branches if not is_too_large(case)}
        for big in [case for case in bodies if is_big(case)]:  # no word to switch on
            literal = self.pool.constant(self.constants.graph.node(big))
            is_equal = self.pool.make(Compare((FALSE, TRUE, FALSE)), subject, literal)
            default = self.choice(is_equal, [(TRUE, bodies.pop(big))], default)
        first = next(iter(bodies), None)
        if default and isinstance(first, Constructor) and not first.code:
            constructors = first.family.constructors
            if len(constructors) <= len(bodies) + 2:  # naming the rest lets a branch know its constructor
                bodies = {each: bodies.get(each, default) for each in constructors}
                default = None
        groups: dict[Expression, list[Case]] = {}
        for case, body in bodies.items():
            if body is not default:
                groups.setdefault(body, []).append(case)
        # Tests for constants are the cheapest, and the last branch needs no test.
        arms = sorted(
            ((tuple(cases), body) for body, cases in groups.items()),
            key=lambda arm: any(isinstance(case, Constructor) and case.inputs for case in arm[0]),
        )
        if default:
            arms.append(((), default))
        while True:
            arms, last = arms[:-_WIDEST_CHOICE], arms[-_WIDEST_CHOICE:]
            rest = self.pool.make(Choose(tuple(cases for cases, _ in last)), subject, *(b for _, b in last))
            if not arms:
                return rest
            arms.append(((), rest))
