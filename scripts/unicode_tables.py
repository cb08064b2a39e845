#!/usr/bin/env python3
"""Prints fpl/lib/unicode_tables.fpl, from the Unicode data of the Python that runs it."""

import sys
import unicodedata
from collections.abc import Callable, Iterator

CHARACTERS = [chr(code) for code in range(sys.maxunicode + 1) if not 0xD800 <= code < 0xE000]
HEADING = f"""\
% Data of Unicode {unicodedata.unidata_version}, for `strings`. scripts/unicode_tables.py writes this file.
%
% The tables are texts, which are quick to load. Each lists ranges beyond ASCII in rising order, by their
% first and last characters. In a table of cases a range also has the image of its first character, and a
% space comes between ranges. The images of the others start as much later. If an image is the character's
% neighbour, the range has only every other character.
"""


def case_ranges(convert: Callable[[str], str]) -> Iterator[str]:
    first = last = image = ""
    for each in CHARACTERS[128:]:
        if (new := convert(each)) == each:
            continue
        if first:
            shift = ord(image[0]) - ord(first)
            is_next = ord(each) - ord(last) == (2 if abs(shift) == 1 else 1)
            if is_next and new == chr(ord(each) + shift) + image[1:]:
                last = each
                continue
            yield f"{first}{last}{image} "
        first, last, image = each, each, new
    yield first + last + image


def class_ranges(is_member: Callable[[str], bool]) -> Iterator[str]:
    members = set(map(ord, filter(is_member, CHARACTERS[128:])))
    firsts = sorted(code for code in members if code - 1 not in members)
    lasts = sorted(code for code in members if code + 1 not in members)
    return (chr(first) + chr(last) for first, last in zip(firsts, lasts, strict=True))


def ends_a_word(before: str) -> bool:
    """Python shows the properties Cased and Case_Ignorable only by what it does with a sigma."""
    return (before + "\N{GREEK CAPITAL LETTER SIGMA}").lower().endswith("\N{GREEK SMALL LETTER FINAL SIGMA}")


def table(name: str, ranges: Iterator[str]) -> str:
    text = "".join(each if each.isascii() else f"\\u{{{ord(each):x}}}" for each in "".join(ranges))
    return f'{name}: -> STRING\n{name} = "{text}"\n'


if __name__ == "__main__":
    tables = [
        table("upper_ranges", case_ranges(str.upper)),
        table("lower_ranges", case_ranges(str.lower)),
        table("cased_ranges", class_ranges(ends_a_word)),
        table("ignorable_ranges", class_ranges(lambda c: ends_a_word("A" + c) and not ends_a_word(c))),
    ]
    print(HEADING, *tables, sep="\n", end="")
