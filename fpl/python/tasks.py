"""What Python can ask to be evaluated, prepared once for both engines: a goal, or a function on arguments."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from fpl.base.folding import preorder
from fpl.checks.sorts.unification import instantiate, resolved
from fpl.core.flat.graph import Argument, Graph, Node
from fpl.core.flat.program import Goal, Output
from fpl.core.sorts import AnySort, Function, Predicate, Sort
from fpl.interpreter.eval import Machine
from fpl.interpreter.facts import Snapshot
from fpl.interpreter.linker import Linker
from fpl.pipeline.engine_policy import seconds_to_write_c
from fpl.pipeline.native_code import NativeCode
from fpl.python import plain
from fpl.python.containers import count_parts
from fpl.python.inward import from_python
from fpl.python.settings import Setting

if TYPE_CHECKING:
    from fpl.native.host.service import ServedGoal
    from fpl.native.host.workers import Facts, Pool

_REMEMBERED_CONVERTERS = 32
_Made = TypeVar("_Made")


class Signature(NamedTuple):
    """`names` are those of the inputs in messages."""

    inputs: Sequence[AnySort]
    outputs: Sequence[AnySort]
    names: Sequence[str] = ()
    is_polymorphic: bool = False


class Inputs(NamedTuple):
    """Arguments as the interpreter's terms, their count of parts, and the sorts they give the outputs."""

    terms: list[Any]
    size: int
    outputs: Sequence[AnySort]


class Task:
    """`linker` has all that `subject` needs. If that is a predicate's test, `predicate` is which.

    A task that needs more than the shared executable has gets one of its own.
    """

    def __init__(
        self,
        setting: Setting,
        linker: Linker,
        subject: Goal | Function,
        signature: Signature,
        predicate: Predicate | None = None,
    ) -> None:
        self.setting, self.linker, self.subject, self.signature = setting, linker, subject, signature
        self._predicate = predicate
        self._is_shared = linker is setting.linker or predicate is not None
        self.code = setting.executable.code if self._is_shared else NativeCode()
        self._converters: dict[Hashable, Any] = {}
        self._served: dict[None, ServedGoal] = {}

    @cached_property
    def seconds_to_write_c(self) -> float:
        return seconds_to_write_c(self.linker.program)

    def read(self, arguments: Sequence[Any]) -> Inputs:
        """Raises `SortError`."""
        inputs, outputs, names, is_polymorphic = self.signature
        scope, is_json = self.setting.loaded.scope, self.setting.is_json
        if not is_polymorphic:
            terms = self._reader(arguments)
            return Inputs(terms, count_parts(terms), outputs)
        sorts = instantiate([*inputs, *outputs])
        terms, size = from_python(arguments, sorts[: len(inputs)], names, scope, is_json)
        return Inputs(terms, size, list(map(resolved, sorts[len(inputs) :])))

    @cached_property
    def _reader(self) -> Callable[[Sequence[Any]], list[Any]]:
        inputs, _, names, _ = self.signature
        return plain.arguments_reader(inputs, names, self.setting.loaded.scope, self.setting.is_json)

    def writers(self, sorts: Sequence[AnySort]) -> list[Callable[..., Any]]:
        """For the interpreter's results, as plain values."""
        make, is_json = plain.result_writer, self.setting.is_json
        return self._converter(make, sorts, lambda: [make(each, is_json) for each in sorts])

    def output_terms(self, inputs: Sequence[Any], machine: Machine) -> list[Any]:
        """The interpreter's term for each output."""
        if isinstance(subject := self.subject, Goal):
            terms = self.linker.terms(subject.roots(), subject.places)
            for _ in subject.demands:
                machine.evaluate(terms.pop(0))
            return terms
        terms = [[self.linker.root(subject), *inputs]]
        return [*machine.evaluate(terms.pop())[1:]] if subject.bundle else terms

    @property
    def served(self) -> ServedGoal:
        """Threads that come at once all get the same."""
        return self._served.get(None) or self._served.setdefault(None, self._new_served())

    def _new_served(self) -> ServedGoal:
        from fpl.native.host.known_calls import with_known_calls
        from fpl.native.host.service import ServedGoal, Service

        subject, shared = self.subject, self.setting.executable
        if isinstance(subject, Goal):
            if self._is_shared:
                return ServedGoal(shared.service, subject, ())
            program, (goal,) = with_known_calls(self.linker.program, [subject])
            return ServedGoal(Service(program), goal._replace(program=None), ())
        if not self._is_shared:
            return ServedGoal(Service(self.linker.program), *_call_of(subject))
        symbol = shared.tests.get(self._predicate) if self._predicate else subject
        served = ServedGoal(
            shared.service if symbol else Service(self.linker.program), *_call_of(symbol or subject)
        )
        if not symbol:
            served.obstacle = f"the predicates beside {subject.name} cannot be compiled"
        return served

    def pool(self, megabytes: int) -> Pool:
        from fpl.native.host.workers import Pool

        return Pool(self.setting.workers, self.served.service.layout, megabytes)

    @cached_property
    def facts(self) -> Callable[[Snapshot], Facts]:
        """A snapshot as this task's workers take it."""
        from fpl.native.host.workers import Facts
        from fpl.pipeline.native_facts import Feed

        service = self.served.service
        return partial(Facts, messages=Feed(service.program, service.layout).messages)

    def encoder(self, sorts: Sequence[AnySort], is_batch: bool = False) -> Callable[[Any], bytes]:
        make = plain.batch_encoder if is_batch else plain.encoder
        names, scope, layout = self.signature.names, self.setting.loaded.scope, self.served.service.layout
        return self._converter(make, sorts, lambda: make(sorts, names, scope, layout, self.setting.is_json))

    def decoder(self, sorts: Sequence[AnySort], is_plain: bool) -> Callable[[bytes], list[Any]]:
        return self._converter(
            is_plain,
            sorts,
            lambda: plain.decoder(sorts, self.served.service.layout, is_plain, self.setting.is_json),
        )

    def _converter(self, kind: Hashable, sorts: Sequence[AnySort], make: Callable[[], _Made]) -> _Made:
        key = (kind, *_outline(sorts)) if self.signature.is_polymorphic else (kind, *sorts)
        if (converter := self._converters.get(key)) is None:
            if len(self._converters) >= _REMEMBERED_CONVERTERS:
                self._converters.clear()
            converter = self._converters[key] = make()
        return cast(_Made, converter)


def has_variables(sorts: Sequence[AnySort]) -> bool:
    return None in _outline(sorts)


def _call_of(symbol: Function) -> tuple[Goal, Sequence[Node]]:
    graph = Graph()
    call = graph.node(symbol, *(graph.node(Argument(place)) for place in range(len(symbol.inputs))))
    nodes = graph.fields(call, symbol.bundle) if symbol.bundle else [call]
    outputs = tuple(Output(None, *each) for each in zip(nodes, symbol.outputs, strict=True))
    return Goal((call,) if symbol.bundle else (), outputs, {}, {}, symbol.span), call.operands


def _outline(sorts: Sequence[AnySort]) -> list[Hashable]:
    """Equal for sorts that differ only in their variables."""
    return [each.family if isinstance(each, Sort) else None for each in preorder(sorts, _arguments)]


def _arguments(sort: AnySort) -> Sequence[AnySort]:
    return sort.arguments if isinstance(sort, Sort) else ()
