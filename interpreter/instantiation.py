"""Takes the steps that make closures: those of a guard, and the rewrite of a closure by its equation.

A step is taken by reading its builds. One that is taken often is spelled out as a Python function that
does the same, which is faster. Its text holds only slot numbers, and nothing of the user's.

    fib(n - 1), with n in slot 1         s1 = closure[1]
                                         s5 = compute5(s1, s3) if ... else at_once([s2, s1, s3])
                                         closure[:] = s4, s5,
"""

from collections.abc import Callable
from typing import Any

from fpl.interpreter.closures import COMPARISON, EVALUATED, FORWARD, REWRITE, Closure, Step
from fpl.interpreter.primitives import CHEAP_BITS, at_once

# Spelling a step out costs about as much as taking it this often.
_USES_TO_SPELL = 200
_MOST_SPELLED_BUILDS = 2000


def instantiate(closure: Closure, step: Step) -> None:
    """Append the closures and constructors of a guard or right part, and for a rewrite become its result."""
    size = len(closure)
    closure += step.constants
    for slots, make in step.builds:
        closure.append(make([closure[slot] for slot in slots]))
    if step.kind == REWRITE:
        closure[:] = [closure[slot] for slot in step.result]
        if closure[0] is FORWARD and type(closure[1]) is not list:
            closure[0] = EVALUATED
    step.uses += 1
    if step.uses == _USES_TO_SPELL and len(step.builds) <= _MOST_SPELLED_BUILDS:
        step.take = _spelled(step, size)


def _spelled(step: Step, size: int) -> Callable[[Closure, Step], None]:
    """`instantiate` for this step, which finds `size` slots in its closures. Slot n is the variable sn."""
    constants = dict(enumerate(step.constants, size))
    names: dict[str, Any] = {"at_once": at_once, "EVALUATED": EVALUATED}
    names |= {f"s{slot}": value for slot, value in constants.items()}
    end = size + len(constants) + len(step.builds)
    kept = step.result if step.kind == REWRITE else range(size, end)
    read = {*kept, *(slot for slots, _ in step.builds for slot in slots)}
    lines = [f"s{slot} = closure[{slot}]" for slot in sorted(read) if slot < size]
    for slot, (slots, make) in enumerate(step.builds, size + len(constants)):
        parts = "".join(f"s{each}, " for each in slots)
        text = f"({parts})" if make is tuple else f"[{parts}]"
        if make is at_once:
            names[f"data{slot}"] = constants[slots[0]].data
            text = f"{_on_numbers(f'data{slot}', slots, constants)} else at_once({text})"
        elif make not in (list, tuple):
            names[f"make{slot}"] = make
            text = f"make{slot}({text})"
        lines.append(f"s{slot} = {text}")
    parts = "".join(f"s{each}, " for each in kept)
    if step.kind != REWRITE:
        lines.append(f"closure += ({parts})")
    elif constants[kept[0]] is FORWARD:
        lines.append(f"closure[:] = s{kept[0]} if type(s{kept[1]}) is list else EVALUATED, s{kept[1]}")
    else:
        lines.append(f"closure[:] = {parts}")
    exec("\n    ".join(["def take(closure, step):", *lines]), names)
    take: Callable[[Closure, Step], None] = names["take"]
    return take


def _on_numbers(data: str, slots: list[int], constants: dict[int, Any]) -> str:
    """The commonest case of `at_once`, as the text `result if condition`."""
    step, left, right = constants[slots[0]], f"s{slots[1]}", f"s{slots[2]}"
    unknown = [slot for slot in slots[1:] if not _is_cheap(constants.get(slot))]
    conditions = [f"type(s{slot}) is int" for slot in unknown]
    if step.kind == COMPARISON:
        result = f"{data}[0 if {left} < {right} else 1 if {left} == {right} else 2]"
    else:
        result = f"{data}({left}, {right})"
        conditions += [right, *(f"s{slot}.bit_length() < {CHEAP_BITS}" for slot in unknown)]
    return f"{result} if {' and '.join(conditions) or True}"


def _is_cheap(value: Any) -> bool:
    return type(value) is int and value.bit_length() < CHEAP_BITS
