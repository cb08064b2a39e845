"""Random values of the logic's sorts, as the evaluator holds them, and values that are near given ones."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from random import Random

from fpl.laws.exploration.evaluation import Mapper, Value
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, CHAR, DECIMAL, INT, LogicSort

Shape = tuple[int, Sequence[LogicSort]]  # a constructor's rank, and the sorts of its fields
Place = tuple[tuple[int, ...], LogicSort, Value]  # the way to a part of a value, its sort, and the part


class Table(Mapper):
    """A function whose results are drawn as they are asked for. Each depends only on `seed` and its key."""

    def __init__(self, sort: LogicSort, seed: int, landmarks: Sequence[int | Fraction]) -> None:
        self.entries: dict[tuple[Value, ...], Value] = {}
        self.default: Value | None = None  # if there is one, nothing is drawn
        is_compared = [not any(map(terms.is_function, terms.sorts_within(each))) for each in sort.arguments]

        def call(*arguments: Value) -> Value:
            key = tuple(each for each, counts in zip(arguments, is_compared, strict=False) if counts)
            if key not in self.entries:
                if self.default is not None:
                    return self.default
                generator = Generator(Random(hash((seed, key))), landmarks)
                self.entries[key] = generator.value(sort.arguments[-1], 3)
            return self.entries[key]

        super().__init__(call)
        self.seed = seed

    def __repr__(self) -> str:
        return f"table {self.seed}"


class Generator:
    """`landmarks` are numbers near which some of the numbers are drawn."""

    def __init__(self, random: Random, landmarks: Sequence[int | Fraction] = ()) -> None:
        self.random, self.landmarks = random, landmarks

    def below(self, bound: int) -> int:
        return int(self.random.random() * bound)

    def value(self, sort: LogicSort, scale: int) -> Value:
        """It has up to about `scale` constructors of its own sort. Its other parts are smaller."""
        return self._sized(sort, self.below(scale + 1), scale)

    def _sized(self, sort: LogicSort, size: int, scale: int) -> Value:
        if sort is BOOL:
            return self.random.random() < 0.5
        if not terms.constructors(sort):
            return self._atom(sort, scale)
        least, growing, every = _shapes(sort)
        choices = least if size <= 0 else growing or every
        rank, fields = choices[self.below(len(choices))]
        own = [each for each in fields if sort in terms.sorts_within(each)]
        size, left, parts = size - 1, len(own), [rank]
        for field in fields:
            if field in own:
                left -= 1
                share = self.below(size + 1) if left and size > 0 else size
                size -= max(share, 0)
                parts.append(self._sized(field, share, scale))
            else:
                parts.append(self.value(field, (scale * 2 + 1) // 3 if growing else scale))
        return tuple(parts)

    def _atom(self, sort: LogicSort, scale: int) -> Value:
        if terms.is_function(sort):
            return Table(sort, self.below(1 << 30), self.landmarks)
        if sort not in (INT, DECIMAL, CHAR):
            return self.below(scale + 2)
        number: int | Fraction = self.below(scale + 2)
        if self.landmarks and self.random.random() < 0.2:
            number = self.landmarks[self.below(len(self.landmarks))] + self.below(3) - 1
        elif sort is CHAR:
            number += ord("a")
        elif self.random.random() < 0.25:
            number = -number
        if sort is DECIMAL:
            return number + Fraction(self.below(2), (2, 3, 10, 100)[self.below(4)])
        return int(number) if sort is INT or 0 <= number < 0xD800 else ord("a")

    def changed(self, values: Sequence[Value], sorts: Sequence[LogicSort], scale: int) -> tuple[Value, ...]:
        """The values with one part drawn anew, copied from another part, or made one step larger."""
        every = [place for at, each in enumerate(values) for place in places(each, sorts[at], (at,))]
        path, sort, old = every[self.below(len(every))]
        kind = self.random.random()
        if kind < 0.3:
            alike = [each for _, other, each in every if other is sort]
            new = alike[self.below(len(alike))]
        elif kind < 0.6 and sort in (INT, DECIMAL):
            new = old + (1, -1)[self.below(2)]
        elif kind < 0.7 and type(old) is tuple and (growing := _shapes(sort)[1]):
            rank, fields = growing[self.below(len(growing))]
            kept = self.random.choice([at for at, each in enumerate(fields) if each is sort] or [-1])
            new = (rank, *(old if at == kept else self.value(each, scale) for at, each in enumerate(fields)))
        else:
            new = self.value(sort, scale)
        whole: tuple[Value, ...] = replaced(tuple(values), path, new)
        return whole


def places(value: Value, sort: LogicSort, path: tuple[int, ...] = ()) -> Iterator[Place]:
    pending = [(path, sort, value)]
    while pending:
        yield (place := pending.pop())
        path, sort, value = place
        if type(value) is tuple:
            fields = terms.field_sorts(terms.constructors(sort)[value[0]], sort)
            pending += [((*path, at), each, value[at]) for at, each in enumerate(fields, 1)]


def replaced(value: Value, path: Sequence[int], new: Value) -> Value:
    if not path:
        return new
    return (*value[: path[0]], replaced(value[path[0]], path[1:], new), *value[path[0] + 1 :])


@cache
def _shapes(sort: LogicSort) -> tuple[list[Shape], list[Shape], list[Shape]]:
    """The constructors that lead to an end, those that can hold the sort itself, and all."""
    every: list[Shape] = [(each.rank, terms.field_sorts(each, sort)) for each in terms.constructors(sort)]
    growing = [each for each in every if any(sort in terms.sorts_within(field) for field in each[1])]
    ending = [each for each in every if each not in growing]
    return ending or [least_shape(sort)], growing, every


@cache
def least_shape(sort: LogicSort) -> Shape:
    """The first constructor of a value that is as shallow as any."""
    within = terms.sorts_within(sort)
    reached = {each for each in within if not terms.constructors(each)}

    def fitting(one: LogicSort) -> list[Shape]:
        shapes = ((each.rank, terms.field_sorts(each, one)) for each in terms.constructors(one))
        return [each for each in shapes if reached.issuperset(each[1])]

    while not fitting(sort):
        reached |= set(filter(fitting, within))
    return fitting(sort)[0]
