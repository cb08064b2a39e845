"""The perfect model of function-free Prolog, by way of FPL's facts and tables.

Each constant becomes its place in the standard order, so the rising answers of a table are in that order.

    far(X) :- reach(a, X), \\+ edge(a, X).        p2(v0) :- p1(7, v0), not (p0(7, v0))
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from fpl.base.limits import Limits
from fpl.core.clauses import Compound, Indicator, Term, Variable
from fpl.core.sorts import Predicate
from fpl.interpreter.rows import Row
from fpl.pipeline import loading
from fpl.pipeline.evaluation import Evaluation
from fpl.prolog.model.joins import TYPES, Literal, Negation
from fpl.prolog.model.perfect_model import PerfectModel

_COMPARISONS = {
    **{"=": "=", "==": "==", "\\=": "!=", "\\==": "!=", "dif": "!="},
    **{"@<": "<", "@>": ">", "@=<": "<=", "@>=": ">="},
}


class TabledModel:
    """For a model that has no arithmetic."""

    def __init__(self, model: PerfectModel) -> None:
        self._model, self._ranks = model, model.ranks()
        self._names = {each: f"p{number}" for number, each in enumerate(model.facts)}
        self._variables: dict[Variable, int] = defaultdict(count().__next__)
        self._facts: dict[str, tuple[int, list[Row]]] = {}
        self._ruled = {head.indicator for head, _ in model.rules}

    def atoms(self, limits: Limits) -> Iterator[Compound]:
        """As `PerfectModel.atoms` gives them."""
        loaded = loading.loads("\n".join(self._lines()), "<model>")
        for name, (_, rows) in self._facts.items():
            predicate = loaded.scope.symbols.meanings[name]
            assert isinstance(predicate, Predicate)
            loaded.linker.facts.add(predicate, dict.fromkeys(rows))
        asked = [each for each in self._names if each in self._ruled]
        lists = (
            f"[[{', '.join(_columns(each))}] for {_call(self._names[each], _columns(each))}]"
            for each in asked
        )
        written: list[bytes] = []
        Evaluation(loaded.linker, [loaded.goal(f"[{', '.join(lists)}]")], written.append, limits, False).run(
            "auto"
        )
        answers = dict(zip(asked, json.loads(b"".join(written)), strict=True))
        terms = [self._model.constants.terms[each] for each in self._ranks]
        for each, name in self._names.items():
            for row in answers[each] if each in answers else sorted(self._facts[name][1]):
                yield Compound(each.name, tuple(map(terms.__getitem__, row)))

    def _lines(self) -> Iterator[str]:
        for each, name in self._names.items():
            rows = [tuple(map(self._ranks.__getitem__, row)) for row in self._model.facts[each]]
            if each not in self._ruled:
                self._facts[name] = each.arity, rows
                continue
            yield f"table pred {name}: {_sorts(each.arity)}"
            if rows:
                self._facts[f"{name}_given"] = each.arity, rows
                yield f"{_call(name, _columns(each))} :- {_call(f'{name}_given', _columns(each))}"
        for head, body in self._model.rules:
            yield f"{self._literal(head)} :- {self._conjunction(body)}"
        for name, (arity, _) in self._facts.items():
            yield f"extern pred {name}: {_sorts(arity)}"

    def _conjunction(self, literals: Sequence[Literal]) -> str:
        return ", ".join(map(self._literal, literals)) or "true"

    def _literal(self, literal: Literal) -> str:
        if isinstance(literal, Negation):
            return ", ".join(f"not ({self._conjunction(each)})" for each in literal.alternatives) or "true"
        arguments = list(map(self._term, literal.arguments))
        if name := self._names.get(literal.indicator):
            return _call(name, arguments)
        if literal.name in _COMPARISONS:
            return f" {_COMPARISONS[literal.name]} ".join(arguments)
        if (name := f"is_{literal.name}") not in self._facts:
            values, types = self._model.constants.values, TYPES[literal.name]
            self._facts[name] = (
                1,
                [(rank,) for each, rank in self._ranks.items() if type(values[each]) in types],
            )
        return _call(name, arguments)

    def _term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return f"v{self._variables[term]}"
        return str(self._ranks[self._model.constants.number(term)])


def _columns(predicate: Indicator) -> list[str]:
    return [f"c{each}" for each in range(predicate.arity)]


def _call(name: str, arguments: Sequence[str]) -> str:
    return f"{name}({', '.join(arguments)})" if arguments else name


def _sorts(arity: int) -> str:
    return " x ".join(["INT"] * arity) or "()"
