"""The calls that functions make, and the conditions under which they make them."""

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from fpl.core.builtins import IF
from fpl.core.sorts import Function
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.terms import Operator, Refusal, Term
from fpl.laws.kernel.theory import Theory, mentioned


class RecursiveCall(NamedTuple):
    """The `path` has the tests that lead to the call. Both are over the caller's parameters."""

    caller: Function
    callee: Function
    path: tuple[Term, ...]
    term: Term

    def passed(self, theory: Theory, measure: Term) -> Term:
        """A measure of the callee's parameters, taken of the arguments."""
        call = self.term
        sorts = terms.instance(call.head, *(each.sort for each in call.arguments), call.sort)
        parameters = definitions.parameters(theory.program[self.callee])
        return terms.substituted(measure, dict(zip(parameters, call.arguments, strict=True)), sorts)


def callees(theory: Theory, function: Function) -> Iterable[Function]:
    try:
        return mentioned([theory.source(function)])
    except Refusal:  # its result is of a sort that the logic lacks
        return ()


def call_graph(
    theory: Theory, functions: Iterable[Function], known: Container[Function] = ()
) -> dict[Function, list[Function]]:
    """These and all that they lead to, without entering any that is `known`."""
    graph: dict[Function, list[Function]] = {}
    for function in (pending := list(functions)):
        if function not in graph and function not in known:
            graph[function] = [each for each in callees(theory, function) if each not in known]
            pending += graph[function]
    return graph


def recursive_calls(theory: Theory, caller: Function, group: Container[Function]) -> list[RecursiveCall]:
    source = terms.transformed(
        theory.source(caller),
        lambda term, parts: (
            parts[1] if term.head is Operator.AFTER and not _calls(parts[0], group) else _remade(term, parts)
        ),
    )
    recursive: set[Term] = set()
    for term in terms.subterms([source]):
        if term.head in group or not recursive.isdisjoint(term.arguments):
            recursive.add(term)

    def within(term: Term, path: tuple[Term, ...]) -> Iterator[RecursiveCall]:
        if term not in recursive:
            return
        theory.check_limits()
        if term.head is IF:
            test, consequent, alternative = term.arguments
            yield from within(test, path)
            yield from within(consequent, (*path, test))
            yield from within(alternative, (*path, terms.negation(test)))
            return
        for each in dict.fromkeys(term.arguments):
            yield from within(each, path)
        if isinstance(term.head, Function) and term.head in group:
            yield RecursiveCall(caller, term.head, path, term)

    return list(dict.fromkeys(within(source, ())))


def _calls(term: Term, group: Container[Function]) -> bool:
    return any(each in group for each in mentioned([term]))


def _remade(term: Term, parts: list[Term]) -> Term:
    return terms.make(term.head, parts, term.sort)
