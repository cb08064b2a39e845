"""Goals in the user's text, with the values that are known."""

from collections.abc import Sequence
from typing import Any

from fpl.base.source import Span
from fpl.core.clauses import Clause, Compound, Term, Variable, subterms, variables
from fpl.core.notation import applied
from fpl.core.sorts import AnySort, Predicate
from fpl.interpreter.facts import Origin, written_rows
from fpl.interpreter.rows import Row, cell_of
from fpl.lower.predicates.procedures import INPUT, OUTPUT, Action, Call, Procedure
from fpl.lower.predicates.vocabulary import INVOKE, TEST
from fpl.why.engine import Bindings, Engine
from fpl.why.proofs import arguments
from fpl.why.search import Activation, Proof
from fpl.why.source_text import one_line
from fpl.why.values import force, value_text

# A longer value stays a name in a goal's text.
_LONGEST_SUBSTITUTE = 40


class Texts:
    def __init__(self, engine: Engine) -> None:
        self.engine, self.vocabulary = engine, engine.vocabulary
        self._clauses: dict[Predicate, dict[Span | None, Clause]] = {}
        self._conjuncts: dict[Clause, set[Span | None]] = {}
        self._written: dict[Predicate, dict[Row, Span]] = {}

    def clauses(self, procedure: Procedure) -> dict[Span | None, Clause]:
        """As they were written, by their places."""
        predicate = procedure.predicate
        assert predicate
        if predicate not in self._clauses:
            written = self.vocabulary.program.predicates.get(self.vocabulary.indicator(predicate), [])
            self._clauses[predicate] = {each.span: each for each in written}
        return self._clauses[predicate]

    def is_only_facts(self, procedure: Procedure) -> bool:
        return all(is_fact(each) for each in self.clauses(procedure).values())

    def is_written(self, action: Action, activation: Activation) -> bool:
        """Whether a test is a conjunct, and not what is left over from a head or an argument."""
        clause = self.clauses(activation.procedure)[activation.clause.span]
        if clause not in self._conjuncts:
            goals = (each for each in subterms(clause.body) if isinstance(each, Compound))
            self._conjuncts[clause] = {each.span for each in goals if each.name in (TEST, INVOKE, "=")}
        return action.span in self._conjuncts[clause]

    def sort(self, variable: Variable) -> AnySort | None:
        occurrences = self.vocabulary.occurrences.get(variable)
        return occurrences[0].sort if occurrences else None

    def value(self, variable: Variable, bindings: Bindings) -> str:
        return value_text(bindings[variable], self.sort(variable))

    def substituted(self, span: Span, bindings: Bindings) -> str:
        """The text with values for its variables."""
        changes = {}
        for variable in bindings:
            for each in self.vocabulary.occurrences.get(variable, ()):
                is_inside = each.span.source is span.source and span.start <= each.span.start < span.end
                is_field = span.source.text[each.span.end : each.span.end + 1] in (".", "(")
                if is_inside and each.span.text == variable.name and not is_field:
                    text = self.value(variable, bindings)
                    if len(text) <= _LONGEST_SUBSTITUTE and text != "_":
                        changes[each.span.start] = each.span.end, text
        pieces, position = list[str](), span.start
        for start, (end, text) in sorted(changes.items()):
            pieces += span.source.text[position:start], text
            position = end
        return one_line("".join([*pieces, span.source.text[position : span.end]]))

    def atom(self, procedure: Procedure, values: Sequence[Any], unknown: Sequence[str] = ()) -> str:
        """`unknown` has the text for each argument whose value is `None`."""
        names = iter(unknown)
        texts = [
            next(names, "_") if value is None else value_text(value, sort)
            for value, sort in zip(values, procedure.sorts, strict=True)
        ]
        return "".join(applied(procedure.name, texts))

    def proved(self, proof: Proof) -> str:
        """The head tells an argument that the call did not ask for, if the clause has found it."""
        values = arguments(proof.procedure, proof.inputs, proof.outputs)
        if proof.clause and proof.bindings is not None:
            head = self.clauses(proof.procedure)[proof.clause.span].head
            for position, term in enumerate(head.arguments):
                if values[position] is None and all(each in proof.bindings for each in variables(term)):
                    values[position] = self.engine.term(term, proof.bindings)
        return self.atom(proof.procedure, values)

    def asked(self, call: Call, inputs: Sequence[Any], bindings: Bindings) -> str:
        """A call that has no answer yet."""
        if not all(self._is_named(each) for each in call.patterns):
            return self.substituted(call.span, bindings)
        names = (each.name for each in variables(*call.patterns))
        unknown = [next(names) if each == OUTPUT else "_" for each in call.procedure.mode if each != INPUT]
        return self.atom(call.procedure, arguments(call.procedure, inputs, ()), unknown)

    def _is_named(self, pattern: Term) -> bool:
        return isinstance(pattern, Variable) and pattern in self.vocabulary.occurrences

    def origin(self, fact: Proof) -> Origin:
        """Of a stored fact."""
        predicate, values = fact.procedure.predicate, arguments(fact.procedure, fact.inputs, fact.outputs)
        assert predicate
        force(values, self.engine.machine)
        row = tuple(map(cell_of, values, predicate.inputs))
        if not (facts := self.vocabulary.written_facts.get(predicate)):
            return self.engine.linker.facts.origin(predicate, row)
        if predicate not in self._written:
            spans = (each.span for each in reversed(facts.clauses))
            self._written[predicate] = dict(zip(reversed(written_rows(facts).rows), spans, strict=True))
        span = self._written[predicate][row]
        return span.source.name, span.line


def is_fact(clause: Clause) -> bool:
    return isinstance(clause.body, Compound) and clause.body.indicator == ("true", 0)
