"""Compiles predicates to equations, once for each mode and form in which they are called.

The stages are `modes` (order the conjuncts), `determinism` (count the answers), `generation` (remove the
search) and `equations` (write the equations).
"""

from __future__ import annotations

from pathlib import PurePath
from typing import NamedTuple

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Source
from fpl.core.sorted.modules import SortedEquation
from fpl.core.sorts import Constructor, Function, Predicate, SortFamily
from fpl.lower.predicates.determinism import Determinism
from fpl.lower.predicates.equations import equations
from fpl.lower.predicates.functions import Form, Functions
from fpl.lower.predicates.generation import Context, Generator
from fpl.lower.predicates.mode_errors import Stuck
from fpl.lower.predicates.modes import Modes
from fpl.lower.predicates.procedures import IGNORED, INPUT, OUTPUT, Procedure, procedures_of
from fpl.lower.predicates.sequencing import sequenced
from fpl.lower.predicates.vocabulary import Answers, Vocabulary

_SIGNS = {INPUT: "+", OUTPUT: "-", IGNORED: "_"}

# The equations for one predicate in one mode: first its own function's, then those of its helpers.
# No term has its sort yet, and nor has a helper.
Group = dict[Function, list[SortedEquation]]


class Provenance(NamedTuple):
    """The predicate that a generated function serves, and a line that says how."""

    predicate: Predicate | None
    text: str


class ModedCompiler:
    """Given `projections` (see `Determinism`) it compiles Prolog: in the order written, and strictly.

    A compiler that a program holds is never changed. Whoever needs more of it works on a `copy`.
    """

    def __init__(
        self, vocabulary: Vocabulary | None = None, projections: dict[Function, Constructor] | None = None
    ) -> None:
        self.vocabulary = vocabulary or Vocabulary()
        self.modes = Modes(self.vocabulary, keeps_order=bool(projections))
        self.determinism = Determinism(self.vocabulary, projections or {})
        self.functions = Functions(self.vocabulary)
        self.provenances: dict[Function, Provenance] = {}
        self.prolog_libraries: set[Source] = set()
        self.analysed: set[Procedure] = set()

    def copy(self, vocabulary: Vocabulary | None = None) -> ModedCompiler:
        """With the work that is done: all of it, or that for the predicates of an earlier `vocabulary`."""
        other = ModedCompiler((vocabulary or self.vocabulary).copy())
        kept = set(other.vocabulary.predicates.values())
        other.analysed = {each for each in self.analysed if each.predicate and each.predicate in kept}
        other.modes.impossible = {
            key: each for key, each in self.modes.impossible.items() if key.predicate in kept
        }
        other.modes.procedures = {
            (each.predicate, each.mode): each
            for each in (*other.analysed, *other.modes.impossible)
            if each.predicate
        }
        other.functions.known = {
            key: each for key, each in self.functions.known.items() if key[0] in other.analysed
        }
        other.functions.tuples = dict(self.functions.tuples)
        other.functions.name_counts = dict(self.functions.name_counts)
        other.provenances = {key: each for key, each in self.provenances.items() if each.predicate in kept}
        return other

    def entry(self, goal: Predicate | Answers) -> Function:
        """The function for a goal that stands in a term. Raises `CheckError` if no order works."""
        if isinstance(goal, Predicate):
            return self.functions.function(self.procedure(goal, INPUT * len(goal.inputs)), Form.HOLDS)
        mode = INPUT * (len(goal.predicate.inputs) - 1) + OUTPUT
        return self.list_entry(goal.predicate, mode)

    def list_entry(self, predicate: Predicate, mode: str) -> Function:
        """The function that lists the answers in this mode."""
        return self.functions.function(self.procedure(predicate, mode), Form.LIST)

    def natural_entry(self, predicate: Predicate, mode: str) -> Function:
        """The function that callers in this mode would use."""
        procedure = self.procedure(predicate, mode)
        form = Form.ONLY if procedure.is_total else Form.FIRST if procedure.is_single else Form.LIST
        return self.functions.function(procedure, form if procedure.output_count else Form.HOLDS)

    def ordered(self, predicate: Predicate, mode: str) -> Procedure:
        """The procedure, whose answers are yet to be counted. Raises `CheckError` if no order works."""
        procedure = self.modes.infer(predicate, mode)
        if isinstance(procedure, Stuck):
            raise CheckError([procedure.diagnostic(self.prolog_libraries)])
        return procedure

    def procedure(self, predicate: Predicate, mode: str) -> Procedure:
        root = self.ordered(predicate, mode)
        found = [] if root in self.analysed else [root]
        self.analysed.add(root)
        for procedure in found:
            for callee in (each for action in procedure.actions() for each in procedures_of(action)):
                if callee not in self.analysed:
                    self.analysed.add(callee)
                    found.append(callee)
        self.determinism.analyse(found[::-1], may_be_total=not self.modes.keeps_order)
        return root

    def generate(self) -> tuple[list[Group], list[SortFamily]]:
        """The functions asked for since the last time, with all that they call, and their new tuples."""
        groups: list[Group] = []
        while self.functions.undefined:
            function, procedure, form = self.functions.undefined.popleft()
            generator = Generator(self.functions, self.determinism, function, self.modes.keeps_order)
            try:
                generator.define(function, procedure, Context(form))
            except RecursionError:
                message = f"a clause of `{procedure.name}` has too many goals with several answers"
                raise CheckError([error("limit", procedure.span, message, hint="split it in two")]) from None
            for each, text in {function: _description(procedure, form), **generator.descriptions}.items():
                self.provenances[each] = Provenance(procedure.predicate, text)
            groups.append({})
            for each, drafts in generator.drafts.items():
                drafts = sequenced(drafts, self.vocabulary) if self.modes.keeps_order else drafts
                groups[-1][each] = equations(each, drafts, self.vocabulary, self.entry)
            for each in self.functions.new_store_functions.values():
                groups[-1][each] = []
                self.provenances[each] = Provenance(procedure.predicate, "built in")
            self.functions.new_store_functions.clear()
        tuples, self.functions.new_tuples = self.functions.new_tuples, []
        return groups, tuples


def _description(procedure: Procedure, form: Form) -> str:
    span = procedure.span
    if procedure.predicate and procedure.predicate.is_lifted:
        return f"`{span.excerpt(60)}`, line {span.line}"
    signs = ", ".join(_SIGNS[letter] for letter in procedure.mode)
    file = PurePath(span.source.name).name
    return f"{procedure.name}({signs}), from line {span.line} of {file}: {form.value}"
