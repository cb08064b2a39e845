"""Queries for the API, as lazy iterators of dictionaries."""

import reprlib
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

from fpl.base.errors import LimitError, SortError
from fpl.base.folding import fold
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core import clauses
from fpl.core.builtins import DECIMAL
from fpl.core.clauses import (
    EMPTY_LIST,
    Compound,
    arguments_of,
    items_or_arguments,
    list_term,
    variables,
)
from fpl.core.flat.graph import Rational
from fpl.core.sorts import AnySort, Constructor, Sort
from fpl.interpreter.eval import Machine
from fpl.lower.predicates.vocabulary import Vocabulary
from fpl.pipeline.engine_policy import Engine
from fpl.pipeline.languages.interface import Language, Question
from fpl.pipeline.languages.prolog import Prolog
from fpl.pipeline.predicate_queries import PredicateQuery
from fpl.python.calls import Calls, given_names
from fpl.python.inward import from_python
from fpl.python.limits import HostLimits
from fpl.python.outward import to_plain, to_python
from fpl.python.prolog_answers import PrologAnswers, PrologQuery
from fpl.python.runs import Items
from fpl.python.terms import Term, Variable

_REMEMBERED_QUERIES = 16

Solution = dict[str, Any]
_Answer = Mapping[str, clauses.Term]


class ClauseQueries:
    """Those of one program without equations. A Prolog query that comes again keeps its native code."""

    def __init__(self, program: Language, engine: Engine) -> None:
        self._program, self._engine = program, engine
        self._remembered = lru_cache(_REMEMBERED_QUERIES)(partial(_prolog_query, program))

    def ask(self, text: str, given: Mapping[str, Any], limits: HostLimits) -> Iterator[Solution]:
        question = _question(text, limits)
        answers: Iterable[_Answer]
        if self._engine == "interpreter" or not isinstance(self._program, Prolog):
            answers = self._program.solve(question, _prolog_terms(given.items()))
        else:
            is_simple = all(type(each) in (int, str) for each in given.values())
            find = self._remembered if is_simple else self._remembered.__wrapped__
            answers = PrologAnswers(find(text, tuple(given.items())), question, self._engine)

        def generate() -> Iterator[Solution]:
            for answer in _with_warning(answers, question):
                yield {name: python_value(term) for name, term in answer.items() if name not in given}

        return limits.metered(generate(), self)


def _prolog_query(program: Language, text: str, given: tuple[tuple[str, Any], ...]) -> PrologQuery:
    assert isinstance(program, Prolog)
    return PrologQuery(program.loaded, program.goal(text, _prolog_terms(given)))


def _prolog_terms(given: Iterable[tuple[str, Any]]) -> dict[str, clauses.Term]:
    return {name: _prolog_term(value, name) for name, value in given}


def ask_predicates(
    calls: Calls, text: str, given: Mapping[str, Any], limits: HostLimits, is_plain: bool
) -> Iterator[Solution]:
    if not (listed := calls.query(text, tuple(given))):
        return _ask_solver(calls, text, given, limits, is_plain)
    task, names = listed
    inputs = task.read(list(given.values()))
    (wrapper,) = inputs.outputs
    assert isinstance(wrapper, Sort)
    answers = Items(task, inputs, wrapper.arguments, True, limits, is_plain)
    return limits.metered((dict(zip(names, each, strict=False)) for each in answers), calls)


def _ask_solver(
    calls: Calls, text: str, given: Mapping[str, Any], limits: HostLimits, is_plain: bool
) -> Iterator[Solution]:
    loaded = calls.setting.loaded
    query = PredicateQuery(loaded, text, list(given))
    query.linker = calls.setting.linker
    *given_sorts, wrapped = instantiate(query.predicate.inputs)
    inputs, _ = from_python(list(given.values()), given_sorts, given_names(list(given)), loaded.scope)
    answer_sort = resolved(wrapped)
    assert isinstance(answer_sort, Sort)

    def generate() -> Iterator[Solution]:
        question = _question(text, limits)
        answers = query.by_solver(question, [query.logic_term(each, Machine(limits)) for each in inputs])
        for answer in _with_warning(answers, question):
            sorts = zip(query.sorts, answer_sort.arguments, strict=False)
            yield {
                name: _sorted_value(answer[name], sort, query.vocabulary, is_plain) for name, sort in sorts
            }

    return limits.metered(generate(), calls)


def _question(text: str, limits: HostLimits) -> Question:
    return Question(text, limits, lambda printed: print(printed, end=""), lambda _: None)


def _with_warning(answers: Iterable[_Answer], question: Question) -> Iterator[_Answer]:
    """An unsafe failure is told when the answers end, and when a limit ends them."""

    def warn() -> None:
        if question.search and question.search.may_miss_answers:
            warnings.warn("answers may be missing: a quantified goal met an unbound variable", stacklevel=2)

    try:
        yield from answers
    except LimitError:
        warn()
        raise
    warn()


def python_value(term: clauses.Term, vocabulary: Vocabulary | None = None) -> Any:
    """Atoms are terms without arguments. A list that does not end is left as `[|]` terms."""

    def whole(term: clauses.Term, parts: list[Any]) -> Any:
        if not isinstance(term, Compound):
            return Variable(term.name) if isinstance(term, clauses.Variable) else term
        if vocabulary and isinstance(meaning := vocabulary.meanings.get(term.name), Rational):
            return to_python([meaning], DECIMAL, lambda each: each)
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


def _sorted_value(term: clauses.Term, sort: AnySort, vocabulary: Vocabulary, is_plain: bool) -> Any:
    """A solver's term over an FPL program's symbols. One with variables in it crosses as Prolog's do."""
    if variables(term):
        return python_value(term, vocabulary)

    def value(term: clauses.Term, parts: list[Any]) -> Any:
        meaning = vocabulary.meanings[term.name] if isinstance(term, Compound) else term
        return (meaning, *parts) if isinstance(meaning, Constructor) else meaning

    return (to_plain if is_plain else to_python)([fold(term, arguments_of, value)], sort, lambda each: each)
