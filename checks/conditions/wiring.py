"""Conditions 1 to 3 on an equation, and 6 and 7 on a goal (Bellia, Degano and Levi, section 2).

Together they say that data flows one way: each variable has one source, and nothing waits for itself.

    f(x) = z <- g(y) = z, h(x) = y        x -> h -> y -> g -> z, so h comes before g
"""

from collections.abc import Sequence
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, Label, closest, counted, error
from fpl.checks.names.foreign_names import habit_hint
from fpl.checks.names.scope import Scope
from fpl.core.surface.modules import Equation, Formula
from fpl.core.surface.terms import Application, Term, subterms


class Flow(NamedTuple):
    """The invocations from the left, except that each follows those that it reads from.

    `roots` are the guards whose outputs no other guard reads, or the invocations of a goal whose
    outputs no other invocation reads. `is_sound`: every variable that is read has a source.
    """

    order: list[Formula]
    roots: set[Formula]
    is_sound: bool


def variables_in(terms: Sequence[Term], scope: Scope) -> list[Application]:
    return [term for term in subterms(terms) if scope.is_variable(term)]


def equation_flow(equation: Equation, scope: Scope, diagnostics: list[Diagnostic]) -> Flow:
    inputs: dict[str, Application] = {}
    for variable in variables_in(equation.patterns, scope):
        first = inputs.setdefault(variable.name, variable)
        if first is not variable and variable.name != "_":
            name = variable.name
            message = f"`{name}` occurs twice in the header's inputs"
            hint = f"patterns cannot ask for equal values: write `{name}'` here, with the guard"
            hint += f" `{name} == {name}'`"
            diagnostics.append(
                error("condition-1", variable.span, message, Label(first.span, "first here"), hint=hint)
            )
    inputs.pop("_", None)
    wiring = _Wiring([*equation.guards, *equation.right_part], inputs, scope, diagnostics)
    wiring.check_outputs("condition-1")
    results = variables_in(equation.results, scope)
    wiring.check_sources(
        results, "condition-3.1", "neither an input of the header nor an output of an invocation"
    )
    wiring.check_guards(equation.guards)
    order = wiring.ordered("condition-3.1")
    read = wiring.read_by(order) | {wiring.sources.get(variable.name) for variable in results}
    for formula in equation.right_part:
        if formula not in read and formula not in wiring.faulty:
            diagnostics.append(_never_needed(formula, wiring.outputs[formula]))
    return Flow(order, set(equation.guards) - wiring.read_by(equation.guards), not wiring.sourceless)


def goal_flow(goal: Sequence[Formula], scope: Scope, diagnostics: list[Diagnostic]) -> Flow:
    wiring = _Wiring(goal, {}, scope, diagnostics)
    wiring.check_outputs("condition-6")
    wiring.check_sources([], "condition-7.1", "not the output of any invocation of the goal")
    for formula in goal:
        if not wiring.outputs[formula]:
            message = f"`{formula.span.excerpt()}` has no output variable, so nothing would ever need it"
            hint = "give it an output variable"
            if formula.relation is None:
                term = formula.inputs[0].span.excerpt(40)
                hint = f"ask for its value with `{term} = v`, or compare with `==` in a goal that is one term"
            diagnostics.append(error("condition-7.2", formula.span, message, hint=hint))
    return Flow(wiring.ordered("condition-7.1"), set(goal) - wiring.read_by(goal), not wiring.sourceless)


def check_closed(term: Term, scope: Scope, diagnostics: list[Diagnostic]) -> None:
    """Condition 7.1 for a goal that is one term."""
    wiring = _Wiring([], {}, scope, diagnostics)
    wiring.check_sources(variables_in([term], scope), "condition-7.1", "not a declared constant")


def reversal_hint(formula: Formula) -> str:
    left, right = (each[0].span.excerpt() for each in (formula.inputs, formula.outputs))
    return f"data flows from left to right: write `{right} = {left}`"


def _is_test(formula: Formula) -> bool:
    return formula.relation is None and not formula.outputs


def _test_hint(test: Term, variable: Application) -> str:
    """For a lone `BOOL` term that seems meant to give the variable its value."""
    if isinstance(test, Application) and test.name == "==":
        value, pattern = test.arguments
        if variable in subterms([value]):
            value, pattern = pattern, value
        return f"`==` only compares; to match, write `{value.span.excerpt(40)} = {pattern.span.excerpt(40)}`"
    name = variable.name
    return f"a test gives no values: write `term = {name}` or, for a goal, `[v for goal] = [{name} | _]`"


def _never_needed(formula: Formula, outputs: list[Application]) -> Diagnostic:
    if outputs:
        names = ", ".join(f"`{each.name}`" for each in outputs)
        message = f"nothing reads {names}, so this invocation would never be evaluated"
        hint = "use its output, or delete it; if it is a test, make it a guard by moving it before `<-`"
    else:
        message = "this invocation outputs no variable, so in the right part it would never be evaluated"
        hint = f"a test is a guard, and goes before `<-`: `header, {formula.span.excerpt(40)} <- ...`"
    return error("condition-3.2", formula.span, message, hint=hint)


class _Wiring:
    """Which invocation gives each variable, and which read it."""

    def __init__(
        self,
        formulas: Sequence[Formula],
        inputs: dict[str, Application],
        scope: Scope,
        diagnostics: list[Diagnostic],
    ) -> None:
        self.inputs = inputs
        self.scope = scope
        self.report = diagnostics.append
        self.reads = {formula: variables_in(formula.inputs, scope) for formula in formulas}
        self.outputs = {formula: variables_in(formula.outputs, scope) for formula in formulas}
        self.sources: dict[str, Formula] = {}
        self.sourceless: set[str] = set()
        self.faulty: set[Formula] = set()

    def check_outputs(self, code: str) -> None:
        """Conditions 1 and 2, or 6: no variable has two sources."""
        first_seen: dict[str, Application] = {}
        for formula, variables in self.outputs.items():
            for variable in variables:
                name = variable.name
                hint = f"call this one `{name}'`; to ask for equal values, compare them: `{name} == {name}'`"
                if name in self.inputs:
                    message = f"`{name}` is an input of the header, so no invocation can output it"
                    label = Label(self.inputs[name].span, "it is an input here")
                    self.report(
                        error(
                            "condition-2", variable.span, message, label, hint=self.reversal(formula) or hint
                        )
                    )
                    self.faulty.add(formula)
                elif name in first_seen:
                    label = Label(first_seen[name].span, "first output here")
                    self.report(error(code, variable.span, f"`{name}` is output twice", label, hint=hint))
                    self.faulty.add(formula)
                elif name != "_":
                    first_seen[name] = variable
                    self.sources[name] = formula

    def reversal(self, formula: Formula) -> str | None:
        """The mend for `z = s(x)`, where nothing gives `z`."""
        if formula.relation is None and formula.outputs and self.scope.is_variable(left := formula.inputs[0]):
            given = {each.name for variables in self.outputs.values() for each in variables}
            if left.name not in self.inputs and left.name not in given:
                return reversal_hint(formula)
        return None

    def check_sources(self, results: list[Application], code: str, what_it_is_not: str) -> None:
        """Conditions 3.1 and 7.1: every variable that is read has a source."""
        readers: list[tuple[Formula | None, list[Application]]] = [*self.reads.items(), (None, results)]
        returned = {each.name for each in results}
        read = {each.name for _, variables in readers for each in variables}
        unread = [each for each in (*self.inputs, *self.sources) if each not in read]
        for formula, variables in readers:
            is_miscalled = formula is not None and self.is_miscalled(formula)
            for variable in variables:
                name = variable.name
                if name in self.inputs or name in self.sources or name in self.sourceless:
                    continue
                self.sourceless.add(name)
                hint = formula and self.reversal(formula)
                if formula and hint:
                    self.faulty.add(formula)
                elif formula and _is_test(formula) and (is_miscalled or name in returned):
                    self.faulty.add(formula)
                    hint = _test_hint(formula.inputs[0], variable)
                if name not in self.scope.broken and not is_miscalled:
                    hint = hint or self.source_hint(name, code, unread)
                    message = f"`{name}` has no value: it is {what_it_is_not}"
                    self.report(error(code, variable.span, message, hint=hint))

    def is_miscalled(self, formula: Formula) -> bool:
        """Whether it is a lone call that the sorts refuse. As in Prolog, it may be meant to give values."""
        term = formula.inputs[0] if _is_test(formula) else None
        if type(term) is not Application or not term.arguments:
            return False
        symbol = self.scope.symbol(term.name, len(term.arguments))
        return symbol is None or len(symbol.inputs) != len(term.arguments)

    def source_hint(self, name: str, code: str, unread: list[str]) -> str:
        symbols = self.scope.symbols.meanings
        if name == "_":
            return "`_` can only stand in a pattern"
        if name in symbols:
            wants = counted(len(symbols[name].inputs), "argument")
            return f"the symbol `{name}` takes {wants}, and functions are not values"
        constants = (each for each, symbol in symbols.items() if not symbol.inputs)
        if near := closest(name, [*constants, *self.inputs, *self.sources]) or closest(name, unread, 0.6):
            return f"did you mean `{near}`?"
        hint = f"compute it with an invocation, `term = {name}`, or declare a constant, `{name}: -> SORT`"
        if code == "condition-7.1":
            hint += "; to search a predicate for it, use `fpl query`"
        # Most such names are meant as variables, so only a capital suggests another language's constant.
        return (name[0].isupper() and len(name) > 2 and habit_hint(name, self.scope)) or hint

    def check_guards(self, guards: Sequence[Formula]) -> None:
        """Condition 3.1: guards read nothing from the right part."""
        for guard in guards:
            for variable in self.reads[guard]:
                source = self.sources.get(variable.name)
                if source is not None and source not in guards:
                    message = (
                        f"this guard reads `{variable.name}`, which is not computed until the guards hold"
                    )
                    label = Label(source.span, "this is in the right part")
                    hint = f"move `{source.span.excerpt(40)}` before `<-`"
                    self.report(error("condition-3.1", variable.span, message, label, hint=hint))

    def needs(self, formula: Formula) -> list[tuple[str, Formula]]:
        return [
            (each.name, self.sources[each.name]) for each in self.reads[formula] if each.name in self.sources
        ]

    def read_by(self, readers: Sequence[Formula]) -> set[Formula]:
        return {source for reader in readers for _, source in self.needs(reader)}

    def ordered(self, code: str) -> list[Formula]:
        """Conditions 3.1 and 7.1: there is no cycle."""
        done: dict[Formula, None] = {}
        for start in self.reads:
            path = {start: ("", iter(self.needs(start)))} if start not in done else {}
            while path:
                formula = next(reversed(path))
                name, source = next(path[formula][1], ("", None))
                if source is None:
                    del path[formula]
                    done[formula] = None
                elif source in path:
                    cycle = list(path)[list(path).index(source) :]
                    self.report_cycle(code, cycle, [name, *(path[each][0] for each in cycle[1:]), name])
                elif source not in done:
                    path[source] = (name, iter(self.needs(source)))
        return list(done)

    def report_cycle(self, code: str, cycle: list[Formula], names: list[str]) -> None:
        if self.faulty.isdisjoint(cycle):
            chain = " needs ".join(f"`{name}`" for name in names[:8]) + " ..." * (len(names) > 8)
            labels = [Label(each.span, "part of the cycle") for each in cycle[1:4]]
            hint = "a value cannot be computed from itself: recursion goes through a function"
            self.report(
                error(code, cycle[0].span, f"the invocations form a cycle: {chain}", *labels, hint=hint)
            )
        self.faulty.update(cycle)
