"""Finds what the API is asked for, by its name or its text, and remembers it as a task."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

from fpl.base.diagnostics import closest, counted
from fpl.base.errors import FplError, SortError
from fpl.base.forking import Busy
from fpl.core.builtins import BOOL, LIST
from fpl.core.notation import signature_text, sort_text
from fpl.core.sorts import Function, Predicate, Sort, holds_functions
from fpl.pipeline.loaded import Extension
from fpl.python.callers import Caller
from fpl.python.executables import shared_predicates
from fpl.python.limits import HostLimits
from fpl.python.runs import Items
from fpl.python.settings import Setting
from fpl.python.tasks import Signature, Task, has_variables

_REMEMBERED_GOALS, _REMEMBERED_QUERIES = 256, 32


class Calls:
    """The tasks of one loaded program, for any thread. `goal` takes a text and whether results are plain."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.goal = lru_cache(_REMEMBERED_GOALS)(partial(_goal_caller, setting))
        self.query = lru_cache(_REMEMBERED_QUERIES)(partial(_query_task, setting))
        self._callers: dict[tuple[str, int | None, bool], Caller] = {}

    def caller(self, name: str, arity: int | None, is_plain: bool) -> Caller:
        """Without an `arity`, it is the declared one."""
        key = (name, arity, is_plain)
        if caller := self._callers.get(key):
            return caller
        with Busy():
            return self._callers.setdefault(key, self._new_caller(self._symbol(name, arity), name, is_plain))

    def items(
        self, caller: Caller, arguments: Sequence[Any], limits: HostLimits, is_plain: bool
    ) -> Iterator[Any]:
        """Those of the list that is a task's one output."""
        try:
            inputs = caller.task.read(arguments)
        except SortError:
            if not caller.twin:
                raise
            return self.items(caller.twin, arguments, limits, is_plain)
        (sort,) = inputs.outputs
        if not (isinstance(sort, Sort) and sort.family is LIST):
            raise SortError(f"only a list can be iterated, and this has the sort {sort_text(sort)}")
        run = Items(caller.task, inputs, sort.arguments, False, limits, is_plain)
        return limits.metered(map(itemgetter(0), run), self)

    def _symbol(self, name: str, arity: int | None) -> Function | Predicate:
        scope = self.setting.loaded.scope
        symbol = scope.symbol(name, arity or 0)
        if not isinstance(symbol, Function | Predicate):
            meanings = scope.symbols.meanings
            near = closest(name, (key for key in meanings if isinstance(meanings[key], Function | Predicate)))
            hint = f"; did you mean `{near}`?" if near and symbol is None else ""
            raise FplError(f"the program has no function, relation or predicate `{name}`{hint}")
        outputs = symbol.outputs if isinstance(symbol, Function) else (BOOL,)
        if arity is not None and arity != len(symbol.inputs):
            raise wrong_count(name, Signature(symbol.inputs, outputs), arity)
        if any(map(holds_functions, (*symbol.inputs, *outputs))):
            signature = signature_text(name, symbol.inputs, outputs)
            raise SortError(
                f"functions cannot be passed to or from Python, and `{signature}` takes or gives one; "
                "call it in a goal, with `eval`"
            )
        return symbol

    def _new_caller(self, symbol: Function | Predicate, name: str, is_plain: bool) -> Caller:
        setting, linker, own = self.setting, self.setting.linker, None
        if isinstance(symbol, Predicate):
            own = symbol if symbol in shared_predicates(setting.loaded) else None
            extension = Extension(setting.loaded)
            symbol, linker = extension.function(symbol), linker.extended(extension.program)
        names = [f"argument {place + 1} of `{name}`" for place in range(len(symbol.inputs))]
        signature = Signature(symbol.inputs, symbol.outputs, names, symbol.is_polymorphic)
        twin = self._new_caller(symbol.on_decimals, name, is_plain) if symbol.on_decimals else None
        return Caller(Task(setting, linker, symbol, signature, own), bool(symbol.bundle), is_plain, twin)


def wrong_count(name: str, signature: Signature, count: int) -> SortError:
    text = signature_text(name, signature.inputs, signature.outputs)
    return SortError(f"`{text}` takes {counted(len(signature.inputs), 'argument')}, but is given {count}")


def _goal_caller(setting: Setting, text: str, is_plain: bool) -> tuple[Caller, list[str | None]]:
    """With it come the names of the goal's outputs. It `is_several` unless the goal is a term."""
    with Busy():
        goal = setting.loaded.goal(text)
        signature = Signature((), [each.sort for each in goal.outputs])
        task, names = Task(setting, setting.linker.extended(goal.program), goal, signature), []
        names += [each.name for each in goal.outputs]
        return Caller(task, names[:1] != [None], is_plain), names


def _query_task(setting: Setting, text: str, given: tuple[str, ...]) -> tuple[Task, list[str]] | None:
    """That which lists a query's answers, and the variables in each. `None` if it needs the solver."""
    from fpl.pipeline.predicate_queries import PredicateQuery

    query = PredicateQuery(setting.loaded, text, given)
    if not (function := query.route()):
        return None
    *inputs, answer = query.predicate.inputs
    signature = Signature(inputs, [answer], given_names(given), has_variables(query.predicate.inputs))
    return Task(setting, setting.linker.extended(query.extension.program), function, signature), [
        *query.sorts
    ]


def given_names(given: Sequence[str]) -> list[str]:
    return [f"the value given for `{name}`" for name in given]
