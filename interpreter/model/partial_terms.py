"""Ground data terms that may hold the undefined element: the paper's abstract domain (section 4).

The undefined element is written `_`. A term is below another if filling in its `_`s gives the other.
`_` has depth 0, and a constructor or literal is one deeper than its deepest argument.

    s(s(0)) has depth 3          cut to depth 2 it is s(s(_))
    [1 | _] joined with [_, 2]   is [1, 2]
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

from fpl.base.folding import fold_shared
from fpl.core.flat.graph import Case, Rational
from fpl.core.sorts import Constructor

# What a term starts with.
Head = Case | Rational


@dataclass(eq=False, repr=False, slots=True)
class PartialTerm:
    """Equal terms are one object. `size` counts constructors and literals as they would be printed.

    `is_total`: there is no `_` in it. `is_foreign`: it has a literal that is not in the domain.
    `has_closure`: there is a function in it.
    """

    case: Head | None
    fields: tuple[PartialTerm, ...]
    depth: int
    size: int
    is_total: bool
    is_foreign: bool
    has_closure: bool = False


UNDEFINED = PartialTerm(None, (), 0, 0, is_total=False, is_foreign=False)
Inputs = tuple[PartialTerm, ...]


class PartialTerms:
    """Makes each term once. `literals` are the numbers and `CHAR`s of the domain."""

    def __init__(self, literals: Container[Head]) -> None:
        self._literals = literals
        self._made: dict[tuple[Head | None, Inputs], PartialTerm] = {(None, ()): UNDEFINED}
        self._cuts: dict[bool, dict[tuple[PartialTerm, int], PartialTerm]] = {False: {}, True: {}}
        self._joins: dict[tuple[PartialTerm, PartialTerm], PartialTerm] = {}
        self._just_below: dict[PartialTerm, list[PartialTerm]] = {}

    def make(self, case: Head | None, *fields: PartialTerm) -> PartialTerm:
        term = self._made.get((case, fields))
        if term is None:
            depth, size, is_total = 0, 1, True
            is_foreign = not isinstance(case, Constructor) and case not in self._literals
            has_closure = isinstance(case, Constructor) and case.code is not None
            for field in fields:
                depth = max(depth, field.depth)
                size += field.size
                is_total &= field.is_total
                is_foreign |= field.is_foreign
                has_closure |= field.has_closure
            term = self._made[case, fields] = PartialTerm(
                case, fields, depth + 1, size, is_total, is_foreign, has_closure
            )
        return term

    def cut(self, root: PartialTerm, depth: int, keep_foreign: bool = False) -> PartialTerm:
        """`root` with `_` for all that is deeper than `depth`, and for foreign literals unless kept."""

        def fits(term: PartialTerm, room: int) -> bool:
            return term.depth <= room and (keep_foreign or not term.is_foreign)

        def parts(key: tuple[PartialTerm, int]) -> list[tuple[PartialTerm, int]]:
            term, room = key
            return [] if room == 0 or fits(term, room) else [(each, room - 1) for each in term.fields]

        def combine(key: tuple[PartialTerm, int], fields: list[PartialTerm]) -> PartialTerm:
            if fits(*key):
                return key[0]
            return self.make(key[0].case, *fields) if fields else UNDEFINED

        return (
            root
            if fits(root, depth)
            else fold_shared((root, depth), parts, combine, self._cuts[keep_foreign])
        )

    def join(self, left: PartialTerm, right: PartialTerm) -> PartialTerm:
        """The least term above both. They must agree wherever both are defined."""

        def parts(pair: tuple[PartialTerm, PartialTerm]) -> list[tuple[PartialTerm, PartialTerm]]:
            return [] if pair[0] is pair[1] else list(zip(pair[0].fields, pair[1].fields, strict=False))

        def combine(pair: tuple[PartialTerm, PartialTerm], fields: list[PartialTerm]) -> PartialTerm:
            if fields:
                return self.make(pair[0].case, *fields)
            return pair[1] if pair[0] is UNDEFINED else pair[0]

        return right if left is UNDEFINED else fold_shared((left, right), parts, combine, self._joins)

    def just_below(self, terms: Inputs) -> list[Inputs]:
        """Every way to make one constructor or literal undefined, and nothing else."""

        def combine(term: PartialTerm, below: list[list[PartialTerm]]) -> list[PartialTerm]:
            if term.depth <= 1:
                return [UNDEFINED] * term.depth
            return [self.make(term.case, *fields) for fields in _one_replaced(term.fields, below)]

        return _one_replaced(
            terms, [fold_shared(each, lambda term: term.fields, combine, self._just_below) for each in terms]
        )


def _one_replaced(terms: Inputs, choices: list[list[PartialTerm]]) -> list[Inputs]:
    return [
        (*terms[:position], choice, *terms[position + 1 :])
        for position, each in enumerate(choices)
        for choice in each
    ]
