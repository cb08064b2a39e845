"""The form that the optimiser works on: each definition as one pure expression, with no binders.

It is the core's graph with the match tree folded in as `Choose`. Sharing is identity, so inlining is
substitution, and `Pool.make` simplifies as it goes.

    minus(x, 0) = x                       Choose[0 | s](y, x,
    minus(s(x), s(y)) = minus(x, y)           Choose[0 | s](x, Failure(x, y), Call[minus](x.0, y.0)))
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from fpl.base.folding import reached
from fpl.core.builtins import (
    BOOL,
    CHAR,
    DECIMAL,
    DIVIDE_DECIMALS,
    INT,
    LIST,
    MULTIPLY_DECIMALS,
    TO_DECIMAL,
    Primitive,
)
from fpl.core.flat.graph import Argument, Case, Graph, Node, Rational, Select, outermost
from fpl.core.flat.store import Access
from fpl.core.sorts import AnySort, Constructor, Function, Sort, SortFamily
from fpl.native.codegen.words import cell_size, is_flat, is_too_large, scaled_word


@dataclass(frozen=True, slots=True)
class Constant:
    """Ground data, as a node of the one graph that holds all the program's."""

    node: Node


@dataclass(frozen=True, eq=False, slots=True)
class Call:
    """Equal only to itself. The core has merged the calls that the language shares, and merging more,
    after inlining, could keep alive a list that two functions each meant to consume as it is made."""

    symbol: Function


@dataclass(frozen=True, slots=True)
class Arithmetic:
    primitive: Primitive
    site: int


@dataclass(frozen=True, slots=True)
class Compare:
    """Is one of `outcomes`, as the left operand is less than, equal to or greater than the right.

    It fails at `site` if it comes to two functions.
    """

    outcomes: tuple[Constructor, Constructor, Constructor]
    site: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Count:
    """The successors of a numeral, as an `INT`. It evaluates only the first `limit`, and may stop there."""

    limit: int


@dataclass(frozen=True, slots=True)
class Choose:
    """Evaluates its first operand. The others are a branch for each group of cases.

    The last branch takes whatever the others do not, so its group may leave cases out, and is then empty.
    """

    groups: tuple[tuple[Case, ...], ...]

    def branch_for(self, case: Case) -> int:
        return next((place for place, group in enumerate(self.groups) if case in group), len(self.groups) - 1)


@dataclass(frozen=True, slots=True)
class Failure:
    """The evaluation fails. The operands are only shown, and never evaluated."""

    site: int


@dataclass(frozen=True, slots=True)
class GiveUp:
    """There may be a value, but native code cannot compute it."""

    reason: str


@dataclass(frozen=True, eq=False, slots=True)
class Table:
    """A term too large to be code. The operands are its inputs. `callees` has its closures' code too."""

    words: tuple[int, ...]
    callees: tuple[Function, ...]


@dataclass(frozen=True, eq=False, slots=True)
class FirstHit:
    """The position of the equation that a scan accepts. The operands list its terms and its known columns."""

    words: tuple[int, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Stored:
    """A store function, which may have an effect. So it is equal only to itself, and is never tried early."""

    access: Access
    words: tuple[int, ...]


Operator = (
    Argument
    | Constant
    | Constructor
    | Select
    | Call
    | Arithmetic
    | Compare
    | Count
    | Choose
    | Failure
    | GiveUp
    | Table
    | FirstHit
    | Stored
)

INLINED_SIZE = 32  # in operands
TOO_LARGE = GiveUp("a number is too large for native code")


@dataclass(eq=False, repr=False, slots=True)
class Expression:
    """`index` is greater than that of each operand. `family` is that of its sort, where that is known."""

    operator: Operator
    operands: tuple[Expression, ...]
    index: int
    family: SortFamily | None


def family_of(sort: AnySort) -> SortFamily | None:
    return sort.family if isinstance(sort, Sort) else None


def is_only_constructor(constructor: Constructor) -> bool:
    return len(constructor.family.constructors) == 1


def evident_case(expression: Expression) -> Case | None:
    """What an expression evaluates to, if that shows without evaluating."""
    operator = expression.operator
    if isinstance(operator, Constant):
        return outermost(operator.node)
    return operator if isinstance(operator, Constructor) else None


def compares_words(comparison: Expression) -> bool:
    """Whether the operands' words alone settle a comparison."""
    assert isinstance(comparison.operator, Compare)
    less, _, greater = comparison.operator.outcomes
    return any(
        is_flat(each.family) or (less is greater and _is_nullary(evident_case(each)))
        for each in comparison.operands
    )


def compares_integers(comparison: Expression) -> bool:
    """Whether the operands are known to be `INT`s, which may be big."""
    return any(each.family is INT.family for each in comparison.operands)


def _is_nullary(case: Case | None) -> bool:
    return isinstance(case, Constructor) and not cell_size(case)


def below(
    roots: Iterable[Expression],
    parts: Callable[[Expression], Iterable[Expression]] = attrgetter("operands"),
) -> list[Expression]:
    """The roots and all that `parts` leads to from them, operands first."""
    return sorted(reached(roots, parts), key=attrgetter("index"))


class Pool:
    """The expressions of one definition, each made once. `data` holds the constants of all pools."""

    def __init__(self, symbol: Function, data: Graph) -> None:
        self._data = data
        self._made: dict[tuple[Operator, tuple[Expression, ...]], Expression] = {}
        self.arguments = [
            self._intern(Argument(position), (), family_of(sort))
            for position, sort in enumerate(symbol.inputs)
        ]

    def find(self, operator: Operator, *operands: Expression) -> Expression | None:
        return self._made.get((operator, operands))

    def constant(self, node: Node) -> Expression:
        if is_too_large(node.operation):
            return self.make(TOO_LARGE)
        if isinstance(node.operation, Rational):
            return self._intern(Constant(node), (), DECIMAL.family)
        case = outermost(node)
        if isinstance(case, Constructor):
            return self._intern(Constant(node), (), case.family)
        return self._intern(Constant(node), (), (INT if isinstance(case, int) else CHAR).family)

    def make(self, operator: Operator, *operands: Expression) -> Expression:
        """An expression with the value of this operator on these operands."""
        family: SortFamily | None = None
        match operator:
            case Constant(node):
                return self.constant(node)
            case Constructor():
                nodes = [each.operator.node for each in operands if isinstance(each.operator, Constant)]
                if len(nodes) == len(operands):
                    return self.constant(self._data.node(operator, *nodes))
                family = operator.family
            case Select(constructor, position):
                if evident_case(subject := operands[0]) is constructor:
                    if isinstance(subject.operator, Constant):
                        return self.constant(self._data.fields(subject.operator.node, constructor)[position])
                    return subject.operands[position]
                family = family_of(constructor.inputs[position])
            case Choose(groups):
                subject, *branches = operands
                if (case := evident_case(subject)) is not None:
                    return branches[operator.branch_for(case)]
                if len(groups) == 1 and _is_field_of(branches[0], subject):
                    return branches[0]
                family = next((each.family for each in branches if each.family), None)
            case Call(symbol):
                family = symbol.bundle.family if symbol.bundle else family_of(symbol.outputs[0])
            case Arithmetic(primitive, site):
                last = operands[-1].operator
                literal = last.node.operation if isinstance(last, Constant) else None
                if primitive is TO_DECIMAL and isinstance(literal, int):
                    return self.constant(self._data.node(Rational(literal)))
                if primitive is DIVIDE_DECIMALS and (reciprocal := _scaled_reciprocal(literal)):
                    factor = self.constant(self._data.node(reciprocal))
                    return self.make(Arithmetic(MULTIPLY_DECIMALS, site), operands[0], factor)
                family = family_of(primitive.result)
            case Compare(outcomes):
                family = outcomes[0].family
            case Count() | FirstHit():
                family = INT.family
            case Stored(access):
                family = {Access.OPEN: INT.family, Access.ADD: BOOL.family}.get(access, LIST)
        return self._intern(operator, operands, family)

    def copy(
        self,
        procedure: Procedure,
        arguments: Sequence[Expression],
        call: Callable[[Function, Sequence[Expression]], Expression] | None = None,
    ) -> Expression:
        """The body of a procedure for these arguments. `call` may give something better for each call."""
        copies: dict[Expression, Expression] = {}
        for expression in procedure.expressions:
            operands = [copies[each] for each in expression.operands]
            match operator := expression.operator:
                case Argument(position):
                    made = arguments[position]
                case Call(symbol):
                    made = call(symbol, operands) if call else self.make(Call(symbol), *operands)
                case Table(words, callees):
                    made = self.make(Table(words, callees), *operands)
                case Stored(access, words):
                    made = self.make(Stored(access, words), *operands)
                case _:
                    made = self.make(operator, *operands)
            copies[expression] = made
        return copies[procedure.body]

    def _intern(
        self, operator: Operator, operands: tuple[Expression, ...], family: SortFamily | None
    ) -> Expression:
        fresh = Expression(operator, operands, len(self._made), family)
        return self._made.setdefault((operator, operands), fresh)


def _scaled_reciprocal(literal: object) -> Rational | None:
    """What to multiply by in place of dividing, as 0.01 for 100, if a word holds it."""
    if not (isinstance(literal, Rational) and literal.numerator > 0):
        return None
    is_scaled = scaled_word(literal.denominator, literal.numerator) is not None
    return Rational(literal.denominator, literal.numerator) if is_scaled else None


def _is_field_of(expression: Expression, subject: Expression) -> bool:
    return isinstance(expression.operator, Select) and expression.operands[0] is subject


class Procedure:
    """A definition as an expression. `expressions` is all of it, operands first.

    The value of a constant that `is_kept` serves later calls too: see `runtime/kept.h`.
    """

    def __init__(self, symbol: Function, pool: Pool, body: Expression) -> None:
        self.symbol = symbol
        self.pool = pool
        self.body = body
        self.is_kept = False
        self.expressions = below([body])
        uses = Counter(operand for each in self.expressions for operand in computed_operands(each))
        self.shared = {expression for expression, count in uses.items() if count > 1}

    def callees(self) -> list[Function]:
        return [each.operator.symbol for each in self.expressions if isinstance(each.operator, Call)]

    @property
    def size(self) -> int:
        """In operands."""
        return sum(len(computed_operands(each)) for each in self.expressions)

    def can_be_inlined(self, size: int = INLINED_SIZE) -> bool:
        return self.size <= size and not self.is_kept and self.symbol not in self.callees()

    def is_within(self, size: int) -> bool:
        """Whether it has no table or store function, and at most `size` operands, counted at each use."""
        sizes: dict[Expression, int] = {}
        for each in self.expressions:
            is_field = isinstance(each.operator, Select)  # read once, when its subject is matched
            sizes[each] = sum(sizes[part] + (not is_field) for part in computed_operands(each))
            if sizes[each] > size or isinstance(each.operator, Table | FirstHit | Stored):
                return False
        return True


def computed_operands(expression: Expression) -> Sequence[Expression]:
    return () if isinstance(expression.operator, Failure) else expression.operands
