"""Evaluation for the API: values go straight in and out of the interpreter, until a run proves long."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from fpl.base.diagnostics import closest, counted
from fpl.base.errors import FplError, LimitError, SortError
from fpl.base.limits import NO_MORE_MEMORY, Limits
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core.builtins import CONS, LIST
from fpl.core.flat.graph import Graph, Node, Numeral
from fpl.core.flat.program import Goal, Output
from fpl.core.notation import signature_text, sort_text
from fpl.core.sorts import AnySort, Function, Predicate, Sort
from fpl.interpreter.closures import settled
from fpl.interpreter.eval import Machine
from fpl.interpreter.linker import Linker
from fpl.pipeline.evaluation import Evaluation
from fpl.pipeline.loaded import Extension, Loaded
from fpl.python.inward import from_python
from fpl.python.limits import HostLimits
from fpl.python.outward import read_value, to_python

# A run is begun again on the engine `auto` after this many rewrites, and this many more for each part of
# its arguments, which native code has to be sent.
_SHORT_RUN = 40_000
_REWRITES_PER_PART = 10
_REMEMBERED_GOALS = 256


class _RunIsLong(Exception):
    pass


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

    def evaluate(self, goal: Goal, limits: Limits) -> list[Any]:
        """The value of each of a goal's outputs."""
        terms = self.linker.goal_terms(goal)
        return self.run(
            terms, len(goal.demands), [each.sort for each in goal.outputs], limits, lambda: goal, 0
        )

    def call(self, name: str, arguments: Sequence[Any], limits: Limits) -> Any:
        (symbol, linker, _, _), inputs, sorts, size = self.prepare(name, arguments)

        def goal() -> Goal:
            graph = Graph()
            call = graph.node(symbol, *(_node(each, graph) for each in inputs))
            nodes = graph.fields(call, symbol.bundle) if symbol.bundle else [call]
            return Goal(
                (call,),
                tuple(Output(None, *each) for each in zip(nodes, sorts, strict=True)),
                {},
                {},
                symbol.span,
                linker.program,
            )

        terms = [[linker.root(symbol), *inputs]]
        results = self.run(terms, 0, sorts, limits, goal, size, is_bundled=bool(symbol.bundle))
        return tuple(results) if symbol.bundle else results[0]

    def prepare(
        self, name: str, arguments: Sequence[Any]
    ) -> tuple[Callee, list[Any], Sequence[AnySort], int]:
        """The function, its inputs, the sorts of its outputs for these inputs, and the inputs' size."""
        key = (name, len(arguments))
        callee = self._callees.get(key) or self._callees.setdefault(key, self.find(*key))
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
        names = [f"argument {place + 1} of `{name}`" for place in range(arity)]
        return Callee(symbol, linker, names, symbol.is_polymorphic)

    def run(
        self,
        terms: list[Any],
        demands: int,
        sorts: Sequence[AnySort],
        limits: Limits,
        goal: Callable[[], Goal],
        size: int,
        is_bundled: bool = False,
    ) -> list[Any]:
        """`terms` are the roots of `goal` or, if `is_bundled`, one call whose outputs are."""
        is_watched = limits.steps is None

        def on_progress() -> None:
            nonlocal is_watched
            if is_watched and machine.rewrites > _SHORT_RUN + _REWRITES_PER_PART * size:
                is_watched = False
                whole = goal()
                # What an extern does must not be done twice, and native code could not call it anyway.
                if not any(
                    each.is_extern
                    for each in (whole.program or self.loaded.program).called_from(whole.roots())
                ):
                    raise _RunIsLong(whole)

        machine = Machine(limits, on_progress)
        try:
            terms[:] = machine.evaluate(terms.pop())[:0:-1] if is_bundled else terms[::-1]
            for _ in range(demands):
                machine.evaluate(terms.pop())
            return [to_python([terms.pop()], sort, machine.evaluate, machine.checkpoint) for sort in sorts]
        except _RunIsLong as long:
            terms.clear()
            (whole,) = long.args
        except MemoryError:
            raise LimitError(NO_MORE_MEMORY) from None
        return self.run_long(whole, limits)

    def run_long(self, goal: Goal, limits: Limits) -> list[Any]:
        text = bytearray()

        def write(data: bytes) -> None:
            text.extend(data)
            limits.check_size(len(text))

        unnamed = goal._replace(outputs=tuple(each._replace(name=None) for each in goal.outputs))
        Evaluation(self.linker, [unnamed], write, limits, numerals=True).run("auto")
        return [
            read_value(line, each.sort)
            for line, each in zip(text.decode().split("\n"), goal.outputs, strict=False)
        ]

    def items(self, holder: list[Any], sort: AnySort, limits: HostLimits) -> Iterator[Any]:
        """The items of the list in `holder`, each computed when it is asked for."""
        if not (isinstance(sort, Sort) and sort.family is LIST):
            raise SortError(f"only a list can be iterated, and this has the sort {sort_text(sort)}")
        machine, element = Machine(limits), sort.arguments[0]

        def generate() -> Iterator[Any]:
            while (cell := machine.evaluate(holder.pop()))[0] is CONS:
                holder.append(cell[2])
                yield to_python([cell[1]], element, machine.evaluate, machine.checkpoint)

        return limits.metered(generate(), self)


def _node(root: Any, graph: Graph) -> Node:
    """An argument as a node. It is data, but for numerals, which may have been partly taken apart since."""
    done: list[Node] = []
    pending = [(root, False)]
    while pending:
        value, has_fields_done = pending.pop()
        value = settled(value)
        if type(value) is list:
            numeral = value[0].origin.operation
            done.append(graph.node(Numeral(numeral.zero, numeral.successor, value[1])))
        elif type(value) is not tuple:
            done.append(graph.node(value))
        elif has_fields_done or len(value) == 1:
            start = len(done) - len(value) + 1
            done[start:] = [graph.node(value[0], *done[start:])]
        else:
            pending += [(value, True), *((field, False) for field in reversed(value[1:]))]
    return done[0]
