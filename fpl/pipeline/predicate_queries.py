"""Queries on the predicates of an FPL program, by equations or by the solver."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError, EvalError
from fpl.base.files import text_source
from fpl.base.folding import fold
from fpl.base.source import Span
from fpl.core.answer_lines import bindings_line
from fpl.core.clauses import (
    ClauseProgram,
    Compound,
    Term,
    Variable,
    list_items,
    list_term,
    span_of,
    variables,
)
from fpl.core.flat.graph import Graph, Node, Operation, Rational
from fpl.core.sorted.terms import Call, free_occurrences
from fpl.core.sorts import Constructor, Function, Predicate, Sort
from fpl.core.surface.modules import Module, Query
from fpl.core.value_text import Verbatim, value_text
from fpl.interpreter.closures import case_of, settled
from fpl.interpreter.eval import Machine
from fpl.lower.predicates.comparability import ANYTHING, COMPARABLE, check_comparable
from fpl.lower.predicates.for_solver import APPLY, ROWS, Site, SolverClauses
from fpl.lower.predicates.mode_errors import Stuck
from fpl.lower.predicates.procedures import INPUT, OUTPUT
from fpl.lower.predicates.vocabulary import Answers, Meaning
from fpl.pipeline.languages.interface import Question
from fpl.pipeline.listing import TextListing
from fpl.pipeline.loaded import Extension, Loaded
from fpl.pipeline.moded_queries import answer_list
from fpl.prolog.programs import LoadedClauses
from fpl.prolog.solver.solver import Answer, Search, UncaughtError
from fpl.syntax.reader import read_query


def _all_or_error(search: Search, span: Span, stored: Sequence[Predicate]) -> Iterator[Answer]:
    """The solver negates by cases, and cannot list the values that differ from a term."""
    try:
        yield from search
        unsafe = (search.unsafe_span or span) if search.may_miss_answers else None
    except UncaughtError as uncaught:  # the store was asked about a variable, under a negation
        if not any(uncaught.span == each.span for each in stored):
            raise
        unsafe = span
    if unsafe:
        message = "this goal is tested while a variable in it is unknown, so answers may be missing"
        hint = (
            "add a conjunct that gives the variable, such as `member(x, list)`; a negation can only test it"
        )
        raise CheckError([error("mode", unsafe, message, hint=hint)])


class PredicateQuery:
    """`sorts` has the variables to show, in order. Those that are `given` are inputs. Raises `CheckError`."""

    def __init__(self, loaded: Loaded, text: str, given: Sequence[str] = ()) -> None:
        self.extension = Extension(loaded)
        source = text_source("<goal>", text)
        (clause,) = self.extension.add(
            Module(source, query=Query(read_query(source), given))
        ).inferred.clauses
        wrapper = clause.head.parts[-1]
        assert isinstance(clause.head.symbol, Predicate) and isinstance(wrapper, Call)
        self.predicate, self.wrapper = clause.head.symbol, wrapper.symbol
        self.linker = self._extended = loaded.linker
        self.vocabulary = self.extension.compiler.vocabulary
        answer_sort = self.predicate.inputs[-1]
        assert isinstance(answer_sort, Sort)
        self.answer_sort = answer_sort
        names = [each.variable.name for each in free_occurrences([wrapper])]
        self.sorts = dict(zip(names, answer_sort.arguments, strict=False))

    def route(self, engine: str = "auto") -> Function | None:
        """The function that lists the answers or, if no order of conjuncts works, `None` for the solver."""
        try:
            return None if engine == "solver" else self.extension.function(Answers(self.predicate))
        except CheckError:
            if engine == "equations":
                raise
            return None

    def run(self, question: Question, found: Callable[[str], None]) -> None:
        """Gives `found` each answer as a line."""
        question.warn(self.extension.warnings)
        if self.route(question.engine):
            TextListing(
                answer_list(self.extension, self.predicate),
                self.answer_sort.arguments,
                lambda values: found(bindings_line(zip(self.sorts, values, strict=False))),
                question.limits,
            ).run()
        else:
            for answer in self.by_solver(question):
                found(bindings_line(self.texts(answer)))

    def by_solver(self, question: Question, given: Sequence[Term] = ()) -> Iterator[Answer]:
        """Every answer is right. If one may have been missed, `CheckError` is raised in place of the end."""
        try:
            is_moded = bool(self.extension.compiler.procedure(self.predicate, "i" * len(given) + "o"))
        except CheckError:
            is_moded = False
        clauses = SolverClauses(self.extension.compiler.modes, is_moded, question.fair)
        shown = [Variable(name) for name in self.sorts]
        shown += [Variable("_") for _ in self.wrapper.inputs[len(shown) :]]
        goal = clauses.query(self.predicate, [*given, self.vocabulary.term(self.wrapper, *shown)])
        machine = Machine(question.limits)

        def apply(arguments: Sequence[Term]) -> Sequence[Term]:
            assert isinstance(arguments[0], int)
            return [
                *arguments[:2],
                self.value(clauses.sites[arguments[0]], list_items(arguments[1])[0], machine),
            ]

        def comparable(arguments: Sequence[Term]) -> Sequence[Term]:
            site, left, right, _ = arguments
            assert isinstance(site, int)
            check_comparable(left, right, self.vocabulary, clauses.sites[site].span)
            return [site, left, right, 0]

        def rows(arguments: Sequence[Term]) -> Sequence[Term]:
            number, given, _ = arguments
            assert isinstance(number, int)
            return [number, given, self.rows(clauses.stored[number], list_items(given)[0], machine)]

        extras = {APPLY: apply, COMPARABLE: comparable, ROWS: rows}
        program = LoadedClauses(clauses.program, ClauseProgram(), [], extras)
        question.search = program.solve(goal, question.limits, fair=question.fair, trace=question.trace)
        return _all_or_error(question.search, self.predicate.span, clauses.stored)

    def value(self, site: Site, values: Sequence[Term], machine: Machine) -> Term:
        """Call a function from the solver. It gets whole values, and its own is computed in full."""
        names = variables(site.term)
        if unknown := [name for name, value in zip(names, values, strict=True) if variables(value)]:
            raise CheckError([Stuck(site.span, unknown).diagnostic()])
        graph = Graph()
        given = {name: self.node(value, graph, {}) for name, value in zip(names, values, strict=True)}
        root = self.closure(self.node(site.term, graph, given))
        try:
            return self.logic_term(root, machine)
        except EvalError as failure:
            failure.span = failure.span or span_of(site.term) or site.span
            raise

    def rows(self, predicate: Predicate, arguments: Sequence[Term], machine: Machine) -> Term:
        """The list of a stored predicate's rows, each a list, that have the arguments that are ground."""
        are_open = [bool(variables(each)) or getattr(each, "name", "") == ANYTHING for each in arguments]
        function = self.extension.answers(predicate, "".join(OUTPUT if each else INPUT for each in are_open))
        graph, width = Graph(), sum(are_open)
        inputs = [
            self.node(each, graph, {})
            for each, is_open in zip(arguments, are_open, strict=True)
            if not is_open
        ]
        rows = []
        for answer in list_items(self.logic_term(self.closure(graph.node(function, *inputs)), machine))[0]:
            found = iter(answer.arguments if width > 1 and isinstance(answer, Compound) else [answer])
            row = [
                next(found) if is_open else each for each, is_open in zip(arguments, are_open, strict=True)
            ]
            rows.append(list_term(row))
        return list_term(rows)

    def closure(self, node: Node) -> Any:
        if self._extended.program is not self.extension.program:
            self._extended = self.linker.extended(self.extension.program)
        return self._extended.terms([node], {})[0]

    def logic_term(self, root: Any, machine: Machine) -> Term:
        """One of the interpreter's terms, evaluated in full."""

        def fields(term: Any) -> Sequence[Any]:
            value = machine.evaluate(term)
            return value[1:] if type(value) is tuple else ()

        def whole(term: Any, parts: list[Term]) -> Term:
            if type(value := settled(term)) not in (tuple, int, str):
                return self.vocabulary.term(Rational(value.numerator, value.denominator))
            case = case_of(value)
            return case if isinstance(case, int) else self.vocabulary.term(case, *parts)

        return fold(root, fields, whole)

    def node(self, term: Term, graph: Graph, given: dict[Variable, Node]) -> Node:
        def operation(meaning: Meaning) -> Operation:
            return self.extension.function(meaning) if isinstance(meaning, Predicate | Answers) else meaning

        return self.vocabulary.node(term, graph, given, operation)

    def texts(self, answer: Answer) -> Iterator[tuple[str, str]]:
        """Each variable that the solver bound, with its value as FPL text."""
        for name, sort in self.sorts.items():
            value = answer[name]
            if not (isinstance(value, Variable) and value.name == name):
                yield name, value_text(value, sort, self.look, is_partial=True)

    def look(self, term: Term) -> object:
        if not isinstance(term, Compound):
            return Verbatim(term.name) if isinstance(term, Variable) else term
        meaning = self.vocabulary.meanings[term.name]
        if isinstance(meaning, Constructor):
            return meaning, *term.arguments
        return meaning if isinstance(meaning, str | Rational) else Verbatim(term.name)
