"""The finite part of the paper's abstract domain (section 4) over which a model is computed.

At depth 2, NAT is `_`, `0`, `s(_)`, `s(0)` and `s(s(_))`, so `lt: NAT x NAT -> BOOL` has 25 calls.
Terms are counted before any is made, which keeps a refusal quick.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from math import prod

from fpl.base.errors import LimitError
from fpl.base.folding import fold_shared
from fpl.core.builtins import BOOL, CHAR, DECIMAL, INT, Primitive, is_apply
from fpl.core.flat.graph import Expect, Rational, reachable
from fpl.core.flat.program import Program
from fpl.core.sorts import AnySort, Constructor, Function, Sort, SortFamily, SortVariable
from fpl.interpreter.model.partial_terms import UNDEFINED, Head, Inputs, PartialTerm, PartialTerms

MOST_CALLS = 100_000
MOST_DEPTH = 1000
_COUNTLESS = 10**18
# A sort such as `data T(a) = ... | c(T(LIST(a)))` can give new sorts faster than they can be counted.
_MOST_LAYERS = 30_000

Literals = set[int | str | Rational]
# The terms of a sort up to a depth.
_Layer = tuple[Sort, int]


class _Uncountable(Exception):
    pass


class Domain:
    """The terms up to `depth`. A sort variable stands for `BOOL`.

    The `INT`s are those nearer to 0 than `depth`, the `CHAR`s `'a'` and `'b'`. The `DECIMAL`s are
    those whole numbers, and the halves between them. All include what is `mentioned`. A `private`
    literal is in no input that is listed, but is kept when it is passed to a call.
    """

    def __init__(self, depth: int, mentioned: Literals, private: Literals) -> None:
        self.depth = depth
        halves = (
            Rational(*Fraction(each, 2).as_integer_ratio()) for each in range(2 - 2 * depth, 2 * depth - 1)
        )
        literals = {*mentioned, *range(1 - depth, depth), *halves, "a", "b"}
        self.terms = PartialTerms(literals | private)
        self._literals: dict[SortFamily, Sequence[Head]] = {
            INT.family: sorted(each for each in literals if isinstance(each, int)),
            DECIMAL.family: sorted(
                (each for each in literals if isinstance(each, Rational)), key=lambda each: each.fraction
            ),
            CHAR.family: sorted(each for each in literals if isinstance(each, str)),
        }
        self._sorts: dict[tuple[SortFamily, tuple[Sort, ...]], Sort] = {}
        self._counts: dict[_Layer, int] = {}
        self._members: dict[_Layer, list[PartialTerm]] = {}

    def inputs(self, symbol: Function) -> Iterator[Inputs]:
        """The inputs of all the symbol's calls, in the order of `<`, with `_` first."""
        layers = self._input_layers(symbol)
        return product(*(fold_shared(each, self._field_layers, self._list, self._members) for each in layers))

    def count_calls(self, symbol: Function) -> int:
        """Raises `_Uncountable`."""
        layers = self._input_layers(symbol)
        return prod(fold_shared(each, self._field_layers, self._count, self._counts) for each in layers)

    def _ground(self, sort: AnySort, instance: dict[SortVariable, Sort]) -> Sort:
        """One object for each sort. `sort` is a declared one, and the reader bounds how deep those nest."""
        if isinstance(sort, SortVariable):
            return instance.get(sort) or self._ground(BOOL, {})
        key = sort.family, tuple(self._ground(each, instance) for each in sort.arguments)
        return self._sorts.setdefault(key, Sort(*key))

    def _input_layers(self, symbol: Function) -> list[_Layer]:
        return [(self._ground(each, {}), self.depth) for each in symbol.inputs]

    def _field_layers(self, layer: _Layer) -> list[_Layer]:
        sort, depth = layer
        arguments = [each for each in sort.arguments if isinstance(each, Sort)]
        instance = dict(zip(sort.family.parameters, arguments, strict=True))
        constructors = sort.family.constructors if depth else []
        return [(self._ground(field, instance), depth - 1) for each in constructors for field in each.inputs]

    def _cases(self, layer: _Layer) -> list[tuple[Head, int]]:
        """What a defined term of the layer can start with, and how many fields follow."""
        sort, depth = layer
        cases = self._literals.get(sort.family, sort.family.constructors) if depth else []
        return [(each, len(each.inputs) if isinstance(each, Constructor) else 0) for each in cases]

    def _count(self, layer: _Layer, below: list[int]) -> int:
        if len(self._counts) > _MOST_LAYERS:
            raise _Uncountable
        if layer[1] and layer[0].family in self._literals:
            return 1 + len(self._literals[layer[0].family])
        fields = iter(below)
        return min(_COUNTLESS, 1 + sum(prod(islice(fields, arity)) for _, arity in self._cases(layer)))

    def _list(self, layer: _Layer, below: list[list[PartialTerm]]) -> list[PartialTerm]:
        fields = iter(below)
        members = [UNDEFINED]
        for case, arity in self._cases(layer):
            members += [self.terms.make(case, *each) for each in product(*islice(fields, arity))]
        return members


def domain_for(program: Program, symbols: Sequence[Function], depth: int) -> Domain:
    """Raises `LimitError`, with a depth that would do, if the symbols have too many calls at this one."""
    mentioned = mentioned_literals(program, symbols, with_private=False)
    private = mentioned_literals(program, symbols) - mentioned

    def objection(tried: int) -> str | None:
        if tried > MOST_DEPTH:
            return f"the depth can be at most {MOST_DEPTH}"
        domain = Domain(tried, mentioned, private)
        try:
            counts = {symbol: domain.count_calls(symbol) for symbol in symbols}
        except _Uncountable:
            return "it has too many sorts to count its terms"
        total = sum(counts.values())
        if total <= MOST_CALLS:
            return None
        size = f"{total:,}" if total < _COUNTLESS else "more than 10^18"
        largest = max(counts, key=counts.__getitem__)
        return f"it gives {size} calls (`{largest.name}` has the most), and the limit is {MOST_CALLS:,}"

    reason = objection(depth)
    if reason is None:
        return Domain(depth, mentioned, private)
    too_deep = 1  # found from below, where counting is cheap
    while too_deep < depth and not objection(too_deep):
        too_deep *= 2
    fitting = bisect_left(range(1, min(depth, too_deep)), True, key=lambda each: bool(objection(each)))
    advice = f"--depth {fitting} would do" if fitting else "no depth would do"
    raise LimitError(f"the domain at depth {depth} is too large: {reason}; {advice}")


def mentioned_literals(program: Program, symbols: Sequence[Function], with_private: bool = True) -> Literals:
    """The literals that the symbols, or those they call, match, compare with or pass to a call.

    A function as a value counts where it is made: `apply` would lead to all that the program has.
    """
    literals: Literals = set()
    given = set(symbols)
    seen, pending = set(given), list(symbols)
    for symbol in pending:
        definition = program.definitions[symbol]
        found: list[object] = [
            case for each in definition.equations for test in each.tests for case in test.cases
        ]
        for node in reachable(definition.roots()):
            operation = node.operation
            if isinstance(operation, Expect):
                found.append(operation.case)
            elif isinstance(operation, Function) or (isinstance(operation, Primitive) and operation.outcomes):
                found += [each.operation for each in node.operands]
            called = operation.code if isinstance(operation, Constructor) else operation
            if isinstance(called, Function) and called not in seen and not is_apply(called):
                seen.add(called)
                pending.append(called)
        if with_private or symbol in given or not symbol.is_private:
            literals.update(each for each in found if isinstance(each, int | str | Rational))
    return literals
