"""Writes proofs as JSON. Each symbol, sort and term stands once, in a table, and is then its place there.

a sort      [name of a variable], or [symbol, sort, ...]
a term      [head, sort, term, ...]
a head      a symbol, ["variable", name], ["number", "-1", "3"] for -1 / 3,
            ["is", symbol], ["defined", symbol] or ["field", symbol, position]
a proof     [[step, ...]], or with cases [[step, ...], term, [[[term, ...], proof], ...]]
a step      ["unfold", term], ["use", term, values, {name: sort}], ["induct", values],
            or ["have", term, proof], where values are [[term, term], ...]
an entry    ["admit", [[symbol, [term, ...]], ...], [[term, proof], ...]],
            ["theorem", term, [term, ...], proof] or ["law", name, [term, ...]]
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, assert_never

from fpl.core.flat.graph import Select
from fpl.core.literals import decimal
from fpl.laws.kernel.proofs import Admission, Have, Induct, Proof, Step, Theorem, Unfold, Use
from fpl.laws.kernel.terms import Defined, Head, Is, LogicSort, Term, Variable, subterms
from fpl.laws.saved.entries import Entry, Milestone
from fpl.laws.saved.symbols import Symbol, Symbols

FORMAT, VERSION = "fpl proofs", 1


def written(entries: Sequence[Entry], symbols: Symbols) -> str:
    writer = _Writer()
    rows = list(map(writer.entry, entries))
    parts = {
        "format": FORMAT,
        "version": VERSION,
        "symbols": list(map(symbols.name, writer.symbols)),
        "sorts": writer.sort_rows,
        "terms": writer.term_rows,
    }
    lines = [f'"{name}": {_compact(part)}' for name, part in parts.items()]
    return "{\n" + ",\n".join(lines) + ',\n"entries": [\n' + ",\n".join(map(_compact, rows)) + "\n]\n}\n"


def _compact(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))


class _Writer:
    def __init__(self) -> None:
        self.symbols: dict[Symbol, int] = {}
        self.sorts: dict[LogicSort, int] = {}
        self.terms: dict[Term, int] = {}
        self.sort_rows: list[Any] = []
        self.term_rows: list[Any] = []

    def entry(self, entry: Entry) -> list[Any]:
        match entry:
            case Milestone(law, theorems):
                return ["law", law, self.several(theorems)]
            case Theorem(formula, proof, measure):
                return ["theorem", self.term(formula), self.several(measure), self.proof(proof)]
            case Admission(measures, proofs):
                return [
                    "admit",
                    [[self.symbol(each), self.several(measure)] for each, measure in measures.items()],
                    [[self.term(each), self.proof(proof)] for each, proof in proofs.items()],
                ]
        assert_never(entry)

    def proof(self, proof: Proof) -> list[Any]:
        steps = list(map(self.step, proof.steps))
        if not proof.cases:
            return [steps]
        branches = [[self.several(fields), self.proof(each)] for fields, each in proof.cases.branches]
        return [steps, self.term(proof.cases.term), branches]

    def step(self, step: Step) -> list[Any]:
        match step:
            case Unfold(term):
                return ["unfold", self.term(term)]
            case Use(theorem, values, sorts):
                bindings = {name: self.sort(each) for name, each in sorts.items()}
                return ["use", self.term(theorem), self.values(values), bindings]
            case Induct(values):
                return ["induct", self.values(values)]
            case Have(formula, proof):
                return ["have", self.term(formula), self.proof(proof)]
        assert_never(step)

    def values(self, values: Mapping[Term, Term]) -> list[list[int]]:
        return list(map(self.several, values.items()))

    def several(self, roots: Iterable[Term]) -> list[int]:
        return list(map(self.term, roots))

    def term(self, root: Term) -> int:
        for term in subterms([root]) if root not in self.terms else ():
            if term not in self.terms:
                self.terms[term] = len(self.term_rows)
                arguments = map(self.terms.__getitem__, term.arguments)
                self.term_rows.append([self.head(term.head), self.sort(term.sort), *arguments])
        return self.terms[root]

    def head(self, head: Head) -> Any:
        match head:
            case Variable(name):
                return ["variable", name]
            case int() | Fraction():
                return ["number", decimal(head.numerator), decimal(head.denominator)]
            case Is(constructor):
                return ["is", self.symbol(constructor)]
            case Defined(function):
                return ["defined", self.symbol(function)]
            case Select(constructor, position):
                return ["field", self.symbol(constructor), position]
        return self.symbol(head)

    def sort(self, sort: LogicSort) -> int:
        if sort not in self.sorts:
            head = sort.head if isinstance(sort.head, str) else self.symbol(sort.head)
            self.sort_rows.append([head, *map(self.sort, sort.arguments)])
            self.sorts[sort] = len(self.sort_rows) - 1
        return self.sorts[sort]

    def symbol(self, symbol: Symbol) -> int:
        return self.symbols.setdefault(symbol, len(self.symbols))
