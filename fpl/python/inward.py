"""Python values as the interpreter's, checked against their sorts on the way."""

import reprlib
from collections.abc import Sequence
from typing import Any

from fpl.base.diagnostics import closest, counted
from fpl.base.errors import SortError
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.unification import Unknown, head, instantiate, resolved, unify
from fpl.core.builtins import BOOL, CHAR, CONS, DECIMAL, FALSE, INT, LIST, NIL, STRING, TRUE, is_string
from fpl.core.literals import is_character
from fpl.core.notation import sort_text
from fpl.core.sorts import AnySort, Constructor, Sort, SortFamily
from fpl.interpreter.primitives import numeral_term
from fpl.python.terms import Term

_PYTHON_TYPES: dict[SortFamily, type] = {BOOL.family: bool, INT.family: int, CHAR.family: str, LIST: list}

# Where a value stands: in which part of what, as a linked list that ends with the argument's name.
_Place = tuple[Any, ...]
# A value, its sort and place, and the list and index at which its conversion is to be put.
_Task = tuple[Any, AnySort, _Place, list[Any], int]


def from_python(
    values: Sequence[Any], sorts: Sequence[AnySort], names: Sequence[str], scope: Scope
) -> tuple[list[Any], int]:
    """The values, and how many parts they have. Unknowns in `sorts` are inferred. Raises `SortError`."""
    if all(sort is INT for sort in sorts) and all(type(value) is int for value in values):
        return list(values), len(values)
    converter = _Converter(scope)
    converted: list[Any] = [None] * len(values)
    converter.run(
        [(values[index], sorts[index], (name,), converted, index) for index, name in enumerate(names)]
    )
    return converted, converter.size


class _Converter:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.size = 0
        # Lists and terms, outermost first, to be put together once their parts are converted.
        self.wholes: list[tuple[Constructor, list[Any], list[Any], int]] = []
        self.enclosing: set[int] = set()

    def run(self, tasks: list[_Task]) -> None:
        """`1` and `"a"` have several sorts, so they wait for what the other values say."""
        undecided: list[_Task | int] = []
        first: list[_Task | int] = [*reversed(tasks)]
        for pending in (first, undecided):
            while pending:
                task = pending.pop()
                if isinstance(task, int):
                    self.enclosing.remove(task)
                elif pending is first and _is_undecided(task[0], head(task[1])):
                    undecided.append(task)
                else:
                    pending += self.convert(*task)
        for constructor, parts, target, index in reversed(self.wholes):
            target[index] = _listed(parts) if constructor is CONS else (constructor, *parts)

    def convert(
        self, value: Any, sort: AnySort, place: _Place, target: list[Any], index: int
    ) -> list[_Task | int]:
        """Gives what is still to do for the value's parts."""
        self.size += 1
        if isinstance(head(sort), Unknown):
            unify(sort, self.sort_of(value, place))
        sort = head(sort)
        assert isinstance(sort, Sort)
        family = sort.family
        if family is DECIMAL.family:
            target[index] = _decimal(value, place)
            return []
        if isinstance(value, Term) and family not in _PYTHON_TYPES:
            arguments = value.args
            constructor = self.constructor(value.name, len(arguments), sort, place)
            return self.parts(constructor, arguments, constructor.field_sorts(sort), place, target, index)
        if isinstance(value, str) and family is LIST and unify(sort, STRING):
            _check_characters(value, place)
            self.size += len(value)
            target[index] = _listed(value)
            return []
        _check_type(value, _PYTHON_TYPES.get(family, int if family.has_numerals else Term), sort, place)
        if family is LIST:
            if id(value) in self.enclosing:
                raise _mismatch(place, "is a list that contains itself")
            self.enclosing.add(id(value))
            if _are_integers(value) and unify(sort.arguments[0], INT):
                self.size += len(value)
                target[index] = _listed(value)
                return [id(value)]
            return [id(value), *self.parts(CONS, value, sort.arguments * len(value), place, target, index)]
        target[index] = _scalar(value, sort, place)
        return []

    def parts(
        self,
        constructor: Constructor,
        parts: Sequence[Any],
        sorts: Sequence[AnySort],
        place: _Place,
        target: list[Any],
        index: int,
    ) -> list[_Task | int]:
        converted: list[Any] = [None] * len(parts)
        self.wholes.append((constructor, converted, target, index))
        return [
            (parts[each], sorts[each], (constructor, each, place), converted, each)
            for each in reversed(range(len(parts)))
        ]

    def sort_of(self, value: Any, place: _Place) -> AnySort:
        """The sort of a value that stands where any would do."""
        if isinstance(value, Term):
            constructor = self.scope.symbol(value.name, len(value.args))
            if not isinstance(constructor, Constructor):
                raise _mismatch(place, f"is Term({value.name!r}), but the program has no such constructor")
            return instantiate([constructor.result])[0]
        for python_type, sort in ((bool, BOOL), (int, INT), (str, STRING), (list, NIL.result)):
            if isinstance(value, python_type):
                return instantiate([sort])[0]
        from fpl.python.numbers import NUMBER_TYPES

        if isinstance(value, NUMBER_TYPES):
            return DECIMAL
        raise _mismatch(place, f"is {reprlib.repr(value)}, and {_kind_of(value)} has no sort")

    def constructor(self, name: str, arity: int, sort: Sort, place: _Place) -> Constructor:
        found = next((each for each in sort.family.constructors if each.name == name), None)
        if found is None:
            near = closest(name, (each.name for each in sort.family.constructors))
            hint = f"; did you mean {near!r}?" if near else ""
            raise _mismatch(place, f"is Term({name!r}), which is no constructor of {sort.family.name}{hint}")
        if arity != len(found.inputs):
            raise _mismatch(
                place, f"is Term({name!r}) with {counted(arity, 'argument')}, not {len(found.inputs)}"
            )
        return found


def _is_undecided(value: Any, sort: AnySort) -> bool:
    if type(value) is list:
        element = head(sort.arguments[0]) if isinstance(sort, Sort) and sort.family is LIST else sort
        return isinstance(element, Unknown) and _are_integers(value)
    return isinstance(sort, Unknown) and (type(value) is int or (type(value) is str and len(value) == 1))


def _are_integers(items: list[Any]) -> bool:
    return set(map(type, items)) == {int}


def _listed(items: Sequence[Any]) -> Any:
    whole: Any = (NIL,)
    for item in reversed(items):
        whole = (CONS, item, whole)
    return whole


def _scalar(value: Any, sort: Sort, place: _Place) -> Any:
    if sort.family is BOOL.family:
        return (TRUE if value else FALSE,)
    if sort.family is CHAR.family:
        if len(value) != 1:
            raise _mismatch(place, f"is {reprlib.repr(value)}, but CHAR is one character")
        _check_characters(value, place)
        return str.__getitem__(value, 0)
    number = int(value)
    if sort.family is INT.family:
        return number
    for constructor in sort.family.constructors:
        if constructor.name.isdecimal() and int(constructor.name) == number:
            return (constructor,)
    if sort.family.counting is None or number < 0:
        raise _mismatch(place, f"is {reprlib.repr(value)}, which is not a {sort.family.name}")
    return numeral_term(*sort.family.counting, number)


def _decimal(value: Any, place: _Place) -> Any:
    from fpl.python.numbers import NUMBER_TYPES, exact_value

    if isinstance(value, bool) or not isinstance(value, NUMBER_TYPES):
        shown = f"{reprlib.repr(value)}, {_kind_of(value)}"
        raise _mismatch(place, f"is {shown}, but DECIMAL crosses as Decimal, Fraction, int or float")
    try:
        return exact_value(value)
    except ValueError as fault:
        raise _mismatch(place, f"is {reprlib.repr(value)}, {fault}") from None


def _kind_of(value: Any) -> str:
    """The name of a value's type, with its article."""
    name = type(value).__name__
    return f"{'an' if name[0] in 'aeioAEIO' else 'a'} {name}"


def _check_type(value: Any, python_type: type, sort: AnySort, place: _Place) -> None:
    """typeguard judges all but the exact type, which is not worth its time. A `bool` is not a number here."""
    if type(value) is not python_type:
        from typeguard import TypeCheckError, check_type

        try:
            check_type(value, python_type)
            if not isinstance(value, bool):
                return
        except TypeCheckError:
            pass
        wanted = "str" if is_string(resolved(sort)) else python_type.__name__
        shown = f"{reprlib.repr(value)}, {_kind_of(value)}"
        raise _mismatch(place, f"is {shown}, but {sort_text(resolved(sort))} crosses as {wanted}")


def _check_characters(text: str, place: _Place) -> None:
    if not text.isascii() and not all(is_character(ord(each)) for each in text):
        raise _mismatch(place, "holds a surrogate code, which is not a character")


def _mismatch(place: _Place, fault: str) -> SortError:
    steps = []
    while len(place) > 1:
        constructor, index, place = place
        steps.append(f"[{index}]" if constructor is CONS else f".args[{index}]")
    path = "".join(reversed(steps[:8]))
    return SortError(f"{place[0]}{f', at {path},' if path else ''} {fault}")
