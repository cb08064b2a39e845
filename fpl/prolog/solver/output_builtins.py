"""`write`, `format` and their kin. The text goes to the sink that the solver was given."""

import re
from collections.abc import Callable

from fpl.core.clauses import EMPTY_LIST
from fpl.core.literals import decimal
from fpl.prolog.solver.arithmetic import FUNCTIONS, evaluate
from fpl.prolog.solver.conversion import Exporter
from fpl.prolog.solver.faults import Refused, fault, integer_of, items_of, natural_of, wrong_type
from fpl.prolog.solver.machine import Machine, column_after
from fpl.prolog.solver.term_builtins import Table
from fpl.prolog.solver.text_builtins import atomic_text, character_of, text_of
from fpl.prolog.solver.values import Value, is_compound, list_prefix, list_value, resolved

_DIRECTIVE = re.compile(r"~(?P<argument>[0-9]{1,9}|\*|`.)?(?P<letter>.?)|[^~]+", re.DOTALL)
_OTHER_SINKS = (("string", 1), ("codes", 2), ("chars", 2))


def _written(
    machine: Machine, value: Value, quoted: bool = False, ignore_ops: bool = False, number_vars: bool = True
) -> str:
    term = Exporter().closed_term(value)
    return machine.write_term(
        term, quoted=quoted, spaced=False, ignore_ops=ignore_ops, number_vars=number_vars
    )


def _with_options(machine: Machine, value: Value, options: Value) -> str:
    chosen = {each[0] for each in items_of(options) if type(each) is tuple and resolved(each[1]) == "true"}
    return _written(machine, value, "quoted" in chosen, "ignore_ops" in chosen, "numbervars" in chosen)


def _repeated(machine: Machine, text: str, times: int) -> str:
    machine.reserve(times)
    return text * max(times, 0)


def _with_point(number: int, places: int, is_grouped: bool = False) -> str:
    digits = decimal(abs(number)).zfill(places + 1)
    whole, fraction = digits[: len(digits) - places], digits[len(digits) - places :]
    if is_grouped:
        whole = ",".join(re.findall("..?.?", whole[::-1]))[::-1]
    return "-" * (number < 0) + whole + ("." + fraction if places else "")


def _in_radix(number: int, radix: int | None) -> str:
    if radix is None or not 2 <= radix <= 36:
        raise fault("format", "~r needs a radix from 2 to 36")
    digits, rest = [], abs(number)
    while rest:
        rest, digit = divmod(rest, radix)
        digits.append("0123456789abcdefghijklmnopqrstuvwxyz"[digit])
    return "-" * (number < 0) + ("".join(reversed(digits)) or "0")


def _converted(machine: Machine, letter: str, number: int | None, value: Value) -> str:
    """The text for a directive that takes an argument."""
    match letter:
        case "w" | "p" | "q" | "k":
            return _written(machine, value, letter != "w", letter == "k", letter != "k")
        case "a":
            return text_of(machine, value) if type(value) is tuple else atomic_text(machine, value)
        case "s":
            if type(value) in (int, float):
                raise wrong_type("text", value)
            return text_of(machine, value)
        case "c":
            return _repeated(machine, character_of(integer_of(value)), 1 if number is None else number)
        case "d" | "D":
            return _with_point(integer_of(value), number or 0, letter == "D")
        case "r" | "R":
            text = _in_radix(integer_of(value), number)
            return text.upper() if letter == "R" else text
        case "e" | "f" | "g":
            places, value = 6 if number is None else number, evaluate(value)
            if letter == "f" and type(value) is int:
                return _with_point(value * 10**places, places)
            return format(FUNCTIONS["float", 1](value), f".{places}{letter}")
        case "i":
            return ""
        case "@" | "W" | "I" | "E" | "G" | ":":
            raise Refused(f"the directive `~{letter}` of `format`")
    raise fault("format", f"unknown directive ~{letter}")


def _formatted(machine: Machine, pattern: Value, values: Value, column: int) -> str:
    items, tail = list_prefix(values)
    remaining = items[::-1] if tail == EMPTY_LIST else [values]

    def take() -> Value:
        if not remaining:
            raise fault("format", "too few arguments")
        return remaining.pop()

    pieces: list[str] = []
    fills: list[tuple[int, str]] = []  # since the last column stop: the piece that `~t` stands for
    stop = column
    for found in _DIRECTIVE.finditer(text_of(machine, pattern)):
        argument, letter = found["argument"], found["letter"]
        number = None
        if argument:
            number = (
                natural_of(take())
                if argument == "*"
                else ord(argument[1])
                if "`" in argument
                else int(argument)
            )
            machine.reserve(number)
        text = ""
        if letter is None or letter == "~":
            text = letter or found[0]
        elif letter in ("n", "N"):
            text = "\n" * (bool(column) if letter == "N" else 1 if number is None else number)
        elif letter == "t":
            fills.append((len(pieces), " " if number is None else character_of(number)))
        elif letter in ("|", "+"):
            target = stop + (8 if number is None else number) if letter == "+" else number or column
            pieces.append("")
            fills = fills or [(len(pieces) - 1, " ")]
            share, over = divmod(max(target - column, 0), len(fills))
            for order, (index, fill) in enumerate(reversed(fills)):
                pieces[index] = fill * (share + (order < over))
            stop = column = max(target, column)
            fills = []
        else:
            text = _converted(machine, letter, number, take())
        pieces.append(text)
        column = column_after(text, column)
        if "\n" in text:
            stop, fills = 0, []
    if remaining:
        raise fault("format", "too many arguments")
    return "".join(pieces)


def _format_to(machine: Machine, sink: Value, pattern: Value, values: Value) -> bool:
    if sink == "user_output":
        machine.write(_formatted(machine, pattern, values, machine.column))
        return True
    if sink in ("user_error", "current_output") or any(is_compound(sink, *each) for each in _OTHER_SINKS):
        raise Refused("this destination of `format/3`")
    if not any(is_compound(sink, each, 1) for each in ("atom", "codes", "chars")):
        raise fault("domain_error", "output_sink", sink)
    text = _formatted(machine, pattern, values, 0)
    items = [] if sink[0] == "atom" else [ord(each) if sink[0] == "codes" else each for each in text]
    return machine.unify(sink[1], text if sink[0] == "atom" else list_value(items))


def _writing(text: Callable[..., str]) -> Callable[..., bool]:
    def write(machine: Machine, *arguments: Value) -> bool:
        machine.write(text(machine, *arguments))
        return True

    return write


_TEXTS: dict[tuple[str, int], Callable[..., str]] = {
    ("write", 1): _written,
    ("writeln", 1): lambda machine, value: _written(machine, value) + "\n",
    ("print", 1): lambda machine, value: _written(machine, value, True),
    ("writeq", 1): lambda machine, value: _written(machine, value, True),
    ("write_canonical", 1): lambda machine, value: _written(machine, value, True, True, False),
    ("write_term", 2): _with_options,
    ("nl", 0): lambda _: "\n",
    ("display", 1): lambda machine, value: _written(machine, value, False, True, False),
    ("flush_output", 0): lambda _: "",
    ("ttyflush", 0): lambda _: "",
    ("tab", 1): lambda machine, width: _repeated(machine, " ", integer_of(evaluate(width))),
    ("put_char", 1): lambda _, character: character_of(character),
    ("put", 1): lambda _, character: character_of(character),
    ("format", 1): lambda machine, pattern: _formatted(machine, pattern, EMPTY_LIST, machine.column),
    ("format", 2): lambda machine, pattern, values: _formatted(machine, pattern, values, machine.column),
}
DETERMINISTIC: Table = {**{key: _writing(text) for key, text in _TEXTS.items()}, ("format", 3): _format_to}
