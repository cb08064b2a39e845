"""The number that a text spells, for `number_codes` and its kin."""

import math
import re

from fpl.core.literals import integer

_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)(?:
        0'(?P<character>[^\\']|'')
      | 0(?P<based>x[0-9a-fA-F]+|o[0-7]+|b[01]+)
      | (?P<radix>[2-9]|[12][0-9]|3[0-6])'(?P<digits>[0-9a-zA-Z]+)
      | (?P<whole>[0-9]+(?:[_ ][0-9]+)*)
      | (?P<float>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
      | 1\.0Inf | (?P<nan>1\.5NaN)
    )""",
    re.VERBOSE,
)


def number_from(text: str) -> int | float | None:
    found = _NUMBER.fullmatch(text)
    size = _size(found) if found else None
    return -size if size is not None and text[0] == "-" else size


def _size(found: re.Match[str]) -> int | float | None:
    if found["character"]:
        return ord(found["character"][0])
    if found["based"]:
        return int("0" + found["based"], 0)
    if found["radix"]:
        try:
            return int(found["digits"], int(found["radix"]))
        except ValueError:
            return None
    if found["whole"]:
        return integer(re.sub("[_ ]", "", found["whole"]))
    if found["float"]:
        return None if math.isinf(number := float(found["float"])) else number
    return math.nan if found["nan"] else math.inf
