"""Finite values for a law's variables: in order of size, at random, and smaller than given ones.

A sample spells the values of all the variables in prefix order, so nothing here recurses:

    xs = [0], b = true        [|] 0 [] true        size 1

A constructor with fields has size 1, a constant 0, and a literal its place in 0, 1, -1, 2, ... or in
'a', 'b', ... Decimals and functions have files of their own. The domains of `fpl model` go by depth, which
grows too fast to reach a list of five items.
"""

import heapq
import math
import string
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import compress
from random import Random
from typing import NamedTuple

from fpl.base.folding import fold_shared
from fpl.core.builtins import CHAR, DECIMAL, INT
from fpl.core.flat.graph import Case, Rational
from fpl.core.literals import is_character
from fpl.core.sorts import AnySort, Constructor, Sort, SortFamily, SortVariable
from fpl.interpreter.closures import Value
from fpl.laws.decimals import complexity, decimal_at, random_decimal, simpler_decimals
from fpl.laws.functions import compared_arguments

# A sort such as `data T(a) = ... | c(T(LIST(a)))` leads to new sorts without end.
_MOST_SORTS = 1500
_LARGEST_SIZE = 2000
_ASCII = "".join(dict.fromkeys(string.ascii_letters + string.printable + "".join(map(chr, range(128)))))
_WORD_SIZES = (8, 16, 31, 32, 62, 63, 64, 100)
_WITH_LITERALS = (INT, CHAR, DECIMAL)


class Choice(NamedTuple):
    """How a value of `sort` starts. `rank` is its place among the ways in which one can."""

    sort: Sort
    case: Case | Fraction
    rank: int
    fields: tuple[Sort, ...] = ()

    @property
    def size(self) -> int:
        return int(bool(self.fields)) if isinstance(self.case, Constructor) else self.rank


Sample = tuple[Choice, ...]


def size_of(sample: Sample) -> int:
    return sum(each.size for each in sample)


def values_of(sample: Sample) -> list[Value]:
    """As the interpreter holds them."""
    stack: list[Value] = []
    for _, case, _, fields in reversed(sample):
        stack.append((case, *[stack.pop() for _ in fields]) if isinstance(case, Constructor) else case)
    return stack[::-1]


def literal_choice(value: int | str | Fraction) -> Choice:
    if isinstance(value, Fraction):
        return Choice(DECIMAL, value, complexity(value))
    if isinstance(value, int):
        return Choice(INT, value, 2 * abs(value) - (value > 0))
    return Choice(CHAR, value, _ASCII.index(value) if value in _ASCII else ord(value))


def _literal_at(sort: Sort, rank: int) -> Choice:
    if sort is DECIMAL:
        return Choice(sort, decimal_at(rank), rank)
    if sort is INT:
        return literal_choice((rank + 1) // 2 if rank % 2 else -rank // 2)
    return literal_choice(
        _ASCII[rank] if rank < len(_ASCII) else chr(rank) if is_character(rank) else "\ue000"
    )


def _order(sample: Sample) -> tuple[int, list[int]]:
    return size_of(sample), [each.rank for each in sample]


class Samples:
    """The samples for variables of some sorts. Random ones favour `landmarks` and their neighbours.

    `is_whole` is false if some values are left out, as too large or of too remote a sort. `tables` gives the
    closures that a sort of functions is made of.
    """

    def __init__(
        self,
        sorts: Sequence[AnySort],
        landmarks: set[int | str | Rational],
        tables: Callable[[Sort], list[Constructor]],
    ) -> None:
        self._known: dict[tuple[SortFamily, tuple[Sort, ...]], Sort] = {
            (each.family, ()): each for each in _WITH_LITERALS
        }
        self._tables = tables
        self.sorts = tuple(self._ground(each, {}) for each in sorts)
        self.is_whole = True
        self._numbers = sorted(each for each in landmarks if isinstance(each, int))
        self._characters = sorted(each for each in landmarks if isinstance(each, str))
        decimals = (each.fraction for each in landmarks if isinstance(each, Rational))
        self._decimals = sorted({*decimals, *map(Fraction, self._numbers)})
        self._choices: dict[Sort, list[Choice]] = {}
        self._least: dict[Sort, int] = dict.fromkeys(_WITH_LITERALS, 0)
        self._explore()
        self._measure()
        # A table's entry matters only if its key turns up elsewhere.
        self._repeats = 0.5 if any(each.family.is_function for each in self._choices) else 0.15

    def has_value(self, sort: Sort) -> bool:
        return sort in self._least

    def choice(self, sort: Sort, rank: int) -> Choice:
        """Raises `KeyError` if no sample has this constructor, or this kind of table."""
        return {each.rank: each for each in self._choices[sort]}[rank]

    def _ground(self, root: AnySort, instance: dict[SortVariable, AnySort]) -> Sort:
        """One object for each sort."""

        def parts_of(sort: AnySort) -> Sequence[AnySort]:
            return sort.arguments if isinstance(sort, Sort) else ()

        def grounded(sort: AnySort, arguments: list[Sort]) -> Sort:
            if isinstance(sort, SortVariable):
                return meant if isinstance(meant := instance.get(sort), Sort) else INT
            key = sort.family, tuple(arguments)
            return self._known.setdefault(key, Sort(*key))

        return fold_shared(root, parts_of, grounded, {})

    def _explore(self) -> None:
        queue = list(self.sorts)
        for sort in queue:
            if sort in self._choices or sort in _WITH_LITERALS:
                continue
            if len(self._choices) == _MOST_SORTS:
                self.is_whole = False
                return
            self._choices[sort] = (
                self._table_choices(sort) if sort.family.is_function else self._data_choices(sort)
            )
            queue += [field for each in self._choices[sort] for field in each.fields]

    def _data_choices(self, sort: Sort) -> list[Choice]:
        instance = dict(zip(sort.family.parameters, sort.arguments, strict=True))
        return [
            Choice(sort, each, each.rank, tuple(self._ground(field, instance) for field in each.inputs))
            for each in sort.family.constructors
        ]

    def _table_choices(self, sort: Sort) -> list[Choice]:
        *arguments, result = (self._ground(each, {}) for each in sort.arguments)
        keys = tuple(compress(arguments, compared_arguments(sort)))
        self.is_whole &= len(keys) == len(arguments)
        fields = [(result,), (*keys, result, sort)]
        return [Choice(sort, each, rank, fields[rank]) for rank, each in enumerate(self._tables(sort))]

    def _measure(self) -> None:
        """Find each sort's least size, and drop the constructors that start no finite value."""
        has_changed = True
        while has_changed:
            has_changed = False
            for sort, choices in reversed(self._choices.items()):
                least = min(map(self._least_with, choices), default=math.inf)
                if _LARGEST_SIZE < least < math.inf:
                    self.is_whole = False
                elif least < self._least.get(sort, math.inf):
                    self._least[sort], has_changed = int(least), True
        for choices in self._choices.values():
            choices[:] = [each for each in choices if self._least_with(each) < math.inf]

    def _least_with(self, choice: Choice) -> float:
        return choice.size + sum(self._least.get(each, math.inf) for each in choice.fields)

    def _surplus(self, choice: Choice) -> int:
        """What a choice adds to the least size of its sort."""
        return int(self._least_with(choice)) - self._least[choice.sort]

    def in_order(self, sorts: tuple[Sort, ...] | None = None) -> Iterator[Sample]:
        """Every sample once, the smallest first: a best-first search over unfinished ones."""
        heap: list[tuple[int, tuple[int, ...], Sample, tuple[Sort, ...]]] = [(0, (), (), sorts or self.sorts)]
        while heap:
            surplus, ranks, start, holes = heapq.heappop(heap)
            if start and not isinstance(start[-1].case, Constructor):
                later = _literal_at(start[-1].sort, start[-1].rank + 1)
                heapq.heappush(heap, (surplus + 1, (*ranks[:-1], later.rank), (*start[:-1], later), holes))
            if not holes:
                yield start
                continue
            for each in self._choices.get(holes[0]) or [_literal_at(holes[0], 0)]:
                longer = (*ranks, each.rank), (*start, each), each.fields + holes[1:]
                heapq.heappush(heap, (surplus + self._surplus(each), *longer))

    def at_random(self, random: Random, scale: int, has_big_numbers: bool) -> Sample:
        """Each value has up to `scale` constructors more than it must. Repeats are made likely."""
        values: list[list[Choice]] = []
        literals: dict[Sort, list[Choice]] = {each: [] for each in _WITH_LITERALS}
        for root in self.sorts:
            alike = [each for each in values if each[0].sort is root]
            if alike and random.random() < 0.1:
                values.append(random.choice(alike))
                continue
            values.append([])
            pending = [(root, random.randint(0, scale))]
            while pending:
                sort, budget = pending.pop()
                if sort in literals:
                    seen = literals[sort]
                    is_repeat = seen and random.random() < self._repeats
                    choice = (
                        random.choice(seen) if is_repeat else self._any(sort, random, scale, has_big_numbers)
                    )
                    seen.append(choice)
                else:
                    fitting = [each for each in self._choices[sort] if self._surplus(each) <= budget]
                    weights = [1 + budget * any(map(self._can_grow, each.fields)) for each in fitting]
                    (choice,) = random.choices(fitting, weights)
                    pending += reversed(self._shares(choice, budget - self._surplus(choice), random))
                values[-1].append(choice)
        return tuple(choice for value in values for choice in value)

    def _can_grow(self, sort: Sort) -> bool:
        return any(each.fields for each in self._choices.get(sort, ()))

    def _shares(self, choice: Choice, budget: int, random: Random) -> list[tuple[Sort, int]]:
        weights = [
            (0.01 + random.random()) * self._can_grow(each) * (4 if each is choice.sort else 1)
            for each in choice.fields
        ]
        total = sum(weights) or 1
        return [(each, round(budget * w / total)) for each, w in zip(choice.fields, weights, strict=True)]

    def _any(self, sort: Sort, random: Random, scale: int, has_big_numbers: bool) -> Choice:
        kind, step = random.random(), random.choice((-1, 0, 0, 1))
        if sort is DECIMAL:
            whole = self._any(INT, random, scale, has_big_numbers).case
            assert isinstance(whole, int)
            return literal_choice(random_decimal(random, whole, scale, self._decimals))
        if sort is CHAR:
            if kind < 0.25 and self._characters:
                code = ord(random.choice(self._characters)) + step
            else:
                code = random.randrange(128 if kind < 0.85 else random.choice((0x800, 0x110000)))
            return literal_choice(chr(code) if is_character(code) else "a")
        if kind < 0.25 and self._numbers:
            return literal_choice(random.choice(self._numbers) + step)
        if kind < 0.8 or not has_big_numbers:
            return literal_choice(random.randint(-scale, scale))
        bits = random.choice(_WORD_SIZES)
        return literal_choice(
            random.choice((1, -1)) * random.choice(((1 << bits) + step, random.getrandbits(bits)))
        )

    def smaller(self, sample: Sample) -> Iterator[Sample]:
        """Samples that are like this one and come before it in order, the boldest changes first."""
        order = _order(sample)
        return (each for each in self._changes(sample) if _order(each) < order)

    def _changes(self, sample: Sample) -> Iterator[Sample]:
        ends = list(range(1, len(sample) + 1))
        for start in reversed(range(len(sample))):
            for _ in sample[start].fields:
                ends[start] = ends[ends[start]]
        for start, choice in enumerate(sample):
            before, after = sample[:start], sample[ends[start] :]
            yield before + next(self.in_order((choice.sort,))) + after
            for inner in reversed(range(start + 1, ends[start])):
                if sample[inner].sort is choice.sort:
                    yield before + sample[inner : ends[inner]] + after
        for start, choice in enumerate(sample):
            if isinstance(choice.case, Constructor):
                others = [each for each in self._choices[choice.sort] if each.fields == choice.fields]
            elif isinstance(choice.case, Fraction):
                simpler = map(literal_choice, dict.fromkeys(simpler_decimals(choice.case)))
                others = [each for each in simpler if each.rank < choice.rank]
            else:
                # Even steps keep the sign of a number.
                steps = [(choice.rank >> shift) & ~1 for shift in range(1, choice.rank.bit_length() - 1)]
                ranks = dict.fromkeys([*range(8), *(choice.rank - each for each in (*steps, 1))])
                others = [_literal_at(choice.sort, each) for each in ranks if 0 <= each < choice.rank]
            for other in others:
                if sample.count(choice) > 1:
                    yield tuple(other if each == choice else each for each in sample)
                yield (*sample[:start], other, *sample[start + 1 :])
