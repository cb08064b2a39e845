"""How values are written in machine words: the compiler's side of `runtime/words.h`."""

from functools import cached_property
from struct import unpack
from typing import TypeGuard

from fpl.core.builtins import BOOL, DECIMAL, LIST, ORDER
from fpl.core.flat.graph import Numeral, Operation, Rational
from fpl.core.flat.program import Program
from fpl.core.sorts import Constructor, SortFamily

THUNK, IMMEDIATE, CODE, CELL, SCALED = 1, 3, 5, 7, 11
TAG_BITS = 16

# A tag has 13 bits for the number of a constructor, and a thunk's head as many for its size.
TAG_NUMBERS = 1 << 13
MOST_CAPTURED = (1 << 13) - 1

_CONSTANT_TAG = 0 << 3 | IMMEDIATE
CHARACTER_TAG = 2 << 3 | IMMEDIATE
BIG_TAG = 0 << 3 | CELL
QUOTIENT_TAG = 1 << 3 | CELL
TEXT_TAG = 2 << 3 | CELL  # only in the binary form
FIRST_NUMBER = 2

_INTEGERS = range(-(1 << 62), 1 << 62)
_COUNTS = range(1 << 47)
_COEFFICIENTS = range(-(1 << 55), 1 << 55)
_SCALES = range(16)


def integer_word(number: int) -> int:
    return (number << 1) % (1 << 64)


def scaled_word(numerator: int, denominator: int) -> int | None:
    """The word of a `DECIMAL` in its lowest terms, or `None` for one that is a cell with `QUOTIENT_TAG`."""
    scale = next((each for each in _SCALES if 10**each % denominator == 0), None)
    if scale is None or (coefficient := numerator * 10**scale // denominator) not in _COEFFICIENTS:
        return None
    return (int(coefficient) << 8 | scale << 4 | SCALED) % (1 << 64)


def is_too_large(operation: object) -> bool:
    """Whether this is a literal that native code cannot hold."""
    return isinstance(operation, Numeral) and operation.count not in _COUNTS


def is_big(operation: object) -> TypeGuard[int]:
    """Whether this is an `INT` that no word holds."""
    return isinstance(operation, int) and operation not in _INTEGERS


def big_words(number: int) -> list[int]:
    """The instruction of a table for a big `INT`: its tag, the count of limbs with its sign, the limbs."""
    count = (number.bit_length() + 63) // 64
    limbs = unpack(f"<{count}Q", abs(number).to_bytes(8 * count, "little"))
    return [BIG_TAG, (count if number > 0 else -count) % (1 << 64), *limbs]


def is_flat(family: SortFamily | None) -> bool:
    """Whether a sort's values are single words, in the order of those words."""
    if family is None or family is DECIMAL.family or family.is_function:
        return False
    return not any(each.inputs for each in family.constructors)


def cell_size(constructor: Constructor) -> int:
    """0 for a constant. A closure is always a cell, so that no quick comparison of words can settle it."""
    return len(constructor.inputs) or int(constructor.code is not None)


class Layout:
    """The numbers of a program's constructors.

    The runtime knows those of `BOOL` and `LIST`. Only a constructor with fields must fit a tag, so these
    come first in each family, and the families with many constants come last. A successor's number is even,
    because the odd kinds of immediate words are decimals.
    """

    def __init__(self, program: Program) -> None:
        bundles = [symbol.bundle.family for symbol in program.definitions if symbol.bundle]
        own = sorted([*program.families, *bundles], key=lambda family: len(family.constructors))
        self.numbers: dict[Constructor, int] = {}
        number = FIRST_NUMBER
        groups = [each.constructors for each in dict.fromkeys([BOOL.family, LIST, ORDER.family, *own])]
        for group in [*groups[:3], program.closures, *groups[3:]]:
            for constructor in sorted(group, key=lambda each: not each.inputs):
                if constructor.inputs and constructor.family.counting:
                    number += number % 2
                self.numbers[constructor] = number
                number += 1

    @property
    def fits(self) -> bool:
        return all(number < TAG_NUMBERS for each, number in self.numbers.items() if cell_size(each))

    @cached_property
    def written_tags(self) -> dict[Constructor, int]:
        """Those that the binary form has. It has successors as counts."""
        return {each: self.tag(each) for each in self.numbers if each.inputs and not each.family.counting}

    def tag(self, constructor: Constructor) -> int:
        """The low bits of a cell."""
        return self.numbers[constructor] << 3 | CELL

    def word(self, operation: Operation) -> int | None:
        """The word of a literal or a constant, or `None` for what one word does not hold."""
        if isinstance(operation, Constructor):
            if cell_size(operation):
                return None
            if counting := operation.family.counting:
                return self._numeral(counting[1], 0)
            return self.numbers[operation] << TAG_BITS | _CONSTANT_TAG
        if is_too_large(operation) or is_big(operation):
            return None
        if isinstance(operation, int):
            return integer_word(operation)
        if isinstance(operation, str):
            return ord(operation) << TAG_BITS | CHARACTER_TAG
        if isinstance(operation, Rational):
            return scaled_word(operation.numerator, operation.denominator)
        if isinstance(operation, Numeral):
            return self._numeral(operation.successor, operation.count)
        return None

    def _numeral(self, successor: Constructor, count: int) -> int:
        return count << TAG_BITS | self.numbers[successor] << 3 | IMMEDIATE
