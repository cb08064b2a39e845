"""Early evaluation: which lazy terms are tried at once, in the hope of saving a thunk.

This is cheap eagerness made dynamic (Faxén, "Dynamic cheap eagerness", 2001). A small function has a second,
early routine, which gives up where it would have to evaluate a thunk, fail, or go on without fuel. Its
caller then makes the thunk after all. In

    append([h | t], ys) = [h | append(t, ys)]

the inner call is tried early, and so is the one inside that, so one thunk is made for a stretch of cells.
An attempt has no effect and a fixed amount of fuel (`runtime/early.h`), so it costs at most a constant.
"""

from collections.abc import Mapping, Sequence

from fpl.base.folding import reached
from fpl.core.sorts import Constructor, Function
from fpl.native.codegen.scope import Scope
from fpl.native.optimise.expressions import Call, Expression, Procedure, Stored, Table, below

_TRIED_SIZE = 24  # the largest expression that is tried early
_EARLY_SIZE = 160  # the largest function with an early routine


class Eagerness:
    """Only `procedures` may have early routines. `wanted` lists those called for, but not yet written."""

    def __init__(self, procedures: Sequence[Procedure]) -> None:
        callees = {procedure.symbol: procedure.callees() for procedure in procedures}
        self._able = {
            each.symbol
            for each in procedures
            if each.is_kept or (each.is_within(_EARLY_SIZE) and not _branches(each, callees))
        }
        self._called: set[Function] = set()
        self.wanted: list[Function] = []

    def call(self, symbol: Function) -> bool:
        """Whether there is an early routine to call."""
        if symbol in self._able and symbol not in self._called:
            self._called.add(symbol)
            self.wanted.append(symbol)
        return symbol in self._able

    def calls_to_try(self, expression: Expression, scope: Scope) -> set[Function] | None:
        """What an attempt at this expression would call, or `None` if it has little chance."""
        if scope.exceeds(expression, _TRIED_SIZE):
            return None
        calls = set()
        for each in below([expression], scope.computed_parts):
            if each in scope.variables:
                if scope.variables[each] in scope.suspended:
                    return None
            elif isinstance(each.operator, Call):
                calls.add(each.operator.symbol)
            elif isinstance(each.operator, Table | Stored):
                return None
        return calls if calls <= self._able else None


def _branches(procedure: Procedure, callees: Mapping[Function, list[Function]]) -> bool:
    """Whether it makes a tree, by recursion in two fields. Most of a lazy tree is often never visited."""
    calls: dict[Expression, list[Function]] = {}
    for each in procedure.expressions:
        if isinstance(each.operator, Call):
            calls[each] = [each.operator.symbol]
        elif isinstance(each.operator, Constructor):
            made = calls[each] = [symbol for part in each.operands for symbol in calls.get(part, ())]
            reaches = (reached([symbol], lambda each: callees.get(each, ())) for symbol in made)
            if len(made) > 1 and sum(procedure.symbol in each for each in reaches) > 1:
                return True
    return False
