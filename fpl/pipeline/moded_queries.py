"""Queries and Prolog programs by way of equations, which either engine can run."""

from collections.abc import Sequence

from fpl.base.source import Span
from fpl.core.clauses import (
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    operands,
)
from fpl.core.flat.graph import Graph
from fpl.core.flat.program import Goal, Output
from fpl.core.sorts import Constructor, Function, Predicate
from fpl.lower.predicates.compiler import ModedCompiler
from fpl.lower.predicates.procedures import INPUT, OUTPUT
from fpl.lower.predicates.vocabulary import Answers
from fpl.pipeline import loading
from fpl.pipeline.listing import AnswerList
from fpl.pipeline.loaded import Extension
from fpl.prolog.files import read_library
from fpl.prolog.to_equations.term_sort import NUMBER, VALUE, Field
from fpl.prolog.to_equations.translation import Translation
from fpl.prolog.to_equations.unboxing import Unboxing
from fpl.syntax.operators import KEYWORDS


def answer_list(extension: Extension, predicate: Predicate, arguments: Sequence[int] = ()) -> AnswerList:
    """The answers for a predicate's last argument. Raises `CheckError` if no order of conjuncts works."""
    function, graph, span = extension.function(Answers(predicate)), Graph(), predicate.span
    call = graph.node(function, *map(graph.node, arguments))
    goal = Goal((), (Output(None, call, function.outputs[0]),), {}, {call: span}, span, extension.program)
    return AnswerList(extension.loaded, goal)


class PrologEquations:
    """The part of a Prolog program that some entry points reach, as FPL. Raises `CheckError`."""

    def __init__(self, program: ClauseProgram, library: ClauseProgram) -> None:
        reserved = [*loading.loads("").scope.symbols.meanings, *KEYWORDS]
        self.translation = Translation(program, [read_library("moded.pl"), library], reserved)
        self.predicates: dict[Indicator, Predicate] = {}

    def with_modes(self, modes: Sequence[tuple[Indicator, str, Span]]) -> tuple[Extension, list[Function]]:
        """The program, and the function for each predicate in its mode."""
        entries = [(self.translation.reach(indicator, span), mode) for indicator, mode, span in modes]
        extension = self.unboxed(entries, is_query=False)
        return extension, extension.modes([(self.predicates[each], mode) for each, mode in entries])

    def query(self, goal: Term, shown: Sequence[Variable], span: Span) -> tuple[AnswerList, list[Variable]]:
        """The answers, and which of the `shown` variables have values in them.

        The goal's numbers are passed in as data, so that its executable serves for other numbers too.
        """
        numbers: dict[Variable, int] = {}

        def parameter(argument: Term) -> Term:
            if not isinstance(argument, int):
                return argument
            numbers[Variable("Number")] = argument
            return next(reversed(numbers))

        conjuncts = [
            Compound(each.name, tuple(map(parameter, each.arguments)), each.span)
            if isinstance(each, Compound) and each.indicator in self.translation.programs[0].predicates
            else each
            for each in operands(goal, ",")
        ]
        entry, shown = self.translation.add_query(list(numbers), joined(conjuncts, ",", "true"), shown, span)
        extension = self.unboxed([(entry, INPUT * len(numbers) + OUTPUT)], is_query=True)
        return answer_list(extension, self.predicates[entry], list(numbers.values())), shown

    def unboxed(self, entries: Sequence[tuple[Indicator, str]], is_query: bool) -> Extension:
        """Only the moded clauses tell which fields are integers. If any is, `TERM` is declared anew."""
        fields: set[Field] = set()
        while True:
            extension = self.load(fields)
            compiler = extension.compiler
            roots = [compiler.ordered(self.predicates[each], mode) for each, mode in entries]
            unboxing = Unboxing(compiler.vocabulary, roots, is_query)
            if unboxing.integer_fields == fields:
                unboxing.rewrite()
                return extension
            fields = unboxing.integer_fields

    def load(self, integer_fields: set[Field]) -> Extension:
        loaded = loading.loads(self.translation.universe.text(integer_fields), "<prolog>")
        scope = loaded.scope
        value, number = scope.symbol(VALUE, 1), scope.symbol(NUMBER, 1)
        assert isinstance(value, Function) and isinstance(number, Constructor)
        compiler = ModedCompiler(projections={value: number})
        compiler.prolog_libraries = self.translation.library_sources
        vocabulary = compiler.vocabulary
        for symbol in scope.symbols.meanings.values():
            if len(symbol.inputs) != 1 or symbol.name != "-":
                vocabulary.name(symbol)
        for indicator, clauses in self.translation.clauses.items():
            predicate = Predicate(
                indicator.name, (number.result,) * indicator.arity, self.translation.places[indicator]
            )
            self.predicates[indicator] = predicate
            vocabulary.program.predicates[vocabulary.indicator(predicate)] = clauses
        return Extension(loaded, compiler)
