"""Keeps the guards that come from Prolog in Prolog's order, where the difference would show.

FPL gives up an equation as soon as it knows that one of its guards is false. Prolog first runs the goals
to the left, which may raise an error or never end. So a guard that might be known early is hidden:

    p(X, Y) :- X > 0, Y = a          p(X, Y), value(X) > 0, in_turn(1, Y) = a
"""

from collections.abc import Sequence

from fpl.core.builtins import Primitive
from fpl.core.clauses import Compound, Term, subterms
from fpl.core.sorts import Function
from fpl.lower.predicates.equations import Draft
from fpl.lower.predicates.procedures import Match, are_variables
from fpl.lower.predicates.vocabulary import Vocabulary

IN_TURN = "in_turn"
# These have a value for any arguments.
_SURE_FUNCTIONS = frozenset(("is_number", "is_compound", "+", "-", "*"))


def sequenced(drafts: Sequence[Draft], vocabulary: Vocabulary) -> list[Draft]:
    def is_operation(term: Term) -> bool:
        meaning = vocabulary.meanings[term.name] if isinstance(term, Compound) else None
        return isinstance(meaning, Function) or (isinstance(meaning, Primitive) and bool(meaning.compute))

    # The operations of the drafts above, by name, and the calls so far in this draft, in full.
    above: set[str] = set()
    count = 0
    result = []
    for draft in drafts:
        guards = []
        made: dict[tuple[object, ...], str] = {}
        may_fail = False
        for guard in draft.guards:
            calls = [
                each for each in subterms(*guard.inputs) if isinstance(each, Compound) and is_operation(each)
            ]
            is_new = any(
                each.name not in above and each.name != "value" and _key(each) not in made for each in calls
            )
            is_refutable = not (guard.patterns and are_variables(guard.patterns))
            is_data = not vocabulary.is_call(guard.inputs[0])
            if may_fail and isinstance(guard, Match) and is_refutable and (is_data or not is_new):
                count += 1
                guard = Match([Compound(IN_TURN, (count, *guard.inputs))], guard.patterns, guard.span)
            guards.append(guard)
            made |= {_key(each): each.name for each in calls}
            may_fail = may_fail or any(each.name not in _SURE_FUNCTIONS for each in calls)
        above.update(made.values())
        result.append(draft._replace(guards=guards))
    return result


def _key(term: Term) -> tuple[object, ...]:
    return tuple(each.name if isinstance(each, Compound) else each for each in subterms(term))
