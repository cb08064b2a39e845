"""What `Function.why` gives."""

from collections.abc import Callable, Sequence
from typing import Any

from fpl.base.errors import FplError, SortError
from fpl.base.forking import Busy
from fpl.core.sorts import Function, Predicate
from fpl.python.callers import Caller
from fpl.python.limits import Bounds
from fpl.render.why import SCREEN, tree_html, tree_text
from fpl.why.explain import explain_call
from fpl.why.reasons import DEFAULT_DEPTH, Account


class Explanation:
    """A call's result, and the `tree` of its reasons. `failure` is set if the call failed."""

    __module__ = "fpl"

    def __init__(self, account: Account, value: Any, most_lines: int | None) -> None:
        """Use `Function.why`."""
        self.tree, self.failure = account.tree, account.failure
        self._account, self._value, self._most_lines = account, value, most_lines

    @property
    def value(self) -> Any:
        """What the call gives. If it failed, this raises as the call does."""
        if self.failure:
            raise self.failure
        return self._value

    def as_dict(self) -> dict[str, Any]:
        """What `fpl why --format json` writes."""
        return self._account.as_data()

    def __str__(self) -> str:
        return tree_text(self.tree, self._most_lines)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return tree_html(self.tree)


def explained(
    name: str, caller: Caller, arguments: Sequence[Any], depth: int | None, bounds: Bounds
) -> Explanation:
    if depth is not None and not (isinstance(depth, int) and depth > 0):
        raise FplError(f"depth must be a whole number above 0, not {depth!r}")
    task, values = caller.task, list[Any]()
    declared = task.setting.loaded.scope.symbol(name, len(arguments))
    symbol = declared if isinstance(declared, Predicate) else task.subject
    assert isinstance(symbol, Function | Predicate)
    with Busy():
        try:
            terms, _, sorts = task.read(arguments)
        except SortError:
            if not caller.twin:
                raise
            return explained(name, caller.twin, arguments, depth, bounds)

        def convert(call: Any, force: Callable[[Any], Any]) -> None:
            outputs = force(call)[1:] if caller.is_several else [call]
            values.extend(
                write(each, force) for write, each in zip(task.writers(sorts), outputs, strict=True)
            )

        account = explain_call(
            task.setting.loaded,
            task.setting.linker,
            symbol,
            terms,
            bounds.limits(),
            depth or DEFAULT_DEPTH,
            convert,
        )
    value = tuple(values) if caller.is_several else next(iter(values), None)
    return Explanation(account, value, None if depth else SCREEN)
