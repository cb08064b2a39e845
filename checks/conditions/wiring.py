"""Which invocation gives each variable, and which read it: what conditions 1 to 3, 6 and 7 are about."""

from collections.abc import Iterable, Iterator, Sequence

from fpl.base.diagnostics import Diagnostic, Label, closest, counted, error
from fpl.checks.names.errors import reversal_hint
from fpl.checks.names.foreign_names import foreign_name_hint
from fpl.checks.names.scope import Scope
from fpl.core.sorted.modules import Invocation
from fpl.core.sorted.terms import Call, Faulty, Occurrence, SortedTerm, Variable, free_occurrences, subterms

# Invocations that need each other, and the variables by which they do.
_Cycle = tuple[list[Invocation], list[Variable]]


def is_unclear(terms: Sequence[SortedTerm]) -> bool:
    """With a call in a pattern there is no telling which way the data was meant to flow."""
    return any(isinstance(each, Faulty) and each.is_call_in_pattern for each in subterms(terms))


class Flow:
    """A variable that is output twice has the first as its source. `inputs` are those of the header."""

    def __init__(self, invocations: Sequence[Invocation], inputs: dict[Variable, Occurrence]) -> None:
        self.inputs = inputs
        self.reads = {each: free_occurrences([each.term]) for each in invocations}
        self.outputs = {each: free_occurrences(each.outputs) for each in invocations}
        self.sources = {
            each.variable: invocation
            for invocation, outputs in reversed(self.outputs.items())
            for each in outputs
            if each.variable not in inputs
        }

    def needs(self, reader: Invocation) -> list[tuple[Variable, Invocation]]:
        read = (each.variable for each in self.reads[reader])
        return [(each, self.sources[each]) for each in read if each in self.sources]

    def read_by(self, readers: Iterable[Invocation]) -> set[Invocation]:
        return {source for reader in readers for _, source in self.needs(reader)}

    def ordered(self, cycles: list[_Cycle] | None = None) -> list[Invocation]:
        """The invocations from the left, except that each follows those that it reads from."""
        done: dict[Invocation, None] = {}
        for start in self.reads:
            path = {start: iter(self.needs(start))} if start not in done else {}
            entered_by: dict[Invocation, Variable] = {}
            while path:
                reader = next(reversed(path))
                variable, source = next(path[reader], (None, None))
                if variable is None or source is None:
                    del path[reader]
                    done[reader] = None
                elif source in path and cycles is not None:
                    cycle = list(path)[list(path).index(source) :]
                    cycles.append((cycle, [variable, *(entered_by[each] for each in cycle[1:]), variable]))
                elif source not in done and source not in path:
                    path[source], entered_by[source] = iter(self.needs(source)), variable
        return list(done)


class Wiring(Flow):
    """Finds what is wrong with a flow. Nothing more is said of an invocation once it is `faulty`."""

    def __init__(
        self, invocations: Sequence[Invocation], inputs: dict[Variable, Occurrence], scope: Scope
    ) -> None:
        super().__init__(invocations, inputs)
        self.scope = scope
        self.sourceless: set[Variable] = set()
        self.faulty: set[Invocation] = set()

    def repeated_outputs(self, code: str) -> Iterator[Diagnostic]:
        seen: dict[Variable, Occurrence] = {}
        for invocation, outputs in self.outputs.items():
            for each in outputs:
                if (
                    first := seen.setdefault(each.variable, each)
                ) is not each and each.variable not in self.inputs:
                    self.faulty.add(invocation)
                    message, label = (
                        f"`{each.variable.name}` is output twice",
                        Label(first.span, "first output here"),
                    )
                    yield error(code, each.span, message, label, hint=self.renaming_hint(each))

    def missing_sources(
        self, results: list[Occurrence], code: str, what_it_is_not: str
    ) -> Iterator[Diagnostic]:
        readers: list[tuple[Invocation | None, list[Occurrence]]] = [*self.reads.items(), (None, results)]
        for reader, occurrences in readers:
            # A lone call with too many arguments may be meant to give values, as in Prolog.
            is_miscalled = reader is not None and reader.is_test and isinstance(reader.term, Faulty)
            for each in occurrences:
                variable = each.variable
                if variable in self.inputs or variable in self.sources or variable in self.sourceless:
                    continue
                self.sourceless.add(variable)
                hint = reader and self.reversal_hint(reader)
                if (
                    reader
                    and not hint
                    and reader.is_test
                    and (is_miscalled or variable in _variables(results))
                ):
                    hint = _test_hint(reader.term, each)
                if reader and hint:
                    self.faulty.add(reader)
                if variable.name not in self.scope.broken and not is_miscalled:
                    read = _variables(each for _, occurrences in readers for each in occurrences)
                    hint = hint or self._source_hint(variable.name, code, read)
                    yield error(
                        code, each.span, f"`{variable.name}` has no value: it is {what_it_is_not}", hint=hint
                    )

    def cycles(self, code: str) -> Iterator[Diagnostic]:
        cycles: list[_Cycle] = []
        self.ordered(cycles)
        for cycle, variables in cycles:
            if self.faulty.isdisjoint(cycle):
                chain = " needs ".join(f"`{each.name}`" for each in variables[:8]) + " ..." * (
                    len(variables) > 8
                )
                labels = [Label(each.span, "part of the cycle") for each in cycle[1:4]]
                hint = "a value cannot be computed from itself: recursion goes through a function"
                yield error(code, cycle[0].span, f"the invocations form a cycle: {chain}", *labels, hint=hint)
            self.faulty.update(cycle)

    def renaming_hint(self, output: Occurrence) -> str:
        name = output.variable.name
        return f"call this one `{name}'`; to ask for equal values, compare them: `{name} == {name}'`"

    def reversal_hint(self, invocation: Invocation) -> str | None:
        """The mend for `z = s(x)`, where nothing gives `z`."""
        left = invocation.term
        if not (isinstance(left, Occurrence) and invocation.outputs):
            return None
        is_given = left.variable in self.inputs or left.variable in self.sources
        return None if is_given else reversal_hint(left.span, invocation.outputs[0].span)

    def _source_hint(self, name: str, code: str, read: set[Variable]) -> str:
        symbols = self.scope.symbols.meanings
        if name == "_":
            return "`_` can only stand in a pattern"
        if name in symbols:
            wants = counted(len(symbols[name].inputs), "argument")
            return f"`{name}` takes {wants}; its name alone is a value only where a function is needed"
        if name in self.scope.symbols.withheld:
            return f"the `{name}` of an imported file is private"
        if qualified := self.scope.qualified(name, self.scope.symbols):
            return f"did you mean `{qualified}`?"
        constants = (each for each, symbol in symbols.items() if not symbol.inputs)
        given = [each for each in (*self.inputs, *self.sources) if each.name != "_"]
        unread = [each.name for each in given if each not in read]
        if near := closest(name, [*constants, *(each.name for each in given)]) or closest(name, unread, 0.6):
            return f"did you mean `{near}`?"
        hint = f"compute it with an invocation, `term = {name}`, or declare a constant, `{name}: -> SORT`"
        if code == "condition-7.1":
            hint += "; to search a predicate for it, use `fpl query`"
        # Most such names are meant as variables, so only a capital suggests another language's constant.
        return (name[0].isupper() and len(name) > 2 and foreign_name_hint(name, self.scope)) or hint


def _variables(occurrences: Iterable[Occurrence]) -> set[Variable]:
    return {each.variable for each in occurrences}


def _test_hint(test: SortedTerm, occurrence: Occurrence) -> str:
    """For a lone `BOOL` term that seems meant to give the variable its value."""
    if isinstance(test, Call) and test.symbol.name == "==":
        value, pattern = test.parts
        if occurrence in subterms([value]):
            value, pattern = pattern, value
        return f"`==` only compares; to match, write `{value.span.excerpt(40)} = {pattern.span.excerpt(40)}`"
    name = occurrence.variable.name
    return f"a test gives no values: write `term = {name}` or, for a goal, `[v for goal] = [{name} | _]`"
