"""Says why a law or a function is not settled, and what would help."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from fpl.base.errors import CheckError
from fpl.base.files import text_source
from fpl.core.flat.graph import Argument, Node, Select
from fpl.core.flat.store import Access, StoreFunction
from fpl.core.notation import function_title
from fpl.core.sorts import Constructor, Function
from fpl.laws.exploration.testing import clause_of
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.terms import Defined, Is, Refusal, Term, Variable
from fpl.laws.kernel.theory import Theory, mentioned
from fpl.laws.totality.calls import RecursiveCall, call_graph
from fpl.laws.totality.norms import fields
from fpl.laws.wording.formulas import Wording
from fpl.pipeline.loaded import Extension, Loaded
from fpl.syntax.reader import read_module


def as_law(goal: Term, wording: Wording, loaded: Loaded) -> str | None:
    """What follows `law name:` to state the goal, if the file can say it."""
    premises, conclusion = clause_of(goal)
    if isinstance(head := conclusion.head, Defined):
        function, arguments = head.function, conclusion.arguments
        result = terms.signature(function, len(arguments))[-1]
        sorts = terms.instance(head, *(each.sort for each in arguments), conclusion.sort)
        call = terms.make(function, arguments, terms.substitute_sort(result, sorts))
        conclusion = terms.equal(call, call)
    stated = terms.conjunction(each for each in premises if not isinstance(each.head, Defined))
    text = wording.claim(terms.implication(stated, conclusion))
    module, faults = read_module(text_source("<law>", f"law lemma: {text}"))
    if not faults and terms.variables([conclusion]):
        with suppress(CheckError):
            Extension(loaded).add(module)
            return text
    return None


def why_not_total(
    roots: Sequence[Term], theory: Theory, unmeasured: Mapping[Function, RecursiveCall], loaded: Loaded
) -> Iterator[str]:
    """What may keep these terms from having values. The surest obstacles come first."""
    suspects = [
        each for each in call_graph(theory, mentioned(roots), theory.total) if each in theory.admitted
    ]
    for function in suspects:
        if reason := _why_unread(function, theory):
            yield reason
    for term in terms.subterms([*roots, *map(theory.source, suspects)]):
        if isinstance(term.head, Constructor) and term.head.code in suspects:
            yield f"`{_title(term.head.code)}` is passed as a value, and is not known to be total"
    for function in suspects:
        if call := unmeasured.get(function):
            yield _recursion(call, theory, loaded)
    yield from (f"`{_title(each)}` may fail" for each in reversed(suspects))


def _title(function: Function | None) -> str:
    assert function
    if predicate := function.serves:
        return predicate.span.excerpt(40) if predicate.is_lifted else predicate.name
    return function_title(function)


def _why_unread(function: Function, theory: Theory) -> str | None:
    if isinstance(function, StoreFunction):
        kind = "stored facts" if function.access is Access.FACTS else "tables"
        return f"proofs do not reach {kind}, such as `{function.predicate.name}`"
    if function.is_extern:
        return f"nothing is known of the extern `{function.name}`"
    try:
        definitions.body(theory.program[function])
    except (Refusal, RecursionError) as refusal:
        return f"proofs do not reach `{_title(function)}`: {reason_of(refusal)}"
    return None


def reason_of(refusal: Refusal | RecursionError) -> str:
    return str(refusal) if isinstance(refusal, Refusal) else "it is nested too deeply"


def _recursion(call: RecursiveCall, theory: Theory, loaded: Loaded) -> str:
    definition = theory.program[call.caller]
    parameters = definitions.parameters(definition)
    patterns: dict[Term, Term] = {}
    for subject, constructor in _taken_apart([*call.path, call.term], call.path):
        parts = fields(subject, constructor)
        patterns |= {each: terms.variable(_place(each), each.sort) for each in parts}
        patterns[subject] = terms.make(constructor, parts, subject.sort)

    def shown(term: Term) -> Term:
        term = patterns.get(term, term)
        return terms.make(term.head, map(shown, term.arguments), term.sort)

    named = (each for equation in definition.equations for each in equation.names.items())
    places = {name: _place_of_node(node) for node, name in named if name != "_"}
    wording = Wording(theory, loaded.scope, {place: name for name, place in places.items()})
    whole = terms.make(call.caller, parameters, terms.signature(call.caller, len(parameters))[-1])
    caller, callee = wording.text(shown(whole)), wording.text(shown(call.term))
    within = f", in `{_title(call.caller)}`" if call.caller.serves else ""
    return f"no measure is known to fall from `{caller}` to `{callee}`{within}"


def _place(term: Term) -> str:
    """The path to a part of a parameter, such as `v0.1.0`."""
    if isinstance(term.head, Select):
        return f"{_place(term.arguments[0])}.{term.head.position}"
    return term.head.name if isinstance(term.head, Variable) else ""


def _place_of_node(node: Node) -> str:
    if isinstance(node.operation, Select):
        return f"{_place_of_node(node.operands[0])}.{node.operation.position}"
    return f"v{node.operation.position}" if isinstance(node.operation, Argument) else ""


def _taken_apart(roots: Iterable[Term], path: Sequence[Term]) -> Iterator[tuple[Term, Constructor]]:
    """The parameters, and the parts of them, whose constructors are known."""
    shapes: dict[Term, Constructor] = {}
    for term in terms.subterms(roots):
        if isinstance(term.head, Select) or (isinstance(term.head, Is) and term in path):
            inner = term.arguments[0]
            is_field = isinstance(inner.head, Select) and inner.arguments[0] in shapes
            if is_field or isinstance(inner.head, Variable):
                shapes[inner] = term.head.constructor
    yield from shapes.items()
