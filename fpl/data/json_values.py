"""One JSON value from text. Numbers are `int` or `Decimal`, so none passes through a binary float."""

import json
import re
from decimal import Decimal, InvalidOperation
from typing import Any

from fpl.core.shapes import MOST_EXPONENT
from fpl.data.records import DEEPEST_JSON, Unreadable

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_BRACKET = re.compile(rf'{_STRING}|".*|([\[{{])|([\]}}])', re.DOTALL)
_TOO_DEEP = f"arrays and objects are nested deeper than the limit of {DEEPEST_JSON}"

_scan = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal).raw_decode
# Python refuses to make an `int` of a few thousand digits.
_scan_long = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal, parse_int=Decimal).raw_decode


def value_at(text: str, start: int) -> tuple[Any, int]:
    """The value and its end. Raises `JSONDecodeError`, or `Unreadable` past a limit."""
    try:
        try:
            value, end = _scan(text, start)
        except json.JSONDecodeError:
            raise
        except ValueError:
            value, end = _scan_long(text, start)
    except InvalidOperation:
        raise Unreadable(f"a number has an exponent past the limit of {MOST_EXPONENT:,}") from None
    except RecursionError:
        raise Unreadable(_TOO_DEEP) from None
    if end - start > 2 * DEEPEST_JSON:
        _check_depth(text[start:end])
    return value, end


def parsed(text: str, start: int = 0) -> Any:
    """The one value from `start` to the end, with no space around it. Raises `Unreadable`."""
    try:
        value, end = value_at(text, start)
    except json.JSONDecodeError as fault:
        raise Unreadable(syntax_problem(fault, fault.pos + 1)) from None
    if end < len(text):
        raise Unreadable(f"this is not JSON: more follows the value, at column {end + 1}")
    return value


def syntax_problem(fault: json.JSONDecodeError, column: int) -> str:
    before, rest = fault.doc[: fault.pos].rstrip(), fault.doc[fault.pos : fault.pos + 5]
    if not rest:
        cause = "it ends too early"
    elif before.endswith(",") and rest[0] in "]}":
        cause = f"no comma may stand before `{rest[0]}`"
    elif rest[0] in "'‘’“”":
        cause = 'text stands between plain double quotes, "so"'
    elif rest.startswith(("//", "/*", "#")):
        cause = "JSON has no comments"
    elif rest.startswith(("True", "False", "None")):
        cause = "JSON has `true`, `false` and `null`, in lower case"
    else:
        cause = fault.msg[0].lower() + fault.msg[1:].removesuffix(" at").removesuffix(" starting")
    return f"this is not JSON: {cause}, at column {column}"


def _check_depth(text: str) -> None:
    if text.count("[") + text.count("{") > DEEPEST_JSON:
        depth = 0
        for found in _BRACKET.finditer(text):
            depth += bool(found[1]) - bool(found[2])
            if depth > DEEPEST_JSON:
                raise Unreadable(_TOO_DEEP)
