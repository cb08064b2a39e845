"""The order of the calls in a table's clause. Its answers are a set, so only the work depends on that.

reaches(a, c) :- reaches(a, b), inside(b, c)        with only `c` known, starts from inside(b, c)
"""

from fpl.base.folding import reached
from fpl.core.clauses import Clause, Compound, Term, Variable, subterms, variables
from fpl.core.sorts import Predicate
from fpl.lower.predicates.vocabulary import TEST, Vocabulary


def promote_known_call(pending: list[Term], known: set[Variable], vocabulary: Vocabulary) -> None:
    """If the first call knows none of its arguments, put one that does before it.

    Only a call with finitely many answers is moved, and none that computes an argument.
    """
    calls = [
        (index, goal, predicate)
        for index, goal in enumerate(pending)
        if isinstance(goal, Compound) and (predicate := vocabulary.predicates.get(goal.indicator))
    ]

    def knowledge(goal: Compound) -> tuple[bool, bool]:
        """Whether a variable gives some argument, and whether anything does."""
        given = [each for each in goal.arguments if known.issuperset(variables(each))]
        return any(map(variables, given)), bool(given) or not goal.arguments

    if not calls:
        return
    best = max(
        (
            each
            for each in calls
            if each is calls[0] or (_is_flat(each[1], vocabulary) and _is_finite(each[2], vocabulary))
        ),
        key=lambda each: knowledge(each[1]),
    )
    pending.insert(calls[0][0], pending.pop(best[0]))


def _is_flat(atom: Compound, vocabulary: Vocabulary) -> bool:
    """Whether each argument is a variable or plain data."""
    terms = [each for each in atom.arguments if not isinstance(each, Variable)]
    return not any(isinstance(each, Variable) or vocabulary.is_call(each) for each in subterms(*terms))


def _is_finite(predicate: Predicate, vocabulary: Vocabulary) -> bool:
    """Whether it is facts, or a table that makes no new values from such."""

    def clauses(predicate: Predicate) -> list[Clause]:
        return vocabulary.program.predicates.get(vocabulary.indicator(predicate), [])

    def atoms(predicate: Predicate) -> list[Compound]:
        found: list[Compound] = []
        pending: list[Term] = [part for each in clauses(predicate) for part in (each.head, each.body)]
        while pending:
            goal = pending.pop()
            if isinstance(goal, Compound) and goal.name in (",", ";"):
                pending += goal.arguments
            elif isinstance(goal, Compound) and goal.name not in ("true", TEST, "\\+", "all"):
                found.append(goal)
        return found

    def callees(predicate: Predicate) -> list[Predicate]:
        return [each for atom in atoms(predicate) if (each := vocabulary.predicates.get(atom.indicator))]

    def is_plain(predicate: Predicate) -> bool:
        found = atoms(predicate)
        are_flat = all(
            each.indicator in vocabulary.predicates and _is_flat(each, vocabulary) for each in found
        )
        return are_flat and (predicate.kind == "table" or len(found) == len(clauses(predicate)))

    return all(map(is_plain, reached([predicate], callees)))
