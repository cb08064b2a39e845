"""Queries for the API, as lazy iterators of dictionaries."""

import reprlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from fpl.base.errors import CheckError, FplError, SortError
from fpl.base.folding import fold
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core import clauses
from fpl.core.builtins import LIST
from fpl.core.clauses import (
    EMPTY_LIST,
    Compound,
    arguments_of,
    items_or_arguments,
    joined,
    list_term,
    variables,
)
from fpl.core.sorts import AnySort, Constructor, Sort
from fpl.interpreter.eval import Machine
from fpl.lambda_prolog.programs import LoadedLambdaProlog
from fpl.lower.predicates.vocabulary import Answers, Vocabulary
from fpl.pipeline.predicate_queries import PredicateQuery
from fpl.prolog.programs import LoadedClauses
from fpl.python.calls import Calls
from fpl.python.inward import from_python
from fpl.python.limits import HostLimits
from fpl.python.outward import to_python
from fpl.python.terms import Term, Variable

Solution = dict[str, Any]


def ask_prolog(
    loaded: LoadedClauses | LoadedLambdaProlog, text: str, given: Mapping[str, Any], limits: HostLimits
) -> Iterator[Solution]:
    if isinstance(loaded, LoadedLambdaProlog):
        if given:
            raise FplError("a λProlog query takes no given values")
        answers = loaded.solve(text, limits=limits, output=_write)
        return limits.metered(
            ({name: python_value(term) for name, term in each.items()} for each in answers), loaded
        )
    goal = loaded.goal(text)
    named = {each.name: each for each in variables(goal)}
    _check_names(given, named)
    bindings = [Compound("=", (named[name], _prolog_term(value, name))) for name, value in given.items()]
    whole = joined([*bindings, goal], ",", "true")
    if isinstance(whole, Compound) and isinstance(goal, Compound):
        whole.span = goal.span
    search = loaded.solve(whole, limits, _write)

    def generate() -> Iterator[Solution]:
        for answer in search:
            yield {name: python_value(term) for name, term in answer.items() if name not in given}
        _warn_if_unsafe(search.may_miss_answers)

    return limits.metered(generate(), loaded)


def ask_predicates(
    calls: Calls, text: str, given: Mapping[str, Any], limits: HostLimits
) -> Iterator[Solution]:
    loaded = calls.loaded
    query = PredicateQuery(loaded, text, list(given))
    *given_sorts, wrapped = instantiate(query.predicate.inputs)
    names = [f"the value given for `{name}`" for name in given]
    inputs, _ = from_python(list(given.values()), given_sorts, names, loaded.scope)
    answer_sort = resolved(wrapped)
    assert isinstance(answer_sort, Sort)
    with suppress(CheckError):
        function = query.extension.function(Answers(query.predicate))
        root = calls.linker.extended(query.extension.program).root(function)
        answers = calls.items([[root, *inputs]], Sort(LIST, (answer_sort,)), limits)
        return (dict(zip(query.sorts, each.args, strict=False)) for each in answers)

    def generate() -> Iterator[Solution]:
        for answer in query.by_solver(
            limits, given=[query.logic_term(each, Machine(limits)) for each in inputs]
        ):
            sorts = zip(query.sorts, answer_sort.arguments, strict=False)
            yield {name: _sorted_value(answer[name], sort, query.vocabulary) for name, sort in sorts}

    return limits.metered(generate(), calls)


def _write(text: str) -> None:
    sys.stdout.write(text)


def _check_names(given: Mapping[str, Any], named: Mapping[str, object]) -> None:
    for name in given.keys() - named.keys():
        raise FplError(f"a value is given for `{name}`, which is not a variable of the query")


def _warn_if_unsafe(may_miss_answers: bool) -> None:
    if may_miss_answers:
        import warnings

        warnings.warn("answers may be missing: a quantified goal met an unbound variable", stacklevel=2)


def python_value(term: clauses.Term) -> Any:
    """Atoms are terms without arguments. A list that does not end is left as `[|]` terms."""

    def whole(term: clauses.Term, parts: list[Any]) -> Any:
        if not isinstance(term, Compound):
            return Variable(term.name) if isinstance(term, clauses.Variable) else term
        if term.indicator != (clauses.LIST_CELL, 2):
            return [] if term.indicator == (EMPTY_LIST, 0) else Term(term.name, *parts)
        end = parts.pop()
        while parts and end != []:
            end = Term(term.name, parts.pop(), end)
        return parts or end

    return fold(term, items_or_arguments, whole)


def _prolog_term(value: Any, name: str) -> clauses.Term:
    """A `str` is an atom."""
    fresh: dict[Variable, clauses.Variable] = {}

    def parts_of(value: Any) -> Sequence[Any]:
        if isinstance(value, Term):
            return value.args
        return list(value) if isinstance(value, list) else ()

    def whole(value: Any, parts: list[clauses.Term]) -> clauses.Term:
        match value:
            case bool():
                return Compound("true" if value else "false")
            case int() | float():
                return int(value) if isinstance(value, int) else float(value)
            case str():
                return Compound(str.__str__(value))
            case list():
                return list_term(parts)
            case Term():
                return Compound(value.name, tuple(parts))
            case Variable():
                return fresh.setdefault(value, clauses.Variable(value.name))
        raise SortError(f"the value given for `{name}` holds {reprlib.repr(value)}, which is not a term")

    try:
        (value,) = Term("", value).args
    except ValueError:
        raise SortError(f"the value given for `{name}` is a list that contains itself") from None
    return fold(value, parts_of, whole)


def _sorted_value(term: clauses.Term, sort: AnySort, vocabulary: Vocabulary) -> Any:
    """A solver's term over an FPL program's symbols. One with variables in it crosses as Prolog's do."""
    if variables(term):
        return python_value(term)

    def value(term: clauses.Term, parts: list[Any]) -> Any:
        meaning = vocabulary.meanings[term.name] if isinstance(term, Compound) else term
        return (meaning, *parts) if isinstance(meaning, Constructor) else meaning

    return to_python([fold(term, arguments_of, value)], sort, lambda each: each)
