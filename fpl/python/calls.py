"""Evaluation for the API: values go in and out of either engine with no text between."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from fpl.base.diagnostics import closest, counted
from fpl.base.errors import FplError, SortError
from fpl.base.limits import Limits
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core.builtins import CONS, LIST
from fpl.core.flat.graph import Argument, Graph
from fpl.core.flat.program import Goal, Output, Program
from fpl.core.notation import signature_text, sort_text
from fpl.core.sorts import AnySort, Function, Predicate, Sort, holds_functions
from fpl.interpreter.eval import Machine
from fpl.interpreter.linker import Linker
from fpl.pipeline.engine_policy import Work, seconds_to_write_c
from fpl.pipeline.loaded import Extension, Loaded
from fpl.python.constants import Loan, no_spare_constants
from fpl.python.inward import from_python
from fpl.python.limits import HostLimits
from fpl.python.outward import to_python

# What it costs to send native code one part of an argument.
_SECONDS_PER_PART = 1e-5
_REMEMBERED_GOALS = 256


class Callee(NamedTuple):
    """`names` are those of its arguments in messages."""

    symbol: Function
    linker: Linker
    names: list[str]
    is_polymorphic: bool


class Calls:
    """Runs of one loaded program, from any thread."""

    def __init__(self, loaded: Loaded) -> None:
        self.loaded = loaded
        self.linker = loaded.linker
        self.goal = lru_cache(_REMEMBERED_GOALS)(loaded.goal)
        self._callees: dict[tuple[str, int], Callee] = {}
        self._spare_constants = no_spare_constants()

    def constants(self, limits: Limits) -> Loan:
        return Loan(self._spare_constants, limits)

    def evaluate(self, goal: Goal, limits: Limits) -> list[Any]:
        """The value of each of a goal's outputs."""
        sorts = [each.sort for each in goal.outputs]
        return _Values(self, self.linker.extended(goal.program), goal, (), 0, sorts, limits).results()

    def call(self, name: str, arguments: Sequence[Any], limits: Limits) -> Any:
        (symbol, linker, _, _), inputs, sorts, size = self.prepare(name, arguments)
        results = _Values(self, linker, symbol, inputs, size, sorts, limits).results()
        return tuple(results) if symbol.bundle else results[0]

    def prepare(
        self, name: str, arguments: Sequence[Any]
    ) -> tuple[Callee, list[Any], Sequence[AnySort], int]:
        """The function, its inputs, the sorts of its outputs for these inputs, and the inputs' size."""
        key = (name, len(arguments))
        callee = self._callees.get(key) or self._callees.setdefault(key, self.find(*key))
        try:
            return self.prepare_for(callee, arguments)
        except SortError:
            if not (twin := callee.symbol.on_decimals):
                raise
        return self.prepare_for(callee._replace(symbol=twin), arguments)

    def prepare_for(
        self, callee: Callee, arguments: Sequence[Any]
    ) -> tuple[Callee, list[Any], Sequence[AnySort], int]:
        symbol, _, names, is_polymorphic = callee
        sorts = [*symbol.inputs, *symbol.outputs]
        sorts = instantiate(sorts) if is_polymorphic else sorts
        inputs, size = from_python(arguments, sorts[: len(names)], names, self.loaded.scope)
        return (
            callee,
            inputs,
            list(map(resolved, sorts[len(names) :])) if is_polymorphic else symbol.outputs,
            size,
        )

    def find(self, name: str, arity: int) -> Callee:
        scope, linker = self.loaded.scope, self.linker
        symbol = scope.symbol(name, arity)
        if isinstance(symbol, Predicate):
            extension = Extension(self.loaded)
            symbol, linker = extension.function(symbol), linker.extended(extension.program)
        if not isinstance(symbol, Function):
            near = closest(
                name,
                (
                    key
                    for key, each in scope.symbols.meanings.items()
                    if isinstance(each, Function | Predicate)
                ),
            )
            hint = f"; did you mean `{near}`?" if near and symbol is None else ""
            raise FplError(f"the program has no function, relation or predicate `{name}`{hint}")
        if arity != len(symbol.inputs):
            signature = signature_text(name, symbol.inputs, symbol.outputs)
            raise SortError(
                f"`{signature}` takes {counted(len(symbol.inputs), 'argument')}, but is given {arity}"
            )
        if any(map(holds_functions, (*symbol.inputs, *symbol.outputs))):
            signature = signature_text(name, symbol.inputs, symbol.outputs)
            raise SortError(
                f"functions cannot be passed to or from Python, and `{signature}` takes or gives one; "
                "call it in a goal, with `eval`"
            )
        names = [f"argument {place + 1} of `{name}`" for place in range(arity)]
        return Callee(symbol, linker, names, symbol.is_polymorphic)

    def items(self, holder: list[Any], sort: AnySort, limits: HostLimits) -> Iterator[Any]:
        """The items of the list in `holder`, each computed when it is asked for."""
        if not (isinstance(sort, Sort) and sort.family is LIST):
            raise SortError(f"only a list can be iterated, and this has the sort {sort_text(sort)}")
        element = sort.arguments[0]

        def generate() -> Iterator[Any]:
            with self.constants(limits) as constants:
                machine = Machine(limits, constants=constants)
                while (cell := machine.evaluate(holder.pop()))[0] is CONS:
                    holder.append(cell[2])
                    yield to_python([cell[1]], element, machine.force)

        return limits.metered(generate(), self)


class _Values(Work):
    """The outputs of a goal, or of a function on `inputs` that have `size` parts in all."""

    def __init__(
        self,
        calls: Calls,
        linker: Linker,
        task: Goal | Function,
        inputs: Sequence[Any],
        size: int,
        sorts: Sequence[AnySort],
        limits: Limits,
    ) -> None:
        super().__init__(limits)
        self.linker, self.task, self.inputs, self.size, self.sorts = linker, task, inputs, size, sorts
        self.calls = calls
        self.values: list[Any] = []

    def results(self) -> list[Any]:
        self.run()
        return self.values

    def convert(self, terms: list[Any], machine: Machine) -> None:
        terms.reverse()
        self.values = [to_python([terms.pop()], sort, machine.force) for sort in self.sorts]

    def interpret(self) -> None:
        with self.calls.constants(self.limits) as constants:
            self.evaluate(Machine(self.limits, self.on_progress, constants=constants))

    def evaluate(self, machine: Machine) -> None:
        if isinstance(task := self.task, Goal):
            terms = self.linker.goal_terms(task)
            for _ in task.demands:
                machine.evaluate(terms.pop(0))
        else:
            terms = [[self.linker.root(task), *self.inputs]]
            terms = [*machine.evaluate(terms.pop())[1:]] if task.bundle else terms
        self.convert(terms, machine)

    def moving_seconds(self) -> float:
        return seconds_to_write_c(self.linker.program) + _SECONDS_PER_PART * self.size

    def native_goals(self) -> tuple[Program, Sequence[Goal]]:
        if isinstance(task := self.task, Goal):
            return self.linker.program, [task]
        graph = Graph()
        call = graph.node(task, *(graph.node(Argument(place)) for place in range(len(self.inputs))))
        nodes = graph.fields(call, task.bundle) if task.bundle else [call]
        outputs = tuple(Output(None, *each) for each in zip(nodes, self.sorts, strict=True))
        return self.linker.program, [Goal((call,), outputs, {}, {}, task.span)]

    def run_native(self, executable: Path) -> None:
        from fpl.native.codegen.words import Layout
        from fpl.native.host.goals import Form
        from fpl.native.host.run import run
        from fpl.pipeline.binary_values import Decoder, encoded

        def write(data: bytes) -> None:
            received.extend(data)
            self.limits.check_size(len(received))

        program, goals = self.native_goals()
        layout, received = Layout(program), bytearray()
        nodes = goals[0].demands[0].operands if self.inputs else ()
        arguments = {node: encoded(each, layout) for node, each in zip(nodes, self.inputs, strict=True)}
        run(executable, program, goals, write, self.limits, Form.VALUES, arguments)
        self.convert(list(Decoder(layout).feed(received)), Machine(Limits()))
