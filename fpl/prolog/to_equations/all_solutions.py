"""`aggregate_all`, `bagof` and `setof` as `findall` and a predicate of `fpl/lib/moded.pl`.

setof(Y, Z^path(X, Y, Z), Set)       '$known'(X), findall(Y, path(X, Y, Z), Found), '$setof'(Found, Set)
"""

from fpl.core.clauses import Compound, Term, Variable, joined, variables
from fpl.lower.predicates.vocabulary import KNOWN

ALL_SOLUTIONS = frozenset((name, 3) for name in ("aggregate_all", "bagof", "setof"))


def by_findall(goal: Compound) -> Term | None:
    """`None` if there is no such form. Answers are never grouped: the free variables have to be known."""
    template, body, result = goal.arguments
    summary, free = f"${goal.name}", []
    match goal.name, template:
        case "aggregate_all", Compound("count", () | (_,)):
            template, summary = 0, "$count_of"
        case "aggregate_all", Compound("sum" | "bag" | "set" | "max" | "min" as kind, (template,)):
            summary = f"${kind}_of"
        case "aggregate_all", _:
            return None
        case _:
            hidden = variables(template)
            while isinstance(body, Compound) and body.indicator == ("^", 2):
                hidden += variables(body.arguments[0])
                body = body.arguments[1]
            free = [each for each in variables(body) if each not in hidden]
    found = Variable("Found")
    conjuncts = [
        *(Compound(KNOWN, (each,)) for each in free),
        Compound("findall", (template, Compound("call", (body,)), found)),
        Compound(summary, (found, result)),
    ]
    return joined(conjuncts, ",", "true")
