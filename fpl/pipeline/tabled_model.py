"""The perfect model of function-free Prolog, by way of FPL's facts and tables.

Each constant becomes its place in the standard order, so the rising answers of a table are in that order.

    far(X) :- reach(a, X), \\+ edge(a, X).        p2(v0) :- p1(7, v0), not (p0(7, v0))
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from fpl.base.errors import CheckError, EngineError
from fpl.base.limits import Limits
from fpl.core.clauses import Compound, Indicator, Term, Variable
from fpl.core.sorts import Predicate
from fpl.interpreter.rows import Row
from fpl.native.host.toolchain import find_compiler
from fpl.pipeline import loading
from fpl.pipeline.evaluation import Evaluation
from fpl.prolog.model.joins import TYPES, Literal, Negation
from fpl.prolog.model.perfect_model import PerfectModel

_COMPARISONS = {
    **{"=": "=", "==": "==", "\\=": "!=", "\\==": "!=", "dif": "!="},
    **{"@<": "<", "@>": ">", "@=<": "<=", "@>=": ">="},
}
# Each rule takes several milliseconds to compile.
_MOST_RULES = 200

_Variables = dict[Variable, int]


def model_atoms(model: PerfectModel, limits: Limits) -> Iterator[Compound]:
    """The joins of `PerfectModel` keep what tables cannot do, or would do much more slowly.

    Prolog's arithmetic has floats and errors of its own. A limit of steps counts the rows of joins.
    """
    if model.has_arithmetic or limits.steps is not None or not 0 < len(model.rules) <= _MOST_RULES:
        return model.atoms()
    try:
        find_compiler()
        return TabledModel(model).atoms(limits)
    except (EngineError, CheckError):  # there is no compiler, or a clause is too long
        return model.atoms()


class TabledModel:
    """For a model that has no arithmetic."""

    def __init__(self, model: PerfectModel) -> None:
        self._model, self._ranks = model, model.ranks()
        self._names = {each: f"p{number}" for number, each in enumerate(model.facts)}
        self._numbers = count()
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
        return self._atoms(answers)

    def _atoms(self, answers: dict[Indicator, list[Row]]) -> Iterator[Compound]:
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
            variables = self._variables({})
            yield f"{self._literal(head, variables)} :- {self._conjunction(body, variables)}"
        for name, (arity, _) in self._facts.items():
            yield f"extern pred {name}: {_sorts(arity)}"

    def _variables(self, shared: _Variables) -> _Variables:
        """Each other variable gets a new number, so no two negations have a local one in common."""
        return defaultdict(self._numbers.__next__, shared)

    def _conjunction(self, literals: Sequence[Literal], variables: _Variables) -> str:
        return ", ".join(self._literal(each, variables) for each in literals) or "true"

    def _literal(self, literal: Literal, variables: _Variables) -> str:
        if isinstance(literal, Negation):
            shared = {each: variables[each] for each in literal.shared}
            negated = (self._conjunction(each, self._variables(shared)) for each in literal.alternatives)
            return ", ".join(f"not ({each})" for each in negated) or "true"
        arguments = [self._term(each, variables) for each in literal.arguments]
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

    def _term(self, term: Term, variables: _Variables) -> str:
        if isinstance(term, Variable):
            return f"v{variables[term]}"
        return str(self._ranks[self._model.constants.number(term)])


def _columns(predicate: Indicator) -> list[str]:
    return [f"c{each}" for each in range(predicate.arity)]


def _call(name: str, arguments: Sequence[str]) -> str:
    return f"{name}({', '.join(arguments)})" if arguments else name


def _sorts(arity: int) -> str:
    return " x ".join(["INT"] * arity) or "()"
