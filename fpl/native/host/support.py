"""What native code does not cover."""

import os
import sys
from collections.abc import Iterable

from fpl.core.flat.match_trees import MatchTree, Race, Switch
from fpl.core.flat.program import Definition, Goal, Program
from fpl.core.sorts import Function
from fpl.native.codegen.words import MOST_CAPTURED, TAG_NUMBERS, Layout

# Compiling takes time that is quadratic in this.
_DEEPEST_MATCH = 12_000


def obstacle(program: Program, goals: Iterable[Goal]) -> str | None:
    """Why native code cannot evaluate these goals by itself, or `None` if it can."""
    if reason := unfit(program):
        return reason
    reasons = uncovered_symbols(program)
    for extern in (each for each in program.definitions if each.is_extern):
        reasons[extern] = f"{extern.name} is an extern, which only Python can supply"
    if not reasons:
        return None
    called = program.called_from(node for goal in goals for node in goal.roots())
    return next(filter(None, map(reasons.get, called)), None)


def unfit(program: Program) -> str | None:
    """Why nothing of this program can be compiled, or `None`."""
    if os.name != "posix" or sys.maxsize < 1 << 32:
        return "native code needs a 64-bit POSIX system"
    if not Layout(program).fits:
        return f"native code has room for only about {TAG_NUMBERS} constructors with arguments"
    return None


def uncovered_symbols(program: Program) -> dict[Function, str]:
    return {symbol: reason for symbol, each in program.definitions.items() if (reason := uncovered(each))}


def uncovered(definition: Definition) -> str | None:
    """Why this definition is not compiled, or `None` if it is."""
    name = definition.symbol.name
    if len(definition.arguments) >= MOST_CAPTURED:
        return f"{name} has too many arguments for native code"
    depths: dict[MatchTree, int] = {}
    for tree in bottom_up(definition.tree):
        if isinstance(tree, Race):
            return f"{name} is not sequential, and only the interpreter matches equations in fair turns"
        depths[tree] = 1 + max((depths[branch] for branch in _branches(tree)), default=0)
    if depths[definition.tree] > _DEEPEST_MATCH:
        return f"the patterns of {name} are too deep for native code"
    return None


def bottom_up(root: MatchTree) -> list[MatchTree]:
    """The parts of a tree, once each, and each after all its branches."""
    done: dict[MatchTree, None] = {}
    pending = [(root, False)]
    while pending:
        tree, is_ready = pending.pop()
        if is_ready:
            done[tree] = None
        elif tree not in done:
            pending.append((tree, True))
            pending += [(branch, False) for branch in _branches(tree)]
    return list(done)


def _branches(tree: MatchTree) -> list[MatchTree]:
    if not isinstance(tree, Switch):
        return []
    return [*tree.branches.values(), *([tree.default] if tree.default else [])]
