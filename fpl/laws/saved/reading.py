"""Reads what `writing` writes. A damaged file is an error. An entry that no longer fits is left out."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

from fpl.base.errors import FplError
from fpl.core.flat.graph import Select
from fpl.core.literals import integer
from fpl.core.sorts import Constructor, Function, SortFamily
from fpl.laws.kernel import terms
from fpl.laws.kernel.proofs import Admission, Cases, Have, Induct, Proof, Step, Theorem, Unfold, Use
from fpl.laws.kernel.terms import Defined, Head, Is, LogicSort, Refusal, Term
from fpl.laws.saved.entries import Entry, Milestone
from fpl.laws.saved.symbols import Symbol, Symbols
from fpl.laws.saved.writing import FORMAT, VERSION

_Item = TypeVar("_Item")
_NUMBER = re.compile(r"-?[0-9]{1,100000}")


class _Damaged(Exception):
    pass


def read_entries(data: bytes, name: str, symbols: Symbols) -> list[Entry]:
    """Raises `FplError`."""
    try:
        whole = json.loads(data)
    except json.JSONDecodeError as fault:
        raise FplError(f"{name}:{fault.lineno}:{fault.colno}: the proofs are not JSON: {fault.msg}") from None
    except (ValueError, RecursionError):
        raise FplError(f"{name}: the proofs are not JSON that can be read") from None
    if not isinstance(whole, dict) or whole.get("format") != FORMAT:
        raise FplError(f"{name} is not a file that `fpl prove --save` wrote")
    if type(version := whole.get("version")) is not int or version != VERSION:
        raise FplError(f"{name} has proofs in format {version!r:.20}, and this fpl reads format {VERSION}")
    reader = _Reader(symbols)
    try:
        return reader.entries(whole)
    except (_Damaged, RecursionError):
        raise FplError(f"{name} is damaged, in {reader.place}; write it again with --save") from None


class _Reader:
    """Its tables have `None` for what the program lacks. To use such a thing raises `Refusal`."""

    def __init__(self, symbols: Symbols) -> None:
        self.place, self.known = "", symbols
        self.symbols: list[Symbol | None] = []
        self.sorts: list[LogicSort | None] = []
        self.terms: list[Term | None] = []

    def entries(self, whole: dict[str, Any]) -> list[Entry]:
        entries: list[Entry | None] = []
        self.fill(self.symbols, whole, "symbols", lambda each: self.known.find(_of(str, each)))
        self.fill(self.sorts, whole, "sorts", self.new_sort)
        self.fill(self.terms, whole, "terms", self.new_term)
        self.fill(entries, whole, "entries", self.entry)
        return [each for each in entries if each]

    def fill(
        self, table: list[_Item | None], whole: dict[str, Any], key: str, read: Callable[[Any], _Item | None]
    ) -> None:
        self.place = f'"{key}"'
        for position, row in enumerate(_of(list, whole.get(key))):
            self.place, item = f'item {position} of "{key}"', None
            with suppress(Refusal):
                item = read(row)
            table.append(item)

    def new_sort(self, row: Any) -> LogicSort:
        match row:
            case [str(name)]:
                return terms.sort_of(name)
            case [family, *arguments]:
                return terms.sort_of(self.symbol(SortFamily, family), *map(self.sort, arguments))
        raise _Damaged

    def new_term(self, row: Any) -> Term:
        match row:
            case [head, sort, *arguments]:
                return terms.make(self.head(head), self.several(arguments), self.sort(sort))
        raise _Damaged

    def head(self, row: Any) -> Head:
        match row:
            case ["variable", str(name)]:
                return terms.Variable(name)
            case ["number", top, bottom] if (denominator := _integer(bottom)) > 0:
                return _integer(top) if denominator == 1 else Fraction(_integer(top), denominator)
            case ["is", constructor]:
                return Is(self.symbol(Constructor, constructor))
            case ["defined", function]:
                return Defined(self.symbol(Function, function))
            case ["field", constructor, position]:
                return Select(self.symbol(Constructor, constructor), _of(int, position))
        if isinstance(symbol := _item(self.symbols, row), SortFamily):
            raise _Damaged
        return symbol

    def entry(self, row: Any) -> Entry:
        match row:
            case ["law", str(name), theorems]:
                with suppress(Refusal):
                    return Milestone(name, self.several(theorems))
                return Milestone(name, ())
            case ["theorem", formula, measure, proof]:
                return Theorem(self.term(formula), self.proof(proof), self.several(measure))
            case ["admit", measures, proofs]:
                return Admission(
                    {
                        self.symbol(Function, each): self.several(measure)
                        for each, measure in _pairs(measures)
                    },
                    {self.term(each): self.proof(proof) for each, proof in _pairs(proofs)},
                )
        raise _Damaged

    def proof(self, row: Any) -> Proof:
        match row:
            case [list(steps)]:
                return Proof(list(map(self.step, steps)))
            case [list(steps), subject, branches]:
                cases = [(self.several(fields), self.proof(each)) for fields, each in _pairs(branches)]
                return Proof(list(map(self.step, steps)), Cases(self.term(subject), cases))
        raise _Damaged

    def step(self, row: Any) -> Step:
        match row:
            case ["unfold", term]:
                return Unfold(self.term(term))
            case ["use", theorem, values, dict(sorts)]:
                bindings = {name: self.sort(each) for name, each in sorts.items()}
                return Use(self.term(theorem), self.values(values), bindings)
            case ["induct", values]:
                return Induct(self.values(values))
            case ["have", formula, proof]:
                return Have(self.term(formula), self.proof(proof))
        raise _Damaged

    def values(self, rows: Any) -> dict[Term, Term]:
        return {self.term(name): self.term(value) for name, value in _pairs(rows)}

    def several(self, places: Any) -> list[Term]:
        return list(map(self.term, _of(list, places)))

    def term(self, place: Any) -> Term:
        return _item(self.terms, place)

    def sort(self, place: Any) -> LogicSort:
        return _item(self.sorts, place)

    def symbol(self, kind: type[_Item], place: Any) -> _Item:
        if not isinstance(symbol := _item(self.symbols, place), kind):
            raise _Damaged
        return symbol


def _of(kind: type[_Item], value: Any) -> _Item:
    if type(value) is not kind:
        raise _Damaged
    return value


def _item(table: Sequence[_Item | None], place: Any) -> _Item:
    if not 0 <= _of(int, place) < len(table):
        raise _Damaged
    item: _Item | None = table[place]
    if item is None:
        raise Refusal("the program has changed")
    return item


def _pairs(rows: Any) -> list[Any]:
    if any(len(_of(list, each)) != 2 for each in _of(list, rows)):
        raise _Damaged
    return list(rows)


def _integer(text: Any) -> int:
    if not _NUMBER.fullmatch(_of(str, text)):
        raise _Damaged
    return -integer(text[1:]) if text[0] == "-" else integer(text)
