"""How numbers, characters and strings are written. The native printer follows the same rules."""

import math
import re
from typing import Protocol

ESCAPE = re.compile(r"\\(?:u\{([0-9a-fA-F]{1,6})\}|(.))")
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "'": "'"}
_ESCAPED = {character: "\\" + letter for letter, character in ESCAPES.items()}

# Python refuses to convert more digits than a process-wide setting allows, and 640 is its lowest value.
_SAFE_DIGITS = 600
_SAFE_BITS = 1900


class Quotient(Protocol):
    """A `DECIMAL`, as a literal or as a value."""

    @property
    def numerator(self) -> int: ...

    @property
    def denominator(self) -> int: ...


def is_character(code: int) -> bool:
    """Whether a code point is a `CHAR`: surrogates are not."""
    return 0 <= code < 0xD800 or 0xDFFF < code <= 0x10FFFF


def escape(character: str, quote: str) -> str:
    """A character as it stands between two `quote` marks."""
    if character in "\"'":
        return "\\" + character if character == quote else character
    if character in _ESCAPED:
        return _ESCAPED[character]
    code = ord(character)
    if code < 0x20 or 0x7F <= code < 0xA0 or code in (0x2028, 0x2029):
        return f"\\u{{{code:x}}}"
    return character


def quoted(text: str, quote: str = '"') -> str:
    return quote + "".join(escape(character, quote) for character in text) + quote


def escaped_character(escape: re.Match[str]) -> str | None:
    """What a match of `ESCAPE` stands for, if anything."""
    if escape[1]:
        return chr(int(escape[1], 16)) if is_character(int(escape[1], 16)) else None
    return ESCAPES.get(escape[2])


def literal_text(value: int | str | Quotient) -> str:
    """An `INT`, a `CHAR` or a `DECIMAL` as source text."""
    if isinstance(value, int):
        return decimal(value)
    return quoted(value, "'") if isinstance(value, str) else rational_text(value.numerator, value.denominator)


def rational_text(numerator: int, denominator: int) -> str:
    """A `DECIMAL` in its lowest terms: the shortest form with a point or, if none is exact, a quotient."""
    twos = (denominator & -denominator).bit_length() - 1
    fives = round((denominator >> twos).bit_length() / math.log2(5) - 0.2)
    if 5**fives << twos != denominator:
        return f"{decimal(numerator)} / {decimal(denominator)}"
    places = max(twos, fives, 1)
    digits = decimal(abs(numerator) * 10**places // denominator).zfill(places + 1)
    return f"{'-' * (numerator < 0)}{digits[:-places]}.{digits[-places:]}"


def decimal(number: int) -> str:
    """`str(number)` for a number of any size."""
    if number.bit_length() <= _SAFE_BITS:
        return str(number)
    if number < 0:
        return "-" + decimal(-number)
    low_digits = number.bit_length() * 3 // 20
    high, low = divmod(number, 10**low_digits)
    return decimal(high) + decimal(low).zfill(low_digits)


def integer(digits: str) -> int:
    """`int(digits)` for any number of digits."""
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return integer(digits[:-half]) * scale + integer(digits[-half:])
