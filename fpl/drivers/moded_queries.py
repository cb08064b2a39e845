"""Queries and Prolog programs by way of equations, which either engine can run."""

import codecs
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fpl import pipeline
from fpl.core import terms
from fpl.core.clauses import (
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    operands,
)
from fpl.core.equations import Formula
from fpl.core.limits import Limits
from fpl.core.program import Goal
from fpl.core.sorts import Constructor, Function, Predicate
from fpl.core.source import Span
from fpl.core.vocabulary import Answers
from fpl.drivers.clause_files import read_library
from fpl.drivers.evaluation import Engine, Evaluation
from fpl.drivers.lowering import Lowering
from fpl.logic.moded.from_prolog import Translation
from fpl.logic.moded.prolog_terms import NUMBER
from fpl.syntax.operators import KEYWORDS

_PIECE = re.compile(r""""(?:[^"\\]|\\.)*+"|(?<![\w'])'(?:[^'\\]|\\.)*+'|[][(),]|(?P<open>"|(?<![\w'])')""")


@dataclass
class AnswerList:
    """A goal whose value is the list of a query's answers. Each is one constructor around its values."""

    loaded: pipeline.Loaded
    goal: Goal

    def run(self, engine: Engine, limits: Limits, found: Callable[[list[str]], None]) -> None:
        """Give `found` the text of each answer's values, as soon as the answer is complete."""
        Evaluation(self.loaded.linker, [self.goal], _Splitter(found).feed, limits).run(engine)


class _Splitter:
    def __init__(self, found: Callable[[list[str]], None]) -> None:
        self.found = found
        self.decoder = codecs.getincrementaldecoder("utf-8")()
        self.depth = 0
        self.values: list[str] = []
        # The pieces so far of the value that is being read, and text that ends within a quotation.
        self.pieces: list[str] = []
        self.unread = ""

    def feed(self, data: bytes) -> None:
        text, self.unread = self.unread + self.decoder.decode(data), ""
        start = 0
        for piece in _PIECE.finditer(text):
            mark = piece[0]
            if piece["open"]:
                text, self.unread = text[: piece.start()], text[piece.start() :]
                break
            if self.depth == 2 and mark in ",)":
                self.values.append("".join([*self.pieces, text[start : piece.start()]]).strip())
            self.depth += (mark in "([") - (mark in ")]")
            if self.depth == 2 and mark in ",(":
                self.pieces, start = [], piece.end()
            elif self.depth == 1 and mark == ")":
                values, self.values = self.values, []
                self.found(values)
        else:  # a name is kept whole, so that its prime is not taken for a quote
            name = re.search(r"[\w']*\Z", text[-200:])
            cut = len(text) - len(name[0]) if name and name[0][:1] != "'" else len(text)
            text, self.unread = text[: max(cut, start)], text[max(cut, start) :]
        self.pieces.append(text[start:])


def answer_list(
    loaded: pipeline.Loaded, predicate: Predicate, arguments: Sequence[terms.Term] = ()
) -> AnswerList:
    """The answers for a predicate's last argument. Raises `CheckError` if no order of conjuncts works."""
    function = loaded.lowering().compiler.entry(Answers(predicate))
    loaded.lowering().finish()
    call = terms.Resolved(function.name, arguments, predicate.span, function)
    return AnswerList(loaded, loaded.checked_goal([Formula(None, [call], (), predicate.span)]))


class PrologEquations:
    """The part of a Prolog program that some entry points reach, as FPL. Raises `CheckError`."""

    def __init__(self, program: ClauseProgram, library: ClauseProgram) -> None:
        reserved = [*pipeline.loads("").scope.symbols.meanings, *KEYWORDS]
        self.translation = Translation(program, [read_library("moded.pl"), library], reserved)
        self.predicates: dict[Indicator, Predicate] = {}

    def with_modes(
        self, modes: Sequence[tuple[Indicator, str, Span]]
    ) -> tuple[pipeline.Loaded, list[Function]]:
        """The program, and the function for each predicate in its mode."""
        entries = [(self.translation.reach(indicator, span), mode) for indicator, mode, span in modes]
        loaded = self.load()
        functions = [
            loaded.lowering().compiler.natural_entry(self.predicates[each], mode) for each, mode in entries
        ]
        loaded.lowering().finish()
        return loaded, functions

    def query(self, goal: Term, shown: Sequence[Variable], span: Span) -> AnswerList:
        """The goal's numbers are passed in as data, so that its executable serves for other numbers too."""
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
        answer = Compound("$answer", tuple(shown) or (0,))
        entry = self.translation.add("query", [*numbers, answer], joined(conjuncts, ",", "true"), span)
        loaded = self.load()
        arguments = [terms.Application(NUMBER, [terms.Number(each, span)], span) for each in numbers.values()]
        return answer_list(loaded, self.predicates[entry], arguments)

    def load(self) -> pipeline.Loaded:
        loaded = pipeline.loads(self.translation.universe.text(), "<prolog>")
        scope = loaded.scope
        value, number = scope.symbol("value", 1), scope.symbol(NUMBER, 1)
        assert isinstance(value, Function) and isinstance(number, Constructor)
        lowering = Lowering(loaded.program, is_prolog=True, projections={value: number})
        loaded.lowering = lambda: lowering
        vocabulary = lowering.vocabulary
        for symbol in scope.symbols.meanings.values():
            if len(symbol.inputs) != 1 or symbol.name != "-":
                vocabulary.name(symbol)
        for indicator, clauses in self.translation.clauses.items():
            predicate = Predicate(
                indicator.name, (number.result,) * indicator.arity, self.translation.places[indicator]
            )
            self.predicates[indicator] = predicate
            vocabulary.program.predicates[vocabulary.indicator(predicate)] = clauses
        return loaded
