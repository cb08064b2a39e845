"""What the code generator knows at one point of a routine, and what follows from that for sharing.

No expression may be computed twice in one invocation. A thunk and a branch are both places whose variables
the code after them cannot see. So before either, whatever it has in common with that code is bound:

    f(x) = [g(h(x)), k(h(x))]      v1 = thunk h(x); v2 = thunk g(v1); v3 = thunk k(v1)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fpl.core.flat.graph import Case, Select
from fpl.native.codegen.statements import Block
from fpl.native.optimise.expressions import (
    Choose,
    Constant,
    Expression,
    Failure,
    GiveUp,
    below,
    is_only_constructor,
)

# These do no work, so each use can have its own copy.
_REPEATABLE = (Constant, Select, Failure, GiveUp)


@dataclass(slots=True)
class Scope:
    """All that the routine has yet to compute is part of `goal`. New statements go to `block`.

    A `speculative` scope computes early what is not yet needed, so it must not evaluate a thunk or fail.
    """

    goal: Expression
    block: Block
    variables: dict[Expression, str] = field(default_factory=dict)
    evaluated: set[str] = field(default_factory=set)
    suspended: set[str] = field(default_factory=set)  # thunks that were made here, and have hardly run yet
    cases: dict[Expression, Case] = field(default_factory=dict)  # what subjects were found to be
    taken: dict[Expression, Expression] = field(default_factory=dict)  # for each choice we are in, the branch
    needed: frozenset[Expression] = frozenset()  # sure to be evaluated from here on
    has_allocated: bool = False
    speculative: bool = False
    is_attempt: bool = False  # speculative, and it makes no thunks: it computes the whole term or nothing
    is_unboxed: bool = False  # speculative, and every value in it is a word: see `unboxed`

    def branch(self) -> Scope:
        return replace(
            self,
            block=[],
            variables=dict(self.variables),
            evaluated=set(self.evaluated),
            suspended=set(self.suspended),
            cases=dict(self.cases),
            taken=dict(self.taken),
        )

    def decided_branch(self, expression: Expression) -> Expression | None:
        """The branch that a choice takes, if that is settled."""
        if not isinstance(expression.operator, Choose):
            return None
        if (case := self.cases.get(expression.operands[0])) is not None:
            return expression.operands[1 + expression.operator.branch_for(case)]
        return self.taken.get(expression)

    def parts(self, expression: Expression) -> Sequence[Expression]:
        """The operands that the code for an expression would read."""
        if expression in self.variables:
            return ()
        branch = self.decided_branch(expression)
        return [branch] if branch else expression.operands

    def computed_parts(self, expression: Expression) -> Sequence[Expression]:
        return () if isinstance(expression.operator, Failure) else self.parts(expression)

    def exceeds(self, expression: Expression, size: int) -> bool:
        """Whether the code for an expression could have more than `size` steps."""
        pending = [expression]
        while pending and size >= 0:
            parts = self.computed_parts(pending.pop())
            size -= len(parts)
            pending += parts
        return size < 0

    def to_bind_before(self, root: Expression, shared: set[Expression], is_thunk: bool) -> list[Expression]:
        """The parts of `root` that must have variables before its code is set apart, operands first."""
        region = [each for each in below([root], self.computed_parts) if each not in self.variables]
        bound: set[Expression] = set()
        if any(each in shared and not isinstance(each.operator, _REPEATABLE) for each in region[:-1]):
            bound = self._with_several_users(region)
        if is_thunk:
            # A thunk that held a relation's bundle would keep alive the outputs that it has no use for.
            for each in region[:-1]:
                if isinstance(select := each.operator, Select) and is_only_constructor(select.constructor):
                    subject = each.operands[0]
                    if subject in bound or subject in self.variables:
                        bound.add(each)
        return [each for each in region if each in bound]

    def _with_several_users(self, region: list[Expression]) -> set[Expression]:
        """A user is the region's root, an expression that is itself to be bound, or the code outside."""
        root, outside = region[-1], None
        users: dict[Expression, set[Expression | None]] = {each: set() for each in region}
        for each in below([self.goal], lambda each: () if each in users else self.computed_parts(each)):
            if each in users:
                users[each].add(outside)
        users[root] = {root}
        bound = set()
        for each in reversed(region):
            if len(users[each]) > 1 and not isinstance(each.operator, _REPEATABLE):
                bound.add(each)
                users[each] = {each}
            for part in self.computed_parts(each):
                if part in users:
                    users[part] |= users[each]
        return bound

    def closure(self, root: Expression) -> Closure:
        region = below([root], self.parts)
        captured = tuple(each for each in region if each in self.variables)
        subjects = (each.operands[0] for each in region if isinstance(each.operator, Choose))
        return Closure(
            root,
            captured,
            frozenset(each for each in captured if self.variables[each] in self.evaluated),
            frozenset((each, self.cases[each]) for each in subjects if each in self.cases),
        )


@dataclass(frozen=True, slots=True)
class Closure:
    """An expression that is to be a routine of its own, and what that may assume."""

    body: Expression
    captured: tuple[Expression, ...]
    evaluated: frozenset[Expression]
    cases: frozenset[tuple[Expression, Case]]
