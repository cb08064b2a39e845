"""Grammar rules as clauses, by the usual translation into difference lists.

    greeting --> [hello], who.      greeting(S0, S) :- S0 = [hello|S1], who(S1, S).

Terminals are unified in the body, never in the head, so a rule with a cut is steadfast.
"""

from itertools import count

from fpl.base.diagnostics import error
from fpl.base.errors import CheckError
from fpl.base.source import Span
from fpl.core.clauses import EMPTY_LIST, LIST_CELL, Clause, Compound, Term, Variable, list_items

_CONTROL = {(",", 2), (";", 2), ("|", 2), ("->", 2), ("*->", 2), ("\\+", 1), ("{}", 1), ("{}", 0), ("!", 0)}
_LISTS = {(EMPTY_LIST, 0), (LIST_CELL, 2)}


def grammar_clause(head: Term, body: Term, span: Span) -> Clause:
    """The clause for `head --> body`, or a `CheckError`."""
    rule = _Expansion(span)
    before, after = rule.state(), Variable("S", span)
    if isinstance(head, Compound) and head.indicator == (",", 2):
        head, pushback = head.arguments
        rest = rule.state()
        goal: Term = Compound(
            ",", (rule.goal(body, before, rest), rule.terminals(pushback, after, rest)), span
        )
    else:
        goal = rule.goal(body, before, after)
    if not isinstance(head, Compound) or head.indicator in _CONTROL | _LISTS:
        raise CheckError([error("head", span, "the head of a grammar rule must be a nonterminal")])
    return Clause(Compound(head.name, (*head.arguments, before, after), head.span), goal, span)


class _Expansion:
    def __init__(self, span: Span) -> None:
        self.span = span
        self.numbers = count()

    def state(self) -> Variable:
        return Variable(f"S{next(self.numbers)}", self.span)

    def goal(self, body: Term, before: Variable, after: Variable) -> Term:
        done: list[Term] = []
        # A compound by itself is a connective whose operands are the last things done.
        pending: list[tuple[Term, Variable, Variable] | Compound] = [(body, before, after)]
        while pending:
            task = pending.pop()
            if isinstance(task, Compound):
                arity = len(task.arguments)
                name = ";" if task.name == "|" else task.name
                done[-arity:] = [Compound(name, tuple(done[-arity:]), task.span)]
                continue
            part, start, end = task
            if not isinstance(part, Compound) or part.indicator not in _CONTROL:
                done.append(self._simple(part, start, end))
            elif part.name in (";", "|"):
                pending += [part, (part.arguments[1], start, end), (part.arguments[0], start, end)]
            elif len(part.arguments) == 2:
                middle = self.state()
                pending += [part, (part.arguments[1], middle, end), (part.arguments[0], start, middle)]
            elif part.name == "\\+":
                nothing = Compound(EMPTY_LIST, (), part.span)
                both = Compound(",", (part, nothing), part.span)
                pending += [both, (nothing, start, end), part, (part.arguments[0], start, self.state())]
            elif part.indicator == ("{}", 0):
                done.append(Compound("=", (start, end), part.span))
            else:
                action = part.arguments[0] if part.arguments else part
                done.append(Compound(",", (action, Compound("=", (start, end), part.span)), part.span))
        return done[0]

    def _simple(self, part: Term, start: Variable, end: Variable) -> Term:
        if isinstance(part, Variable):
            return Compound("phrase", (part, start, end), part.span)
        if not isinstance(part, Compound):
            message = "a number cannot stand for a nonterminal"
            raise CheckError([error("goal", self.span, message, hint="put terminals in a list")])
        if part.indicator in _LISTS:
            return self.terminals(part, start, end)
        return Compound(part.name, (*part.arguments, start, end), part.span)

    def terminals(self, terminals: Term, start: Variable, end: Variable) -> Term:
        items, tail = list_items(terminals)
        span = (isinstance(terminals, Compound) and terminals.span) or self.span
        if not isinstance(tail, Compound) or tail.indicator != (EMPTY_LIST, 0):
            raise CheckError([error("goal", span, "terminals must be a list that ends in `[]`")])
        whole: Term = end
        for item in reversed(items):
            whole = Compound(LIST_CELL, (item, whole), span)
        return Compound("=", (start, whole), span)
