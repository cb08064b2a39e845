r"""Higher-order pattern unification (Miller, 1991), with levels in place of a quantifier prefix.

A pattern is a variable applied to distinct constants that are newer than itself. Under `pi x\ pi y\`,
`F x = g x (H x y)` has the most general solution `H = x\ y\ K x` (pruning), `F = x\ g x (K x)`.
`F x = y` has none (the scope check), nor has `F x = g (F x)` (the occurs check).
"""

from collections.abc import Callable, Sequence

from fpl.lambda_prolog.values import (
    CONSTANTS,
    LOCAL,
    Abstraction,
    Application,
    Bound,
    Eigen,
    Poll,
    Stuck,
    Unknown,
    Value,
    abstracted,
    application,
    head_normal,
    reduced,
    spine,
)
from fpl.prolog.solver.values import Cell

_SHORT_WALK = 12


class OutsideFragment(Stuck):
    """The arguments are the two sides of the equation."""


class _Undecided(Exception):
    """The solution depends on what a variable does with arguments that are not a pattern."""


class Unifier:
    def __init__(self, trail: list[Cell], tick: Callable[[], int], poll: Poll) -> None:
        self.trail, self.tick, self.poll = trail, tick, poll

    def assign(self, variable: Unknown, value: Value) -> None:
        variable.value = value
        self.trail.append(variable)

    def bind(self, variable: Unknown, term: Value) -> bool:
        """Unify an unbound variable with a term that begins with a constant."""
        return self._binds_at_once(variable, term) or self.unify(variable, term)

    def unify(self, left: Value, right: Value, *, frozen: int = 0) -> bool:
        """With `frozen=1` this is matching: a variable is not bound where it stands on the left.
        With `frozen=2` nothing is bound. Bindings stay after a failure. Raises `OutsideFragment`.
        """
        pending, poll = [(left, right)], self.poll
        while pending:
            left, right = pending.pop()
            left, right = head_normal(left, poll), head_normal(right, poll)
            if left is right:
                continue
            is_plain = not frozen and type(left) is Unknown and type(right) is not Unknown
            if is_plain and self._binds_at_once(left, right):
                continue
            lefts, rights = spine(left), spine(right)
            first, second = lefts[0], rights[0]
            if frozen < 2 and (type(first) is Unknown or type(second) is Unknown):
                if type(left) is Abstraction or type(right) is Abstraction:
                    # η first, since `F = x\ F x` holds.
                    if frozen and type(first) is Unknown:
                        return False
                    if not self._binds_at_once(left, right) and not self._binds_at_once(right, left):
                        pending.append(_opened(left, right))
                elif not self._flexible(left, right, bool(frozen)):
                    return False
            elif type(left) is Abstraction or type(right) is Abstraction:
                pending.append(_opened(left, right))
            elif type(first) is not type(second) or first != second or len(lefts) != len(rights):
                return False
            else:
                poll()
                pending += zip(lefts[:0:-1], rights[:0:-1], strict=True)
        return True

    def _flexible(self, left: Value, right: Value, is_matching: bool) -> bool:
        (first, *lefts), (second, *rights) = spine(left), spine(right)
        if first is second:
            ours, theirs = self.pattern(first, lefts), self.pattern(first, rights)
            if ours is None or theirs is None or len(ours) != len(theirs):
                if self.unify(left, right, frozen=2):
                    return True
                raise OutsideFragment(left, right)
            kept = [Bound(len(ours) - at) for at, each in enumerate(ours) if each is theirs[at]]
            if len(kept) < len(ours):
                self.assign(
                    first, abstracted(len(ours), application(Unknown(first.level, self.tick()), kept))
                )
            return True
        sides = [(second, rights, left)] if type(second) is Unknown else []
        if type(first) is Unknown and not is_matching:
            # Binding the deeper variable, or else the younger, makes no new one.
            goes_first = not sides or (first.level, len(lefts), first.age) > (
                second.level,
                len(rights),
                second.age,
            )
            sides.insert(0 if goes_first else 1, (first, lefts, right))
        for variable, arguments, other in sides:
            if (pattern := self.pattern(variable, arguments)) is not None:
                try:
                    return (not pattern and self._binds_at_once(variable, other)) or self._solve(
                        variable, pattern, other
                    )
                except _Undecided:
                    break
        if sides:
            raise OutsideFragment(left, right)
        return False

    def pattern(self, variable: Unknown, arguments: Sequence[Value]) -> list[Eigen] | None:
        constants = []
        for argument in arguments:
            constant = self._constant(argument)
            if constant is None or constant.reach <= variable.level:
                return None
            constants.append(constant)
        return constants if len(set(constants)) == len(constants) else None

    def _constant(self, term: Value) -> Eigen | None:
        """The `Eigen` that a term is, up to η."""
        inner = term = head_normal(term, self.poll)
        if type(term) is Eigen:
            return term
        while type(inner) is Abstraction:
            inner = head_normal(reduced(inner, Eigen(LOCAL)), self.poll)
        head = spine(inner)[0]
        return head if type(head) is Eigen and self.unify(term, head, frozen=2) else None

    def _binds_at_once(self, variable: Value, term: Value) -> bool:
        """Bind a variable to the term as it stands, if neither check has anything to look into.

        A long walk that finds no unbound variable leaves notes, or taking a list apart would be quadratic.
        """
        if type(variable) is not Unknown:
            return False
        level, pending, seen = variable.level, [term], set()
        reach, is_ground = 0, True
        while pending:
            part = pending.pop()
            kind = type(part)
            if kind in CONSTANTS or part in seen:
                continue
            known = part.ground.value if kind is Unknown and part.ground else part.reach
            if known is not None and known <= level:
                reach = known if known > reach else reach
                continue
            seen.add(part)
            if kind is Application:
                pending += part.parts
            elif kind is Abstraction:
                pending.append(part.body)
            elif kind is Unknown and part.value is not None:
                pending.append(part.value)
            elif kind is Eigen or part is variable or part.level > level:
                return False
            else:
                is_ground = False
        if is_ground and len(seen) > _SHORT_WALK:
            for part in seen:
                if type(part) is Unknown:
                    part.ground = note = Cell()
                    note.value, note.age = reach, part.age
                    self.trail.append(note)
        variable.value = term
        self.trail.append(variable)
        return True

    def _solve(self, variable: Unknown, pattern: list[Eigen], term: Value) -> bool:
        """Solve `variable pattern = term`, by abstracting the pattern's constants from the term."""
        binders = {each: depth for depth, each in enumerate(pattern)}
        done: list[Value] = []
        # A term, the binders around it, and whether it is among a variable's arguments, where it may
        # be dropped. With None for the depth, the first is a number of parts to put together.
        pending: list[tuple[Value, int | None, bool]] = [(term, len(pattern), False)]
        while pending:
            self.poll()
            part, depth, may_vanish = pending.pop()
            if depth is None:
                done[-(part or 1) :] = [Application(done[-part:]) if part else Abstraction(done[-1])]
                continue
            part = head_normal(part, self.poll)
            if type(part) in CONSTANTS or part.reach <= variable.level:
                done.append(part)
                continue
            if type(part) is Abstraction:
                constant = Eigen(LOCAL)
                binders[constant] = depth
                pending += [(0, None, False), (reduced(part, constant), depth + 1, may_vanish)]
                continue
            head, *arguments = spine(part)
            is_hidden = type(head) is Eigen and head.reach > variable.level
            if head is variable or (is_hidden and head not in binders):
                if may_vanish or (head is variable and self.pattern(head, arguments) is None):
                    raise _Undecided
                return False
            inner = may_vanish or type(head) is Unknown
            if type(head) is Unknown:
                head, arguments = self._restricted(head, arguments, variable.level, binders, may_vanish)
            done.append(Bound(depth - binders[head]) if is_hidden else head)
            if arguments:
                pending.append((len(arguments) + 1, None, False))
                pending += [(each, depth, inner) for each in reversed(arguments)]
        self.assign(variable, abstracted(len(pattern), done[0]))
        return True

    def _restricted(
        self, head: Unknown, arguments: list[Value], level: int, binders: dict[Eigen, int], may_vanish: bool
    ) -> tuple[Unknown, list[Value]]:
        """Make a variable fit into one of `level`: prune the arguments that are out of its scope, and
        raise it over the constants among `binders` that it could mention without arguments.
        """
        pattern = self.pattern(head, arguments)
        kept = list(range(len(arguments)))
        if pattern is not None:
            arguments = list(pattern)
            kept = [at for at in kept if pattern[at].reach <= level or pattern[at] in binders]
        if head.level <= level and len(kept) == len(arguments):
            return head, arguments
        if may_vanish:
            raise _Undecided
        raised = [each for each in binders if each.reach <= head.level]
        narrower = Unknown(min(level, head.level), self.tick())
        body = application(narrower, [*raised, *(Bound(len(arguments) - at) for at in kept)])
        self.assign(head, abstracted(len(arguments), body))
        return narrower, [*raised, *(arguments[at] for at in kept)]


def _opened(left: Value, right: Value) -> tuple[Value, Value]:
    constant = Eigen(LOCAL)
    return Application([left, constant]), Application([right, constant])
