"""Compiles predicates to equations, once for each mode and form in which they are called.

The passes are `modes` (order the conjuncts), for Prolog `unboxing` (find the integers),
`determinism` (count the answers), `generation` (remove the
search) and `rules` (write the equations).
"""

from collections import deque
from collections.abc import Sequence
from itertools import count
from pathlib import PurePath

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.builtins import BOOL, LIST, TRUE
from fpl.core.clauses import Term
from fpl.core.notation import applied
from fpl.core.sorts import BUNDLE, AnySort, Constructor, Function, Predicate, Sort, SortFamily, SortVariable
from fpl.lower.predicates.determinism import Determinism, Reasoner
from fpl.lower.predicates.generation import Context, Form, Generator
from fpl.lower.predicates.mode_errors import Stuck
from fpl.lower.predicates.modes import Modes
from fpl.lower.predicates.procedures import IGNORED, INPUT, OUTPUT, Procedure, procedures_of
from fpl.lower.predicates.rules import equations
from fpl.lower.predicates.sequencing import sequenced
from fpl.lower.predicates.vocabulary import Answers, Generated, Group, Vocabulary

_SIGNS = {INPUT: "+", OUTPUT: "-", IGNORED: "_"}


class ModedCompiler:
    """With `is_prolog`, conjuncts keep their order and no call is lazy. For the rest see `Determinism`."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        may_hold: Reasoner,
        is_prolog: bool = False,
        projections: dict[Function, Constructor] | None = None,
    ) -> None:
        self.vocabulary = vocabulary
        self.modes = Modes(vocabulary, keeps_order=is_prolog)
        self.determinism = Determinism(vocabulary, may_hold, projections or {})
        self.prolog_libraries: set[Source] = set()
        self._analysed: set[Procedure] = set()
        self._functions: dict[tuple[Procedure, Form], Function] = {}
        self._undefined: deque[tuple[Function, Procedure, Form]] = deque()
        self._tuples: dict[int, Constructor] = {}
        self._names: dict[str, int] = {}
        self._generated = Generated([], [])

    def entry(self, goal: Predicate | Answers) -> Function:
        """The function for a goal that stands in a term. Raises `CheckError` if no order works."""
        if isinstance(goal, Predicate):
            return self.function(self.procedure(goal, INPUT * len(goal.inputs)), Form.HOLDS)
        mode = INPUT * (len(goal.predicate.inputs) - 1) + OUTPUT
        return self.function(self.procedure(goal.predicate, mode), Form.LIST)

    def natural_entry(self, predicate: Predicate, mode: str) -> Function:
        """The function that callers in this mode would use."""
        procedure = self.procedure(predicate, mode)
        if not procedure.output_count:
            return self.function(procedure, Form.HOLDS)
        form = Form.ONLY if procedure.is_total else Form.FIRST if procedure.is_single else Form.LIST
        return self.function(procedure, form)

    def ordered(self, predicate: Predicate, mode: str) -> Procedure:
        """The procedure, whose answers are yet to be counted. Raises `CheckError` if no order works."""
        try:
            return self.modes.infer(predicate, mode)
        except Stuck as stuck:
            raise CheckError([stuck.diagnostic(self.prolog_libraries)]) from None

    def procedure(self, predicate: Predicate, mode: str) -> Procedure:
        root = self.ordered(predicate, mode)
        found = [] if root in self._analysed else [root]
        self._analysed.add(root)
        for procedure in found:
            for callee in (each for step in procedure.steps() for each in procedures_of(step)):
                if callee not in self._analysed:
                    self._analysed.add(callee)
                    found.append(callee)
        self.determinism.analyse(found[::-1], may_be_total=not self.modes.keeps_order)
        return root

    def finish(self) -> Generated:
        """The equations of the functions asked for since the last time, and of all that they call."""
        while self._undefined:
            function, procedure, form = self._undefined.popleft()
            generator = Generator(self, function)
            try:
                generator.define(function, procedure, Context(form))
            except RecursionError:
                message = f"a clause of `{procedure.name}` has too many goals with several answers"
                raise CheckError([error("limit", procedure.span, message, hint="split it in two")]) from None
            origins = {function: _origin(procedure, form), **generator.origins}
            if self.modes.keeps_order:
                generator.rules = {
                    each: sequenced(rules, self.vocabulary) for each, rules in generator.rules.items()
                }
            written = {
                each: equations(each, rules, self.vocabulary, self.entry)
                for each, rules in generator.rules.items()
            }
            self._generated.groups.append(Group(written, origins))
        generated, self._generated = self._generated, Generated([], [])
        return generated

    def function(self, procedure: Procedure, form: Form) -> Function:
        """The function of a predicate's procedure. A test of all arguments has the predicate's own name."""
        if (procedure, form) in self._functions:
            return self._functions[procedure, form]
        predicate, mode = procedure.predicate, procedure.mode
        assert predicate is not None
        inputs, outputs = (
            [sort for sort, letter in zip(procedure.sorts, mode, strict=True) if letter == wanted]
            for wanted in (INPUT, OUTPUT)
        )
        is_plain = predicate.is_lifted or (form is Form.HOLDS and len(inputs) == len(mode))
        function = self.new_function(
            predicate.name if is_plain else f"{predicate.name}_{mode or 'all'}", predicate.span
        )
        function.written = _written(predicate, mode)
        answers = Sort(LIST, (self.tuple_sort(outputs),)) if form not in (Form.HOLDS, Form.ONLY) else BOOL
        function.inputs = (*inputs, *[answers] * (form is Form.STREAM))
        function.outputs = tuple(outputs) if form is Form.ONLY else (answers,)
        if form in (Form.ONLY, Form.STREAM):
            function.bundle = SortFamily(function.name).add_constructor(BUNDLE, *function.outputs)
        self._functions[procedure, form] = function
        self._undefined.append((function, procedure, form))
        return function

    def new_function(self, name: str, span: Span) -> Function:
        number = self._names[name] = self._names.get(name, 0) + 1
        return Function(name if number == 1 else f"{name}_{number}", (), (), span)

    # An answer of several values is one tuple. An answer of none is `true`.

    def tuple_term(self, parts: Sequence[Term]) -> Term:
        if len(parts) == 1:
            return parts[0]
        return self.vocabulary.term(self.tuple_constructor(len(parts)), *parts)

    def tuple_sort(self, sorts: Sequence[AnySort]) -> AnySort:
        return sorts[0] if len(sorts) == 1 else Sort(self.tuple_constructor(len(sorts)).family, tuple(sorts))

    def tuple_constructor(self, size: int) -> Constructor:
        if size and size not in self._tuples:
            parameters = tuple(SortVariable(f"a{each + 1}") for each in range(size))
            family = SortFamily(f"ANSWER{size}", parameters)
            self._generated.tuples.append(family)
            self._tuples[size] = family.add_constructor(f"answer{size}", *parameters)
        return self._tuples[size] if size else TRUE


def _written(predicate: Predicate, mode: str) -> tuple[str | int, ...]:
    """The goal as the user wrote it, or the predicate's call with `_` for what is not known."""
    if predicate.is_lifted:
        return (predicate.span.excerpt(50),)
    positions = count()
    return tuple(applied(predicate.name, [next(positions) if each == INPUT else "_" for each in mode]))


def _origin(procedure: Procedure, form: Form) -> str:
    span = procedure.span
    if procedure.predicate and procedure.predicate.is_lifted:
        return f"`{span.excerpt(60)}`, line {span.line}"
    signs = ", ".join(_SIGNS[letter] for letter in procedure.mode)
    file = PurePath(span.source.name).name
    return f"{procedure.name}({signs}), from line {span.line} of {file}: {form.value}"
