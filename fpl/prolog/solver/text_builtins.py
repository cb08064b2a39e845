"""Built-ins on the text of atoms and numbers."""

from collections.abc import Callable, Iterable

from fpl.core.clauses import EMPTY_LIST
from fpl.core.literals import decimal, is_character
from fpl.prolog.solver.absent import CHARACTER_CLASSES_ELSEWHERE, is_absent
from fpl.prolog.solver.control import indicator_of
from fpl.prolog.solver.faults import (
    Refused,
    check_partial_list,
    fault,
    integer_of,
    items_of,
    size_of,
    wrong_type,
)
from fpl.prolog.solver.machine import Machine
from fpl.prolog.solver.number_text import number_from
from fpl.prolog.solver.term_builtins import BYTES_PER_ITEM, Solutions, Table
from fpl.prolog.solver.values import Cell, Value, is_ground, list_prefix, list_value, resolved


def atomic_text(machine: Machine, value: Value) -> str:
    if type(value) is str:
        return value
    if type(value) is int:
        return decimal(value)
    if type(value) is float:
        return machine.write_term(value, quoted=False, spaced=False, ignore_ops=False, number_vars=False)
    raise wrong_type("atomic", value)


def character_of(value: Value) -> str:
    """From a character or its code."""
    if type(value) is int:
        if not is_character(value):
            raise fault("representation_error", "character_code")
        return chr(value)
    if type(value) is not str or len(value) != 1:
        raise wrong_type("character", value)
    return value


def text_of(machine: Machine, value: Value) -> str:
    """From an atom, a number, or a list of characters or codes."""
    if type(value) is tuple or value == EMPTY_LIST:
        return _spelt(value)
    return atomic_text(machine, value)


def _spelt(characters: Value) -> str:
    return "".join(map(character_of, items_of(characters)))


def _has_text(machine: Machine, value: Value, text: str) -> bool:
    """An unbound value becomes the atom."""
    return machine.unify(value, text) if type(value) is Cell else atomic_text(machine, value) == text


def _number(text: str) -> Value:
    number = number_from(text.lstrip())
    if number is None:
        raise fault("syntax_error", "illegal_number")
    return number


def _number_or_atom(text: str) -> Value:
    number = number_from(text)
    return text if number is None else number


def _is_string(value: Value) -> bool:
    """Whether it is a list of codes, which stands for a string of SWI-Prolog's."""
    items, tail = list_prefix(value)
    return tail == EMPTY_LIST and bool(items) and all(type(each) is int for each in items)


def _spelling(kind: str, item: Callable[[str], Value], read: Callable[[str], Value]) -> Callable[..., bool]:
    """`atom_codes` and its kin: `item` makes an element of the list, and `read` the term of that `kind`."""

    def convert(machine: Machine, whole: Value, items: Value) -> bool:
        if type(whole) is Cell:
            return machine.unify(whole, read(_spelt(items)))
        if kind == "number" and type(whole) not in (int, float):
            raise wrong_type(kind, whole)
        if type(whole) is tuple and not _is_string(whole):
            raise wrong_type(kind, whole)
        text = _spelt(whole) if type(whole) is tuple else atomic_text(machine, whole)
        if is_ground(items):  # a number has many spellings
            return _spelt(items) == text or machine.unify(whole, read(_spelt(items)))
        check_partial_list(items)
        machine.reserve(len(text) * BYTES_PER_ITEM)
        return machine.unify(items, list_value(list(map(item, text))))

    return convert


def _atom_length(machine: Machine, atom: Value, length: Value) -> bool:
    size = len(text_of(machine, atom) if type(atom) is tuple else atomic_text(machine, atom))
    return machine.unify(length, size) if type(length) is Cell else integer_of(length) == size


def _char_code(machine: Machine, character: Value, code: Value) -> bool:
    if type(character) is Cell:
        return machine.unify(character, character_of(integer_of(code)))
    if type(character) is not str:
        raise wrong_type("character", character)
    number = ord(character_of(character))
    return machine.unify(code, number) if type(code) is Cell else character_of(integer_of(code)) == character


def _atom_number(machine: Machine, atom: Value, number: Value) -> bool:
    if type(atom) is str or _is_string(atom):
        found = number_from(text_of(machine, atom))
        return found is not None and machine.unify(number, found)
    if type(number) is Cell:
        raise wrong_type("atom", atom)
    if type(number) not in (int, float):
        raise wrong_type("number", number)
    return machine.unify(atom, atomic_text(machine, number))


def _joined(machine: Machine, parts: Iterable[Value], separator: str = "") -> str:
    texts = [atomic_text(machine, each) for each in parts]
    machine.reserve(sum(map(len, texts)) + len(separator) * len(texts))
    return separator.join(texts)


def _atom_concat(machine: Machine, left: Value, right: Value, whole: Value) -> Solutions:
    if Cell not in (type(left), type(right)):
        text = _joined(machine, (left, right))
        if type(whole) is Cell or atomic_text(machine, whole) == text:
            yield left, right, text if type(whole) is Cell else whole
        return
    text = atomic_text(machine, whole)
    if type(left) is not Cell:
        if text.startswith(prefix := atomic_text(machine, left)):
            yield left, text.removeprefix(prefix), whole
    elif type(right) is not Cell:
        if text.endswith(suffix := atomic_text(machine, right)):
            yield text.removesuffix(suffix), right, whole
    else:
        yield from ((text[:at], text[at:], whole) for at in range(len(text) + 1))


def _list_concat(machine: Machine, parts: Value, separator: Value, whole: Value) -> bool:
    between = atomic_text(machine, separator)
    if type(whole) is not Cell and between and not is_ground(parts):
        return machine.unify(parts, list_value(atomic_text(machine, whole).split(between)))
    text = _joined(machine, items_of(parts), between)
    return _has_text(machine, whole, text)


def _sub_atom(
    machine: Machine, atom: Value, before: Value, length: Value, after: Value, part: Value
) -> Solutions:
    text = atomic_text(machine, atom)
    wanted = None if type(part) is Cell else atomic_text(machine, part)
    start, size, rest = (None if type(each) is Cell else size_of(each) for each in (before, length, after))
    size = size if wanted is None else len(wanted)
    if start is None and size is not None and rest is not None:
        start = len(text) - size - rest
    for at in range(len(text) + 1) if start is None else [start]:
        left = len(text) - at
        for taken in [size] if size is not None else range(left + 1) if rest is None else [left - rest]:
            if at >= 0 and 0 <= taken <= left and (wanted is None or text.startswith(wanted, at)):
                yield atom, at, taken, left - taken, text[at : at + taken] if wanted is None else part


_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": str.isalnum,
    "alpha": str.isalpha,
    "csym": lambda each: each.isalnum() or each == "_",
    "csymf": lambda each: each.isalpha() or each == "_",
    "ascii": str.isascii,
    "digit": lambda each: "0" <= each <= "9",
    "space": lambda each: each.isspace() and not "\x1c" <= each <= "\x1f",
    "white": lambda each: each in " \t",
    "upper": str.isupper,
    "lower": str.islower,
    "punct": lambda each: each.isprintable() and not each.isalnum() and not each.isspace(),
    "graph": lambda each: each.isprintable() and not each.isspace(),
    "cntrl": lambda each: each < " " or "\x7f" <= each <= "\x9f",
    "end_of_line": lambda each: each in "\r\n",
    "newline": lambda each: each == "\n",
    "period": lambda each: each in ".!?",
    "quote": lambda each: each in "'\"`",
    "paren": lambda each: each in "()[]{}",
}
# The classes with an argument: a weight or another character, or `None` for what is not in the class.
_RELATIONS: dict[str, Callable[[str], int | str | None]] = {
    "digit": lambda each: int(each) if "0" <= each <= "9" else None,
    "xdigit": lambda each: int(each, 16) if each in "0123456789abcdefABCDEF" else None,
    "upper": lambda each: each.lower()[0] if each.isupper() else None,
    "lower": lambda each: each.upper()[0] if each.islower() else None,
    "to_lower": lambda each: each.lower()[0],
    "to_upper": lambda each: each.upper()[0],
}


def _classifier(item: Callable[[str], Value]) -> Callable[..., Solutions]:
    def classify(machine: Machine, subject: Value, kind: Value) -> Solutions:
        if type(kind) is Cell:
            raise Refused("an unbound class of characters")
        if type(kind) in (str, tuple) and is_absent(CHARACTER_CLASSES_ELSEWHERE, *indicator_of(kind)):
            raise Refused(f"the class of characters `{indicator_of(kind)}`")
        is_relation = type(kind) is tuple and len(kind) == 2 and kind[0] in _RELATIONS
        if not is_relation and (type(kind) is not str or kind not in _CLASSES):
            raise fault("domain_error", "char_type", kind)
        if subject == -1:
            return
        is_open = type(subject) is Cell
        for each in map(chr, range(256)) if is_open else [character_of(subject)]:
            shown = item(each) if is_open else subject
            if not is_relation:
                if _CLASSES[kind](each):
                    yield shown, kind
            elif (other := _RELATIONS[kind[0]](each)) is not None:
                given = resolved(kind[1])
                if type(given) is Cell:
                    yield shown, (kind[0], item(other) if isinstance(other, str) else other)
                elif other == (character_of(given) if isinstance(other, str) else given):
                    yield shown, kind

    return classify


def _recased(change: Callable[[str], str]) -> Callable[..., bool]:
    return lambda machine, atom, result: _has_text(machine, result, change(atomic_text(machine, atom)))


DETERMINISTIC: Table = {
    ("name", 2): _spelling("atomic", ord, _number_or_atom),
    ("atom_codes", 2): _spelling("atom", ord, str),
    ("atom_chars", 2): _spelling("atom", str, str),
    ("number_codes", 2): _spelling("number", ord, _number),
    ("number_chars", 2): _spelling("number", str, _number),
    ("atom_length", 2): _atom_length,
    ("char_code", 2): _char_code,
    ("atom_number", 2): _atom_number,
    ("upcase_atom", 2): _recased(str.upper),
    ("downcase_atom", 2): _recased(str.lower),
    ("atomic_list_concat", 2): lambda machine, parts, whole: _list_concat(machine, parts, "", whole),
    ("atomic_list_concat", 3): _list_concat,
}
ENUMERATING: dict[tuple[str, int], Callable[..., Solutions]] = {
    ("atom_concat", 3): _atom_concat,
    ("sub_atom", 5): _sub_atom,
    ("char_type", 2): _classifier(str),
    ("code_type", 2): _classifier(ord),
}
