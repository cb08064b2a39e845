"""The fixed-point semantics (the paper's section 4): a second definition, to hold the interpreter against.

An interpretation gives each call a partial term, at first `_`. The transformation applies the equations
to a call, and looks every invocation up in the interpretation: nothing is ever called. With
`from(n) = [n | from(s(n))]` at depth 3, the call `from(0)` rises through

    _        [0 | _]        [0, s(_) | _]        [0, s(_), _ | _]

Every step is monotonic and the domain is finite, so the least fixed point is reached in whatever order
the calls are taken. A call is taken again only when one that it looked up has risen.
docs/model.md says where this departs from the paper. Only `stored.py` uses closures and match trees.
"""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, assert_never

from fpl.base.errors import LimitError
from fpl.base.limits import Limits
from fpl.base.memory import resident_bytes
from fpl.core.builtins import IF, TRUE, Primitive
from fpl.core.flat.graph import Argument, Expect, Node, Numeral, Rational, Select, reachable
from fpl.core.flat.match_trees import FlatEquation, Test
from fpl.core.flat.program import Program
from fpl.core.sorts import Constructor, Function
from fpl.interpreter.linker import Linker
from fpl.interpreter.model.domains import MOST_CALLS, MOST_DEPTH, Domain
from fpl.interpreter.model.partial_terms import UNDEFINED, Head, Inputs, PartialTerm
from fpl.interpreter.model.stored import StoredGoals

# A total result of up to this size is kept whole, however deep it is.
LARGEST_WHOLE_RESULT = 1000
_MOST_BITS = 4096
# The calls that are looked up come on top of those that were counted.
_MOST_LOOKED_UP = 5 * MOST_CALLS
_CALLS_PER_CHECK = 256

Call = tuple[Function, Inputs]
# The value of a relation's call is its bundle of outputs.
Interpretation = dict[Call, PartialTerm]


def least_fixed_point(
    program: Program,
    symbols: Sequence[Function],
    domain: Domain,
    limits: Limits,
    linker: Linker | None = None,
) -> Interpretation:
    """Covers all calls of `symbols` in the domain, and the calls that they need. Raises `LimitError`.

    A `linker` for the program brings its facts.
    """
    iteration = _Iteration(linker or Linker(program), domain, limits)
    for symbol in symbols:
        for inputs in domain.inputs(symbol):
            iteration.include((symbol, inputs))
            iteration.settle()
    return iteration.interpretation


class _Instance(NamedTuple):
    """A call, with the values that the nodes of its equations have in the present interpretation."""

    call: Call
    values: dict[Node, PartialTerm]


class _Iteration:
    def __init__(self, linker: Linker, domain: Domain, limits: Limits) -> None:
        self.program = linker.program
        self.stored = StoredGoals(linker, domain.terms, limits)
        self.depth = domain.depth
        self.terms = domain.terms
        self.limits = limits
        self.interpretation: Interpretation = {}
        self.readers: dict[Call, dict[Call, None]] = {}
        self.queue: deque[Call] = deque()
        self.queued: set[Call] = set()
        self.orders: dict[Node, list[Node]] = {}
        self.data: dict[Node, PartialTerm] = {}
        self.steps = 0

    # The iteration

    def include(self, call: Call) -> None:
        if call not in self.interpretation:
            self.interpretation[call] = UNDEFINED
            self.enqueue(call)

    def enqueue(self, call: Call) -> None:
        if call not in self.queued:
            self.queued.add(call)
            self.queue.append(call)

    def settle(self) -> None:
        while self.queue:
            self.count_step()
            call = self.queue.popleft()
            self.queued.remove(call)
            known = self.interpretation[call]
            if known.is_total:
                continue
            # The paper's clause 1: what an interpretation holds, the next one holds too.
            risen = self.terms.join(known, self.bounded(call[0], self.transform(call)))
            if risen is not known:
                self.interpretation[call] = risen
                for reader in self.readers.pop(call, ()):
                    self.enqueue(reader)

    def checkpoint(self, symbol: Function, inputs: list[PartialTerm], reader: Call) -> PartialTerm:
        """Inputs are cut to the domain. By monotonicity that may lose a value, but not falsify one."""
        call = symbol, tuple([self.terms.cut(each, self.depth) for each in inputs])
        self.include(call)
        value = self.interpretation[call]
        if not value.is_total:
            self.readers.setdefault(call, {})[reader] = None
        return value

    def bounded(self, symbol: Function, result: PartialTerm) -> PartialTerm:
        """A total term cannot rise, so only partial ones need cutting for the iteration to end."""

        def bound(output: PartialTerm) -> PartialTerm:
            if output.is_total and output.size <= LARGEST_WHOLE_RESULT:
                return output
            return self.terms.cut(output, self.depth, keep_foreign=True)

        return self.terms.make(result.case, *map(bound, result.fields)) if symbol.bundle else bound(result)

    def count_step(self) -> None:
        if self.steps == self.limits.steps:
            raise self.limits.out_of_steps()
        self.steps += 1
        if self.steps % _CALLS_PER_CHECK == 1:
            self.limits.check_time()
            self.limits.check_size(resident_bytes())
            if len(self.interpretation) > _MOST_LOOKED_UP:
                raise LimitError(
                    f"the domain at depth {self.depth} is too large: "
                    f"the equations need more than {_MOST_LOOKED_UP:,} calls; try a smaller --depth"
                )

    # The transformation

    def transform(self, call: Call) -> PartialTerm:
        """The result of the equation that accepts the call. Conditions 4 and 5 leave at most one."""
        instance = _Instance(call, {})
        are_all_refuted = True
        for equation in self.program.definitions[call[0]].equations:
            if are_all_refuted or not equation.source.otherwise:
                verdict = self.accepts(equation, instance)
                if verdict and equation.source.otherwise and self.may_wait(equation, instance):
                    return UNDEFINED
                if verdict:
                    return self.value(equation.result, instance)
                are_all_refuted &= verdict is False
        return UNDEFINED

    def accepts(self, equation: FlatEquation, instance: _Instance) -> bool | None:
        """`None` if, from the left, a test meets `_` before any refutes the equation."""
        for test in equation.tests:
            case = self.value(test.subject, instance).case
            if case is None:
                return None
            if not _passes(test, case):
                return False
        return True

    def may_wait(self, otherwise: FlatEquation, instance: _Instance) -> bool:
        """Whether an undefined part of the inputs may be evaluated before `otherwise` gets its turn.

        Where equations start with different tests, a part that they all need is evaluated first. So
        `f(true, _, true)` and `f(_, true, false)` are not refuted by `f(false, false, _)`.
        """
        readings: dict[Node, list[Node]] = {}
        for equation in self.program.definitions[instance.call[0]].equations:
            if equation.source.otherwise and equation.position >= otherwise.position:
                continue
            reading = []
            for test in equation.tests:
                reading.append(test.subject)
                case = self.value(test.subject, instance).case
                if case is None or not _passes(test, case):
                    break
            for part in _undefined_parts(equation, instance.call[1]):
                shorter, longer = sorted((reading, readings.get(part, [])), key=len)
                if longer[: len(shorter)] != shorter:
                    return True
                readings[part] = longer
        return False

    def value(self, root: Node, instance: _Instance) -> PartialTerm:
        """All operands come first, needed or not: one that fails or loops is merely `_`."""
        if root not in self.orders:
            self.orders[root] = reachable([root])
        values = instance.values
        for node in self.orders[root]:
            if node not in values:
                value = self.data.get(node)
                if value is None:
                    value = self.operate(node, [values[each] for each in node.operands], instance.call)
                    if node.is_data:
                        self.data[node] = value
                values[node] = value
        return values[root]

    def operate(self, node: Node, operands: list[PartialTerm], call: Call) -> PartialTerm:
        match operation := node.operation:
            case Argument():
                return call[1][operation.position]
            case Select():
                (whole,) = operands
                return whole.fields[operation.position] if whole.case is operation.constructor else UNDEFINED
            case Function() if operation in self.stored.functions:
                return self.stored.value(operation, tuple(operands))
            case Function():
                return self.checkpoint(operation, operands, call)
            case Expect():
                return operands[1] if operands[0].case == operation.case else UNDEFINED
            case Primitive():
                return self.built_in(operation, operands)
            case Numeral(zero, successor, count):
                term = self.terms.make(zero) if count <= MOST_DEPTH else UNDEFINED
                for _ in range(min(count, MOST_DEPTH)):
                    term = self.terms.make(successor, term)
                return term
            case Constructor() | int() | str() | Rational():
                return self.terms.make(operation, *operands)
            case _:
                assert_never(operation)

    def built_in(self, primitive: Primitive, operands: list[PartialTerm]) -> PartialTerm:
        if primitive is IF:
            condition, consequent, alternative = operands
            if condition is UNDEFINED:
                return UNDEFINED
            return consequent if condition.case is TRUE else alternative
        if primitive.outcomes:
            order = _compare(*operands)
            return UNDEFINED if order is None else self.terms.make(primitive.outcomes[order + 1])
        assert primitive.compute is not None
        if UNDEFINED in operands:
            return UNDEFINED
        cases = (each.case for each in operands)
        try:
            result = primitive.compute(
                *(each.fraction if isinstance(each, Rational) else each for each in cases)
            )
        except ArithmeticError:
            return UNDEFINED
        if not isinstance(result, str) and max(map(int.bit_length, result.as_integer_ratio())) > _MOST_BITS:
            return UNDEFINED
        return self.terms.make(
            Rational(*result.as_integer_ratio()) if isinstance(result, Fraction) else result
        )


def _passes(test: Test, head: Head) -> bool:
    return (head in test.cases) != test.negated


def _undefined_parts(equation: FlatEquation, inputs: Inputs) -> list[Node]:
    """The nodes in the equation's tests that stand for a `_` of the inputs."""
    parts: dict[Node, PartialTerm] = {}
    for node in reachable(test.subject for test in equation.tests):
        match node.operation:
            case Argument(position):
                parts[node] = inputs[position]
            case Select(constructor, position):
                whole = parts.get(node.operands[0], UNDEFINED)
                if whole.case is constructor:
                    parts[node] = whole.fields[position]
    return [node for node, part in parts.items() if part is UNDEFINED]


def _compare(first: PartialTerm, second: PartialTerm) -> int | None:
    """-1, 0 or 1 by the first difference from the left, or `None` if a `_` or a function comes before it."""
    pending = [(first, second)]
    while pending:
        left, right = pending.pop()
        if left is UNDEFINED or right is UNDEFINED or (isinstance(left.case, Constructor) and left.case.code):
            return None
        if left.case != right.case:
            return -1 if _rank(left) < _rank(right) else 1
        if left is not right or not left.is_total or left.has_closure:
            pending += zip(reversed(left.fields), reversed(right.fields), strict=True)
    return 0


def _rank(term: PartialTerm) -> int | Fraction:
    case = term.case
    assert case is not None
    if isinstance(case, Rational):
        return case.fraction
    return case.rank if isinstance(case, Constructor) else ord(case) if isinstance(case, str) else case
