"""Unboxed routines: functions on integers as plain C, with no roots and no tests for large `INT`s.

    fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)

Such a function only computes with words, and calls only others of its kind. Its usual routine passes the call
on when the arguments are words. The unboxed one gives up where a result does not fit, where it would fail,
and where it would have to put off a call. The usual one then starts again, which is safe because evaluation
has no effect, and never asks again, so the work is wasted at most once.
"""

from collections.abc import Sequence

from fpl.core.builtins import DECIMAL, INT
from fpl.core.flat.graph import Argument
from fpl.core.sorts import Function
from fpl.native.codegen.statements import call_text
from fpl.native.codegen.words import is_big, is_flat
from fpl.native.optimise.expressions import (
    Arithmetic,
    Call,
    Choose,
    Compare,
    Constant,
    Expression,
    Failure,
    Procedure,
    family_of,
)

_UNBOXED_SIZE = 400  # the largest function with an unboxed routine


def unboxed_functions(procedures: Sequence[Procedure]) -> set[Function]:
    able = {each.symbol for each in procedures if _has_only_words(each)}
    callers: dict[Function, list[Function]] = {}
    for procedure in procedures:
        for callee in procedure.callees():
            callers.setdefault(callee, []).append(procedure.symbol)
    unable = [each for each in callers if each not in able]
    while unable:
        for caller in callers.get(unable.pop(), ()):
            if caller in able:
                able.remove(caller)
                unable.append(caller)
    return able


def passing_on(procedure: Procedure, name: str, parameters: Sequence[str], result: str) -> str:
    """C that is true if the unboxed routine `name` has set `result`. It needs `flag(name)` declared."""
    tests = [
        f"is_{'integer' if argument.family is INT.family else 'immediate'}({parameter})"
        for argument, parameter in zip(procedure.pool.arguments, parameters, strict=True)
    ]
    call = f"({result} = {call_text(name, parameters)})"
    return " && ".join([f"!{flag(name)}", *tests, f"!({flag(name)} = {call} == HOLE)"])


def flag(name: str) -> str:
    return f"has_given_up_{name}"


def _has_only_words(procedure: Procedure) -> bool:
    symbol = procedure.symbol
    return (
        not (procedure.is_kept or symbol.bundle)
        and all(is_flat(family_of(sort)) for sort in (*symbol.inputs, *symbol.outputs))
        and all(map(_is_word, procedure.expressions))
        and procedure.is_within(_UNBOXED_SIZE)
    )


def _is_word(expression: Expression) -> bool:
    if isinstance(operator := expression.operator, Constant):
        return is_flat(expression.family) and not is_big(operator.node.operation)
    if expression.family is DECIMAL.family:
        return False
    return isinstance(operator, Argument | Arithmetic | Call | Choose | Compare | Failure)
