"""Python values as the interpreter's, checked against their sorts on the way.

This reader takes everything, at any depth, and words the errors. The quick ones in `plain/` defer to it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any

from fpl.base.diagnostics import closest, counted
from fpl.base.errors import SortError
from fpl.checks.names.scope import Scope
from fpl.checks.sorts.unification import Unknown, head, instantiate, resolved, unify
from fpl.core.builtins import BOOL, DECIMAL, FALSE, INT, NIL, STRING, TRUE, TUPLES, is_string
from fpl.core.notation import sort_text
from fpl.core.shapes import MOST_DEPTH, Kind, family_kind, kind_of
from fpl.core.sorts import AnySort, Constructor, Sort, SortFamily
from fpl.interpreter.primitives import numeral_term
from fpl.python import scalars
from fpl.python.containers import Memo, listed, map_term, order_key, set_term
from fpl.python.objects import Reading, items_of, reading_of
from fpl.python.places import JUST, Fault, Key, Place, kind_of_value, mismatch, raised, shown
from fpl.python.terms import Term

# A value, its sort and place, and the list and index at which its conversion is to be put.
_Task = tuple[Any, AnySort, Place, list[Any], int]
# A part of a value, with its sort and place.
_Part = tuple[Any, AnySort, Place]
_ABSENT = object()
_MOST_NAMES_SHOWN = 8

# What a sort's values are in Python and in JSON.
_WANTED = {
    Kind.BOOL: ("bool", "true or false"),
    Kind.INT: ("int", "a number"),
    Kind.NUMERAL: ("int", "a number"),
    Kind.DECIMAL: ("Decimal, int, Fraction or float", "a number"),
    Kind.CHAR: ("str", "text"),
    Kind.STRING: ("str", "text"),
    Kind.DATE: ("date, or text such as '2025-01-31'", "text such as 2025-01-31"),
    Kind.LIST: ("list", "an array"),
    Kind.TUPLE: ("tuple", "an array"),
    Kind.MAP: ("dict, or a list of pairs", "an object, or an array of pairs"),
    Kind.SET: ("set or list", "an array"),
    Kind.RECORD: ("dict, or an object with its fields", "an object"),
    Kind.CHOICE: ("a constructor's name, or {name: fields}", "a constructor's name, or {name: fields}"),
}


def from_python(
    values: Sequence[Any], sorts: Sequence[AnySort], names: Sequence[str], scope: Scope, json: bool = False
) -> tuple[list[Any], int]:
    """The values, and how many parts they have. Unknowns in `sorts` are inferred. Raises `SortError`.

    With `json`, they are what a JSON reader gives, and are read by that column of the table.
    """
    if all(sort is INT for sort in sorts) and all(type(value) is int for value in values):
        return list(values), len(values)
    converter = _Converter(scope, json)
    converted: list[Any] = [None] * len(values)
    converter.run(
        [(values[index], sorts[index], (name,), converted, index) for index, name in enumerate(names)]
    )
    converter.assemble()
    return converted, converter.size


class _Converter:
    def __init__(self, scope: Scope, json: bool) -> None:
        self.scope, self.json = scope, json
        self.size = 0
        self.family_kind = Memo(family_kind).__getitem__
        self.constructors = Memo(_by_name).__getitem__
        # What has parts, outermost first, to be put together once they are converted.
        self.wholes: list[tuple[Constructor | Callable[[list[Any]], Any], list[Any], list[Any], int]] = []
        # The values whose parts are being read, by their own and their families' identities.
        # Such a number among the tasks ends one.
        self.enclosing: dict[int, Any] = {}
        self.pending: list[_Task | int] = []

    def run(self, tasks: list[_Task]) -> None:
        """`1` and `"a"` have several sorts, so they wait for what the other values say."""
        undecided: list[_Task | int] = []
        first: list[_Task | int] = [*reversed(tasks)]
        for self.pending in (first, undecided):
            while self.pending:
                task = self.pending.pop()
                if isinstance(task, int):
                    del self.enclosing[task]
                elif self.pending is first and _is_undecided(task[0], head(task[1])):
                    undecided.append(task)
                else:
                    self.attempt(task)

    def attempt(self, task: _Task) -> None:
        try:
            self.convert(task)
        except Fault as fault:
            raise mismatch(task[2], str(fault)) from None
        except (SortError, MemoryError):
            raise
        except Exception as fault:  # from the value's own methods
            problem = f"is {kind_of_value(task[0])}, and reading it {raised(fault)}"
            raise mismatch(task[2], problem) from fault

    def assemble(self) -> None:
        for whole, parts, target, index in reversed(self.wholes):
            target[index] = (whole, *parts) if isinstance(whole, Constructor) else whole(parts)

    def convert(self, task: _Task) -> None:
        value, sort, place, target, index = task
        self.size += 1
        if type(sort) is not Sort:
            if isinstance(head(sort), Unknown):
                unify(sort, self.sort_of(value))
            sort = head(sort)
        assert isinstance(sort, Sort)
        family = sort.family
        if type(value) is int and family is INT.family:
            target[index] = value
            return
        if type(value) is Term and family.constructors and not self.is_inside_maybe(value, family):
            return self.term(value, sort, task)
        if family is NIL.family:
            return self.sequence(value, sort, task)
        match kind := kind_of(sort, len(place) > 1 and place[0] == JUST, self.family_kind):
            case Kind.BOOL | Kind.INT | Kind.NUMERAL | Kind.DECIMAL | Kind.CHAR | Kind.DATE:
                target[index] = self.scalar(value, sort, kind)
            case Kind.MAYBE if value is None:
                target[index] = (family.constructors[0],)
            case Kind.MAYBE:
                self.open(family.constructors[1], [(value, sort.arguments[0], (JUST, place))], task, False)
            case Kind.TUPLE:
                (constructor,) = family.constructors
                self.open(constructor, self.by_position(value, constructor, sort, place), task)
            case Kind.SET:
                items = list(value) if isinstance(value, Set) else self.items(value, sort, kind)
                self.open(partial(set_term, family), _alike(items, sort.arguments[0], place), task)
            case Kind.MAP:
                self.open(partial(_map_of_parts, family), self.entries(value, sort, place), task)
            case Kind.RECORD:
                (constructor,) = family.constructors
                self.open(constructor, self.by_name(value, constructor, sort, place), task)
            case Kind.CHOICE:
                self.choice(value, sort, task)
            case _:
                raise Fault("stands for a function, and functions cannot be passed from Python")

    def open(
        self,
        whole: Constructor | Callable[[list[Any]], Any],
        parts: list[_Part],
        task: _Task,
        encloses: bool = True,
    ) -> None:
        value, sort, _, target, index = task
        if encloses and parts:
            sort = head(sort)
            identity = id(value) << 64 | id(sort.family if isinstance(sort, Sort) else sort)
            if identity in self.enclosing:
                raise Fault(f"is {kind_of_value(value)} that contains itself")
            self.enclosing[identity] = value
            self.pending.append(identity)
        converted: list[Any] = [None] * len(parts)
        self.wholes.append((whole, converted, target, index))
        self.pending += [(*parts[each], converted, each) for each in reversed(range(len(parts)))]

    def unfit(self, value: Any, sort: AnySort, kind: Kind) -> Fault:
        name = sort_text(resolved(sort))
        wanted = _WANTED[Kind.STRING if name == "STRING" else kind][self.json]
        if self.json:
            return Fault(f"is {_as_json(value)}, but {name} is written as {wanted}")
        described = "None" if value is None else f"{shown(value)}, {kind_of_value(value)}"
        return Fault(f"is {described}, but {name} crosses as {wanted}")

    def scalar(self, value: Any, sort: Sort, kind: Kind) -> Any:
        if kind is Kind.BOOL and (truth := scalars.read_truth(value)) is not None:
            return (TRUE if truth else FALSE,)
        if (
            kind in (Kind.INT, Kind.NUMERAL)
            and (number := scalars.read_integer(value, self.json)) is not None
        ):
            return number if kind is Kind.INT else self.numeral(number, sort.family)
        if kind is Kind.DECIMAL and (fraction := scalars.read_decimal(value, self.json)) is not None:
            return fraction
        if kind is Kind.CHAR and (text := scalars.read_text(value)) is not None:
            if len(text) != 1:
                raise Fault(f"is {shown(value)}, but CHAR is one character")
            return text
        if kind is Kind.DATE and (day := scalars.read_date(value)):
            return (sort.family.constructors[0], day.year, day.month, day.day)
        raise self.unfit(value, sort, kind)

    def numeral(self, number: int, family: SortFamily) -> Any:
        for constructor in family.constructors:
            if constructor.name.isdecimal() and int(constructor.name) == number:
                return (constructor,)
        if family.counting is None or number < 0:
            raise Fault(f"is {shown(number)}, which is not a {family.name}")
        return numeral_term(*family.counting, number)

    def items(self, value: Any, sort: AnySort, kind: Kind) -> Sequence[Any]:
        """An iterator is refused: it may have no end, and each engine may have to read the value."""
        if type(value) is list:
            return value
        if isinstance(value, Iterator):
            raise Fault(f"is {kind_of_value(value)}, which can be read only once; make a list of it")
        if (items := items_of(value)) is None:
            raise self.unfit(value, sort, kind)
        return items

    def sequence(self, value: Any, sort: Sort, task: _Task) -> None:
        _, _, place, target, index = task
        items: Sequence[Any]
        if isinstance(value, str) and (is_string(sort) or unify(sort, STRING)):
            items = scalars.read_text(value) or ""
        else:
            if self.json and kind_of(sort) is Kind.STRING:
                raise self.unfit(value, sort, Kind.STRING)
            items, item = self.items(value, sort, Kind.LIST), sort.arguments[0]
            if not (_are_integers(items) and unify(item, INT)):
                return self.open(listed, _alike(items, item, place), task)
        self.size += len(items)
        target[index] = listed(items)

    def entries(self, value: Any, sort: Sort, place: Place) -> list[_Part]:
        """Keys and values in turns."""
        keys, values = sort.arguments
        parts: list[_Part] = []
        if _is_mapping(value):
            are_numbers = self.json and kind_of(head(keys)) in (Kind.INT, Kind.NUMERAL)
            for index, (key, item) in enumerate(_pairs(value)):
                read = scalars.integer_key(key) if are_numbers and isinstance(key, str) else key
                parts += (read, keys, (f".keys()[{index}]", place)), (item, values, (Key((key,)), place))
        else:
            pair = Sort(TUPLES[2].family, sort.arguments)
            for index, entry in enumerate(self.items(value, sort, Kind.MAP)):
                parts += self.at((index, place), self.by_position, entry, TUPLES[2], pair)
        return parts

    def at(
        self, place: Place, read: Callable[..., list[_Part]], value: Any, constructor: Constructor, sort: Sort
    ) -> list[_Part]:
        try:
            return read(value, constructor, sort, place)
        except Fault as fault:
            raise mismatch(place, str(fault)) from None

    def by_position(self, value: Any, constructor: Constructor, sort: Sort, place: Place) -> list[_Part]:
        is_tuple, sorts = self.family_kind(sort.family) is Kind.TUPLE, constructor.field_sorts(sort)
        if not is_tuple and not isinstance(value, list | tuple):
            whole = "a list of them" if not self.json else "an array"
            raise Fault(f"is {self.shown(value)}, but the fields of `{constructor.name}` come as {whole}")
        items = self.items(value, sort, Kind.TUPLE)
        if len(items) != len(sorts):
            owner = sort_text(resolved(sort)) if is_tuple else f"`{constructor.name}`"
            raise Fault(f"has {counted(len(items), 'item')}, but {owner} has {len(sorts)}")
        return [(items[each], sorts[each], (each, place)) for each in range(len(sorts))]

    def by_name(self, value: Any, constructor: Constructor, sort: Sort, place: Place) -> list[_Part]:
        names, reading = constructor.field_names, reading_of(type(value))
        is_mapping, fields = reading is Reading.BY_KEY, []
        if len(self.enclosing) > MOST_DEPTH and type(value) is not dict:
            raise Fault(f"is nested deeper than the limit of {MOST_DEPTH:,}")
        if is_mapping:
            keys = value.keys()
            fields = [value[name] if name in keys else _ABSENT for name in names]
        elif reading is Reading.BY_ATTRIBUTE:
            fields = [_attribute(value, name, place) for name in names]
        if not is_mapping and all(each is _ABSENT for each in fields):
            raise self.unfit(value, sort, Kind.RECORD)
        parts: list[_Part] = []
        for name, field, field_sort in zip(names, fields, constructor.field_sorts(sort), strict=True):
            if field is _ABSENT and kind_of(head(field_sort)) is not Kind.MAYBE:
                others = (each for each in (keys if is_mapping else dir(value)) if isinstance(each, str))
                near = closest(name, (each for each in others if each not in names))
                hint = f"; is {shown(near)} meant for it?" if near else ""
                raise mismatch((f".{name}", place), f"is missing{hint}")
            parts.append((None if field is _ABSENT else field, field_sort, (f".{name}", place)))
        return parts

    def choice(self, value: Any, sort: Sort, task: _Task) -> None:
        _, _, place, target, index = task
        family = sort.family
        known = self.constructors(family)
        if (number := scalars.read_integer(value)) is not None and family.has_numerals:
            target[index] = self.numeral(number, family)
        elif isinstance(value, Enum | str):
            is_named = isinstance(value, Enum) and (value._name_ in known or not isinstance(value, str))
            name = str(value._name_) if isinstance(value, Enum) and is_named else scalars.read_text(value)
            constructor = self.constructor(name or "", f"is {self.shown(value)}", family)
            if constructor.inputs:
                form = "{...}" if constructor.field_names else "[...]"
                raise Fault(f'is {self.shown(value)}, but that has fields: {{"{name}": {form}}}')
            target[index] = (constructor,)
        elif _is_mapping(value):
            constructor = self.chosen(value, family)
            fields, place = value[constructor.name], (f".{constructor.name}", place)
            if _is_mapping(fields) and not constructor.inputs:
                fields = []
            is_named = bool(constructor.field_names) and type(fields) not in (list, tuple)
            read = self.by_name if is_named else self.by_position
            self.open(constructor, self.at(place, read, fields, constructor, sort), task)
        else:
            raise self.unfit(value, sort, Kind.NUMERAL if family.has_numerals else Kind.CHOICE)

    def chosen(self, value: Any, family: SortFamily) -> Constructor:
        """The constructor that is a key. Other keys are ignored, as unknown fields are."""
        known, keys = self.constructors(family), list(value.keys())
        found = [known[key] for key in keys if isinstance(key, str) and key in known]
        if len(found) > 1:
            raise Fault(f"names two constructors of {family.name}, `{found[0].name}` and `{found[1].name}`")
        if not keys:
            raise Fault(f"is empty, and names no constructor of {family.name}")
        return found[0] if found else self.constructor(str(keys[0]), f"has the key {shown(keys[0])}", family)

    def constructor(self, name: str, subject: str, family: SortFamily) -> Constructor:
        known = self.constructors(family)
        if name in known:
            return known[name]
        hint = f"; it has {', '.join(known)}" if 0 < len(known) <= _MOST_NAMES_SHOWN else ""
        if near := closest(name[:200], known):
            hint = f"; did you mean {near!r}?"
        raise Fault(f"{subject}, which is no constructor of {family.name}{hint}")

    def is_inside_maybe(self, value: Term, family: SortFamily) -> bool:
        return value.name not in self.constructors(family) and self.family_kind(family) is Kind.MAYBE

    def term(self, value: Term, sort: Sort, task: _Task) -> None:
        arguments, subject = value.args, f"is Term({value.name!r})"
        constructor = self.constructor(value.name, subject, sort.family)
        sorts = constructor.field_sorts(sort)
        if len(arguments) != len(sorts):
            raise Fault(f"{subject} with {counted(len(arguments), 'argument')}, not {len(sorts)}")
        parts = [(arguments[each], sorts[each], (f".args[{each}]", task[2])) for each in range(len(sorts))]
        self.open(constructor, parts, task)

    def sort_of(self, value: Any) -> AnySort:
        """The sort of a value that stands where any would do."""
        if type(value) is Term:
            constructor = self.scope.symbol(value.name, len(value.args))
            if not isinstance(constructor, Constructor):
                raise Fault(f"is Term({value.name!r}), but the program has no such constructor")
            return instantiate([constructor.result])[0]
        if scalars.read_truth(value) is not None:
            return BOOL
        for python_type, sort in ((Integral, INT), (str, STRING), (list, NIL.result)):
            if isinstance(value, python_type):
                return instantiate([sort])[0]
        if isinstance(value, Decimal | Fraction | float):
            return DECIMAL
        if isinstance(value, tuple) and len(value) in TUPLES:
            return instantiate([TUPLES[len(value)].result])[0]
        dates = self.scope.sorts.meanings.get("DATE")
        if isinstance(value, date) and dates and kind_of(dates.sort) is Kind.DATE:
            return dates.sort
        raise Fault(f"is {shown(value)}, and {kind_of_value(value)} has no sort where none is declared")

    def shown(self, value: Any) -> str:
        return _as_json(value) if self.json else shown(value)


def _is_undecided(value: Any, sort: AnySort) -> bool:
    if type(value) is list:
        is_list = isinstance(sort, Sort) and sort.family is NIL.family
        item = head(sort.arguments[0]) if isinstance(sort, Sort) and is_list else sort
        return isinstance(item, Unknown) and _are_integers(value)
    return isinstance(sort, Unknown) and (type(value) is int or (type(value) is str and len(value) == 1))


def _are_integers(items: Sequence[Any]) -> bool:
    return set(map(type, items)) == {int}


def _by_name(family: SortFamily) -> dict[str, Constructor]:
    return {each.name: each for each in family.constructors}


def _alike(items: Sequence[Any], sort: AnySort, place: Place) -> list[_Part]:
    return [(item, sort, (index, place)) for index, item in enumerate(items)]


def _map_of_parts(family: SortFamily, parts: list[Any]) -> Any:
    """Of two entries with one key, the later wins."""
    return map_term(family, {order_key(each[0]): each for each in zip(parts[::2], parts[1::2], strict=True)})


def _is_mapping(value: Any) -> bool:
    return reading_of(type(value)) is Reading.BY_KEY


def _pairs(mapping: Any) -> Iterable[tuple[Any, Any]]:
    keys = list(mapping.keys())
    return [(key, mapping[key]) for key in keys]


def _attribute(value: Any, name: str, place: Place) -> Any:
    try:
        return getattr(value, name, _ABSENT)
    except Exception as fault:
        raise mismatch((f".{name}", place), f"could not be read: it {raised(fault)}") from fault


def _as_json(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, list | dict):
        return "an array" if isinstance(value, list) else "an object"
    return shown(str(value)).strip("'") if isinstance(value, Decimal) else shown(value)
