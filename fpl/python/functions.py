"""A program's function, relation or predicate as a Python callable on plain values."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, Unpack

from fpl.base.errors import SortError
from fpl.core.notation import signature_text
from fpl.python.callers import Caller
from fpl.python.calls import wrong_count
from fpl.python.limits import Bounds, LimitOptions

if TYPE_CHECKING:
    from fpl.python.explanations import Explanation

# A batch grows while it takes less time than this, the wait for its items included.
_BATCH_SECONDS, _LARGEST_BATCH = 0.02, 512


class Function:
    """What `Program.function` gives. It can be pickled if its program can, and used from several threads."""

    __module__ = "fpl"

    def __init__(self, program: object, name: str, caller: Caller, bounds: Bounds) -> None:
        """Use `Program.function`."""
        self.__name__ = name
        self._program, self._caller, self._bounds = program, caller, bounds
        self._call, self._arity = caller.call, len(caller.task.signature.inputs)

    def __repr__(self) -> str:
        signature = self._caller.task.signature
        return f"<fpl.Function {signature_text(self.__name__, signature.inputs, signature.outputs)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored_function, (self._program, self.__name__, self._bounds.options())

    def __call__(self, /, *arguments: Any, **limits: Unpack[LimitOptions]) -> Any:
        """A function's value, the tuple of a relation's outputs, or whether a predicate holds."""
        if len(arguments) != self._arity:
            raise wrong_count(self.__name__, self._caller.task.signature, len(arguments))
        return self._call(arguments, self._bounds.but(limits) if limits else self._bounds)

    def why(
        self, /, *arguments: Any, depth: int | None = None, **limits: Unpack[LimitOptions]
    ) -> "Explanation":
        """The call's result with the reasons for it, as `fpl why` shows them. It runs in the interpreter."""
        from fpl.python.explanations import explained

        if len(arguments) != self._arity:
            raise wrong_count(self.__name__, self._caller.task.signature, len(arguments))
        return explained(self.__name__, self._caller, arguments, depth, self._bounds.but(limits))

    def map(self, items: Iterable[Any], /, **limits: Unpack[LimitOptions]) -> Iterator[Any]:
        """The result for each item as the one argument, in order. See `starmap`."""
        if self._arity != 1:
            hint = "; `starmap` takes tuples of arguments"
            raise SortError(f"{wrong_count(self.__name__, self._caller.task.signature, 1)}{hint}")
        return chain.from_iterable(self._stretches(zip(items), self._bounds.but(limits)))

    def starmap(self, calls: Iterable[Iterable[Any]], /, **limits: Unpack[LimitOptions]) -> Iterator[Any]:
        """The result for each tuple of arguments, in order. Limits are for each call.

        It reads a batch ahead. An error is raised in the place of its result, and the next can follow.
        """
        return chain.from_iterable(self._stretches(map(tuple, calls), self._bounds.but(limits)))

    def _stretches(self, calls: Iterator[Sequence[Any]], bounds: Bounds) -> Iterator[Iterable[Any]]:
        """A call that a batch could not answer is made alone, which raises its error."""
        caller, size = self._caller, 1
        calls = chain(calls)  # which asks no more once they have ended
        waiting: list[Sequence[Any]] = []
        fault: Exception | None = None

        def alone(arguments: Sequence[Any]) -> Any:
            if len(arguments) != self._arity:
                return self(*arguments)
            return caller.call(arguments, bounds)

        while True:
            started = time.monotonic()
            try:
                waiting += islice(calls, 0 if fault else max(0, size - len(waiting)))
            except Exception as error:
                fault = error
            if not waiting:
                break
            batch = waiting[:size]
            is_batch = len(batch) > 1 and set(map(len, batch)) == {self._arity}
            results = caller.batch(batch, bounds) if is_batch else []
            del waiting[: len(results)]
            if is_batch and len(results) == len(batch):
                is_quick = time.monotonic() - started < _BATCH_SECONDS
                size = min(2 * size, _LARGEST_BATCH) if is_quick else size // 2
                yield results
            else:
                yield results
                yield _once(alone, waiting.pop(0))
                is_quick = time.monotonic() - started < _BATCH_SECONDS and caller.can_batch(bounds)
                size = max(2, len(results)) if is_quick else 1
        if fault:
            raise fault


def _once(call: Callable[[Sequence[Any]], Any], arguments: Sequence[Any]) -> Iterator[Any]:
    yield call(arguments)


def _restored_function(program: Any, name: str, limits: LimitOptions) -> Any:
    return program.function(name, **limits)


_restored_function.__module__ = "fpl"
