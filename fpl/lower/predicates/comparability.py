"""Functions cannot be compared. The solver would unify closures as data, so it checks each equality first."""

from fpl.base.errors import EvalError
from fpl.base.source import Span
from fpl.core.clauses import Compound, Indicator, Term, Variable
from fpl.core.notation import compared_functions
from fpl.core.sorts import Constructor, Function, holds_functions
from fpl.lower.predicates.vocabulary import Vocabulary

# Takes the number of a site and the two sides. The last argument of such a built-in is its output: here 0.
COMPARABLE = Indicator("$comparable", 4)
ANYTHING = "$anything"  # stands for a part of a side that has no value yet


def may_meet_functions(vocabulary: Vocabulary) -> bool:
    return any(
        (isinstance(each, Constructor) and each.code)
        or (isinstance(each, Function) and any(map(holds_functions, each.outputs)))
        for each in vocabulary.meanings.values()
    )


def check_comparable(left: Term, right: Term, vocabulary: Vocabulary, span: Span) -> None:
    """Raises `EvalError` if unifying, from the left, comes to two closures before it finds a difference."""
    bound: dict[Variable, Term] = {}
    seen: set[tuple[int, int]] = set()

    def value(term: Term) -> Term:
        while isinstance(term, Variable) and term in bound:
            term = bound[term]
        return term

    pending = [(left, right)]
    while pending:
        left, right = map(value, pending.pop())
        if isinstance(right, Variable):
            left, right = right, left
        if any(isinstance(each, Compound) and each.name == ANYTHING for each in (left, right)):
            continue
        if isinstance(left, Variable):
            if left is not right:
                bound[left] = right
        elif not (isinstance(left, Compound) and isinstance(right, Compound)):
            if left != right:
                return
        elif (id(left), id(right)) not in seen:
            seen.add((id(left), id(right)))
            first, second = vocabulary.meanings[left.name], vocabulary.meanings[right.name]
            if isinstance(first, Constructor) and isinstance(second, Constructor) and first.code:
                raise EvalError(compared_functions(first.name, second.name), span)
            if first != second:
                return
            pending += zip(left.arguments[::-1], right.arguments[::-1], strict=True)
