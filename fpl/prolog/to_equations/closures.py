"""Which arguments of Prolog predicates are called, so that a closure there is worth a copy of the predicate.

maplist(add(N), Xs, Ys)       calls a copy, maplist(N, Xs, Ys), in which call(G, X, Y) is add(N, X, Y)
"""

from collections.abc import Callable, Sequence

from fpl.core.clauses import Clause, Compound, Indicator, Variable, subterms

# A predicate is known by the number of the program that it is in, and its indicator.
Home = tuple[int, Indicator]

_CONTROL = frozenset((",", ";", "->", "\\+", "not", "once", "ignore", "forall"))


class CalledArguments:
    """`find` resolves an indicator as the program with that number sees it."""

    def __init__(
        self, find: Callable[[int, Indicator], Home | None], clauses: Callable[[Home], Sequence[Clause]]
    ) -> None:
        self.find = find
        self.clauses = clauses
        self.verdicts: dict[tuple[Home, int], bool] = {}

    def is_called(self, predicate: Home, position: int) -> bool:
        """Whether every head has a variable there, and some clause calls it or passes it on to be called."""
        if (predicate, position) not in self.verdicts:
            self.verdicts[predicate, position] = self.search(predicate, position)
        return self.verdicts[predicate, position]

    def search(self, predicate: Home, position: int) -> bool:
        pending = [(predicate, position)]
        seen = set(pending)
        for predicate, position in pending:
            clauses = self.clauses(predicate)
            if not all(isinstance(each.head.arguments[position], Variable) for each in clauses):
                continue
            for clause in clauses:
                closure = clause.head.arguments[position]
                for goal in subterms(Compound("call", (clause.body,))):
                    if not isinstance(goal, Compound) or closure not in goal.arguments:
                        continue
                    index = goal.arguments.index(closure)
                    callee = self.find(predicate[0], goal.indicator)
                    if not callee and (
                        goal.name in _CONTROL or (goal.name, index) in (("call", 0), ("findall", 1))
                    ):
                        return True
                    if callee and (callee, index) not in seen:
                        seen.add((callee, index))
                        pending.append((callee, index))
        return False
