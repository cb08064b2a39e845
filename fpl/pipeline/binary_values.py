"""The interpreter's values to and from the binary form, which `docs/native.md` describes."""

from array import array
from collections.abc import Iterator
from functools import lru_cache
from struct import pack
from typing import Any

from fpl.base.errors import EngineError
from fpl.core.builtins import CONS, DECIMAL, INT
from fpl.core.decimals import fraction
from fpl.core.flat.graph import Numeral
from fpl.core.sorts import Constructor
from fpl.interpreter.closures import settled
from fpl.interpreter.primitives import count_successors, numeral_term
from fpl.native.codegen.words import (
    BIG_TAG,
    CHARACTER_TAG,
    QUOTIENT_TAG,
    SCALED,
    TAG_BITS,
    TEXT_TAG,
    Layout,
    big_words,
    scaled_word,
)

_WORD_BYTES = 8
_REMEMBERED_LAYOUTS = 16
_TAG_MASK = (1 << TAG_BITS) - 1
_QUOTIENT = Constructor("/", (INT, INT), DECIMAL, 0)


def encoded(root: Any, layout: Layout) -> bytes:
    """`root` has no closures left to evaluate but numerals. Raises `EngineError` if one is too large."""
    words, pending, tags = array("Q"), [root], layout.written_tags
    while pending:
        value = settled(pending.pop())
        if type(value) is tuple and value[0] is CONS and type(value[1]) is str:
            characters = []
            while type(value) is tuple and value[0] is CONS and type(value[1]) is str:
                _, character, value = value
                characters.append(character)
            text = "".join(characters).encode()
            words.extend((TEXT_TAG, len(text)))
            words.frombytes(text + bytes(-len(text) % _WORD_BYTES))
            pending.append(value)
        elif type(value) is tuple and value[0] in tags:
            words.append(tags[value[0]])
            pending += value[:0:-1]
        elif type(value) not in (int, str, tuple, list):
            scaled = scaled_word(value.numerator, value.denominator)
            words.append(scaled or QUOTIENT_TAG)
            pending += () if scaled else (value.denominator, value.numerator)
        elif (word := layout.word(value if type(value) in (int, str) else _atom(value))) is not None:
            words.append(word)
        elif type(value) is int:
            words.extend(big_words(value))
        else:
            raise EngineError("a number is too large for native code")
    return words.tobytes()


def _atom(value: Any) -> Any:
    """A constant's constructor, or a `Numeral`."""
    if type(value) is tuple and len(value) == 1:
        return value[0]
    successor = value[0] if type(value) is tuple else value[0].origin.operation.successor
    zero, _ = successor.family.counting
    return Numeral(zero, successor, count_successors(value, settled))


@lru_cache(_REMEMBERED_LAYOUTS)
def _meanings(
    layout: Layout,
) -> tuple[dict[int, Constructor], dict[int | None, Any], dict[int | None, tuple[Constructor, Constructor]]]:
    """Of the tags of cells, of the words of constants, and of the tags of counts."""
    return (
        {QUOTIENT_TAG: _QUOTIENT, **{layout.tag(each): each for each in layout.numbers if each.inputs}},
        {layout.word(each): (each,) for each in layout.numbers if not each.inputs},
        {layout.word(pair[0]): pair for each in layout.numbers if (pair := each.family.counting)},
    )


class Decoder:
    """Reads one value after another, from bytes that may arrive in pieces of any size."""

    def __init__(self, layout: Layout) -> None:
        self._cells, self._constants, self._counting = _meanings(layout)
        self._unread, self._wanted = bytearray(), 0
        # Each cell that has begun: its constructor, and its fields so far.
        self._open: list[list[Any]] = []

    def feed(self, data: bytes | bytearray) -> Iterator[Any]:
        """The values that `data` completes. All of them must be taken before the next piece is fed."""
        self._unread += data
        if len(self._unread) < self._wanted * _WORD_BYTES:
            return
        words = array("q", self._unread[: len(self._unread) // _WORD_BYTES * _WORD_BYTES])
        cells, constants, opened = self._cells, self._constants, self._open
        place, end, self._wanted = 0, len(words), 0
        value: Any
        while place < end:
            word = words[place]
            place += 1
            if not word & 1:
                value = word >> 1
            elif word in cells:
                opened.append([cells[word]])
                continue
            elif word in constants:
                value = constants[word]
            elif word & _TAG_MASK == CHARACTER_TAG:
                value = chr(word >> TAG_BITS)
            elif word & 15 == SCALED:
                value = fraction(word >> 8, 10 ** (word >> 4 & 15))
            elif word not in (BIG_TAG, TEXT_TAG):
                value = numeral_term(*self._counting[word & _TAG_MASK], word % (1 << 64) >> TAG_BITS)
            else:
                size = words[place] if place < end else 0
                count = abs(size) if word == BIG_TAG else -(-size // _WORD_BYTES)
                if place + count >= end:
                    place, self._wanted = place - 1, 2 + count
                    break
                body, place = words[place + 1 : place + 1 + count], place + 1 + count
                if word == TEXT_TAG:
                    opened += [[CONS, each] for each in body.tobytes()[:size].decode()]
                    continue
                value = int.from_bytes(pack(f"<{count}q", *body), "little") * (size // count)
            while opened:
                cell = opened[-1]
                cell.append(value)
                if len(cell) <= len(cell[0].inputs):
                    break
                opened.pop()
                value = fraction(*cell[1:]) if cell[0] is _QUOTIENT else tuple(cell)
            else:
                yield value
        del self._unread[: place * _WORD_BYTES]
