"""PROGRAM-COMPILE (Sato and Tamaki 1989, section 4.2)."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, error, in_source_order
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Term, variables
from fpl.prolog.first_order.formulas import call, formula_of, free_variables, is_quantified
from fpl.prolog.first_order.goals import GoalCompiler
from fpl.prolog.first_order.output import GeneratedClauses, tidied
from fpl.prolog.first_order.purity import Definitions


class Definite(NamedTuple):
    """A program and query with no quantifiers, and the origin of each generated predicate."""

    program: ClauseProgram
    query: Term | None
    comments: Mapping[Indicator, str]


def compile_first_order(
    program: ClauseProgram,
    library: ClauseProgram,
    query: Term | None = None,
    guarded: bool = False,
    tests: Collection[Indicator] = (),
) -> Definite:
    """Compile the quantifiers away, or raise CheckError. Clauses that have none are kept as they are.

    The compiled query has the free variables of `query`. If `guarded`, a disequation is the solver's
    `'$differ'/3`, which notes an unsafe failure (section 5.2). `tests` are further deterministic built-ins
    whose last argument is their output.
    """
    own = program.predicates
    terms = [part for each in (*program.clauses(), *library.clauses()) for part in (each.head, each.body)]
    terms += [call(each.name) for each in (*own, *tests)]
    output = GeneratedClauses(terms if query is None else [*terms, query])
    goals = GoalCompiler(Definitions(program, library, tests), output, guarded)
    faults: list[Diagnostic] = []

    @contextmanager
    def reporting(span: Span | None) -> Iterator[None]:
        try:
            yield
        except CheckError as fault:
            faults.extend(fault.diagnostics)
        except RecursionError:
            assert span is not None
            message = "this formula is too long or too deeply nested to compile"
            faults.append(error("mode", span, message, hint="make a part of it a predicate of its own"))

    def compiled(clause: Clause, is_query: bool = False) -> Clause:
        if not is_quantified(clause.body, own):
            return clause
        body = clause.body
        with reporting(clause.span):
            body = goals.positive(formula_of(clause, own, is_logical=False), clause.head.name)
            if not is_query:
                body = tidied(Clause(clause.head, body)).body
        while goals.queue:
            with reporting(clause.span):
                goals.queue.popleft()()
        return Clause(clause.head, body, clause.span)

    predicates = {name: [compiled(each) for each in clauses] for name, clauses in own.items()}
    if isinstance(query, Compound) and is_quantified(query, own):
        name = output.name("query", "goal", "The query.")
        shown = call(name, *(each for each in variables(query) if each.name[:1] != "_"))
        source = Clause(shown, query, query.span)
        body = compiled(source, is_query=True).body
        with reporting(source.span):
            query = call(name, *free_variables(formula_of(source, own, is_logical=False)), span=source.span)
            output.add(query, body, source.span)
    if faults:
        raise CheckError(in_source_order(faults))
    result = ClauseProgram(predicates, list(program.operators))
    return Definite(result, query, output.write(result))
