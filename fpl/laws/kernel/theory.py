"""What is known of a program, and the rules by which that grows.

A function is *admitted* with a measure. A recursive call counts only if it makes the measure smaller, and
is otherwise undefined. So every admitted function is total in the logic, and its equation is sound:

    f(n) = f(n) + 1        is admitted as        f(n) = undefined + 1,  which is never `Defined`

`Defined` follows the same recursion, and says that nothing undefined is met on the way.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple, assert_never

from fpl.core.builtins import IF, Primitive, primitive
from fpl.core.decimals import MOST_PLACES
from fpl.core.flat.program import Definition
from fpl.core.sorts import Constructor, Function
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.arithmetic import is_contradictory
from fpl.laws.kernel.congruence import Congruence
from fpl.laws.kernel.proofs import Admission, Evidence, Have, Induct, Proof, Theorem, Unfold, Use
from fpl.laws.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Defined,
    Operator,
    Refusal,
    Term,
    conditional,
    conjunction,
    equal,
    implication,
    less,
    make,
    negation,
    substituted,
)

_ZERO = make(0, (), INT)


class Admitted(NamedTuple):
    """`compares`: it may compare values of one of its sort variables, which fails for functions."""

    parameters: Sequence[Term]
    body: Term
    definedness: Term
    compares: bool


class Theory:
    """`evidence` has all that was accepted, in order. A new theory that accepts the same knows the same."""

    def __init__(
        self, program: Mapping[Function, Definition], check_limits: Callable[[], None] = lambda: None
    ) -> None:
        self.program, self.check_limits = program, check_limits
        self.admitted: dict[Function, Admitted] = {}
        self.total: set[Function] = set()
        self.theorems: set[Term] = {TRUE}
        self.evidence: list[Evidence] = []
        self._sources: dict[Function, Term] = {}

    def accept(self, evidence: Evidence) -> None:
        """Raises `Refusal`, and then nothing has changed."""
        try:
            self._admit(evidence) if isinstance(evidence, Admission) else self._prove(evidence)
        except RecursionError:
            raise Refusal("a term or a proof is nested too deeply") from None
        self.evidence.append(evidence)

    def statements(self, parts: Sequence[Definition]) -> tuple[Term, Term]:
        """A law holds if both are theorems: that its parts have values, and that its claim is true.

        `parts` are the premise, if there is one, and the claim, as functions of the law's variables.
        """
        *premises, claim = bodies = [definitions.body(each) for each in parts]
        self._require_admitted(bodies)
        premise = _value(conjunction(premises))
        has_values = [*map(self._definedness, premises), implication(premise, self._definedness(claim))]
        return conjunction(has_values), implication(premise, _value(claim))

    # Definitions

    def source(self, function: Function) -> Term:
        """Its body as the program has it, or else `undefined`."""
        if function not in self._sources:
            try:
                self._sources[function] = definitions.body(self.program[function])
            except (Refusal, RecursionError):
                sort = terms.signature(function, len(function.inputs))[-1]
                self._sources[function] = make(Operator.UNDEFINED, (), sort)
        return self._sources[function]

    def obligations(self, measures: Mapping[Function, Sequence[Term]]) -> list[Term]:
        """For each recursive call, the formula that it lowers the measure, if all before it do."""
        found: dict[Term, None] = {}
        for function in measures:
            self._guarded(function, measures, lambda formula: found.setdefault(formula) is None)
        return list(found)

    def _admit(self, admission: Admission) -> None:
        measures, proofs = admission
        if not measures.keys().isdisjoint(self.admitted) or len(set(map(len, measures.values()))) != 1:
            raise Refusal("a function is admitted twice, or the measures differ in length")
        for function, measure in measures.items():
            self._require_admitted(measure)
            self._require_admitted([self.source(function)], measures)
            is_closed = set(terms.variables(measure)) <= set(definitions.parameters(self.program[function]))
            if not is_closed or any(each.sort is not INT for each in measure):
                raise Refusal("a measure is not an integer that the parameters give")
        for formula, proof in proofs.items():
            self._refute(Theorem(formula, proof))
        bodies = {each: self._guarded(each, measures, proofs.__contains__) for each in measures}
        compares = any(map(self._compares, terms.subterms(bodies.values())))
        own = dict.fromkeys(measures, compares)
        are_total = all(self._definedness(each, own, measures) is TRUE for each in bodies.values())
        self.admitted |= {
            function: Admitted(
                definitions.parameters(self.program[function]),
                _value(body),
                TRUE if are_total else self._definedness(body, own),
                compares,
            )
            for function, body in bodies.items()
        }
        self.total.update(measures if are_total else ())

    def _require_admitted(self, roots: Iterable[Term], but: Iterable[Function] = ()) -> None:
        if missing := mentioned(roots).keys() - self.admitted.keys() - set(but):
            raise Refusal(f"`{min(each.name for each in missing)}` has not been admitted")

    def _guarded(
        self,
        function: Function,
        measures: Mapping[Function, Sequence[Term]],
        is_proved: Callable[[Term], bool],
    ) -> Term:
        """The body, with a test of the measure at each recursive call that is not proved to pass it."""
        source = self.source(function)
        recursive: set[Term] = set()
        for term in terms.subterms([source]):
            if _function_of(term) in measures or not recursive.isdisjoint(term.arguments):
                recursive.add(term)

        def guarded(term: Term, path: tuple[Term, ...]) -> Term:
            if term not in recursive:
                return term
            self.check_limits()
            if term.head is IF:
                test, consequent, alternative = guarded(term.arguments[0], path), *term.arguments[1:]
                branches = guarded(consequent, (*path, test)), guarded(alternative, (*path, negation(test)))
                return make(IF, (test, *branches), term.sort)
            call = make(term.head, [guarded(each, path) for each in term.arguments], term.sort)
            undefined = make(Operator.UNDEFINED, (), term.sort)
            if not (isinstance(call.head, Function) and call.head in measures):
                return undefined if _function_of(call) in measures else call
            parameters = definitions.parameters(self.program[call.head])
            lowers = is_smaller(
                [_called(each, parameters, call) for each in measures[call.head]], measures[function]
            )
            is_sure = is_proved(_value(implication(conjunction(path), lowers)))
            return call if is_sure else conditional(lowers, call, undefined)

        return guarded(source, ())

    def _compares(self, term: Term) -> bool:
        function = _function_of(term)
        is_generic = term.head in (Operator.EQUAL, Operator.LESS) and any(
            isinstance(each.head, str) for each in terms.sorts_within(term.arguments[0].sort)
        )
        return is_generic or (
            function in self.admitted and function is not None and self.admitted[function].compares
        )

    def _definedness(
        self, root: Term, own: Mapping[Function, bool] = {}, total: Iterable[Function] = ()
    ) -> Term:
        """Whether evaluating it, each argument first, ends with a value. `own` are being admitted."""
        total = self.total.union(total)

        def definedness(term: Term, parts: list[Term]) -> Term:
            head, function = term.head, _function_of(term)
            if head is IF:
                return conjunction([parts[0], conditional(_value(term.arguments[0]), parts[1], parts[2])])
            compared = [term.arguments[0].sort] if head in (Operator.EQUAL, Operator.LESS) else []
            if function and (own[function] if function in own else self.admitted[function].compares):
                compared = list(
                    terms.instance(head, *(each.sort for each in term.arguments), term.sort).values()
                )
            if head is Operator.UNDEFINED or any(
                terms.is_function(each) for sort in compared for each in terms.sorts_within(sort)
            ):
                return FALSE
            if function and function not in total:
                is_call = head is function
                return conjunction(
                    [*parts, make(Defined(function), map(_value, term.arguments), BOOL) if is_call else FALSE]
                )
            return conjunction(
                [
                    *parts,
                    _domain(head, list(map(_value, term.arguments))) if isinstance(head, Primitive) else TRUE,
                ]
            )

        return terms.transformed(root, definedness)

    def unfolded(self, term: Term) -> Term | None:
        """What a term equals by one step of a definition, if it has one."""
        head, arguments = term.head, term.arguments
        if isinstance(head, Function) and head in self.admitted:
            return _called(self.admitted[head].body, self.admitted[head].parameters, term)
        if isinstance(head, Defined) and (admitted := self.admitted.get(head.function)):
            return (
                TRUE
                if head.function in self.total
                else _called(admitted.definedness, admitted.parameters, term)
            )
        first = arguments[0] if arguments else term
        if head is Operator.APPLY and isinstance(first.head, Constructor) and first.head.code in self.total:
            assert first.head.code
            return make(first.head.code, (*first.arguments, *arguments[1:]), term.sort)
        if head is Operator.SIZE and (
            terms.is_constructor(first.head) or first.sort in (INT, terms.CHAR, terms.DECIMAL)
        ):
            sizes = map(terms.size, first.arguments) if terms.is_constructor(first.head) else ()
            start = make(int(terms.is_constructor(first.head)), (), INT)
            return reduce(lambda total, each: make(primitive("add"), (total, each), INT), sizes, start)
        if head in (Operator.EQUAL, Operator.LESS):
            left, right = (each.head for each in arguments)
            if terms.is_constructor(left) and terms.is_constructor(right):
                if left is not right:
                    return TRUE if head is Operator.LESS and left.rank < right.rank else FALSE
                pairs = list(zip(*(each.arguments for each in arguments), strict=True))
                if head is Operator.EQUAL:
                    return conjunction(equal(*each) for each in pairs)
                return reduce(
                    lambda rest, each: conditional(equal(*each), rest, less(*each)), pairs[::-1], FALSE
                )
        return None

    # Proofs

    def _prove(self, theorem: Theorem) -> None:
        self._refute(theorem)
        self.theorems.add(formula := theorem.formula)
        if isinstance(formula.head, Defined) and (admitted := self.admitted.get(formula.head.function)):
            self.total.update(
                [formula.head.function] * (list(formula.arguments) == list(admitted.parameters))
            )

    def _refute(self, theorem: Theorem) -> None:
        if theorem.formula.sort is not BOOL or any(each.sort is not INT for each in theorem.measure):
            raise Refusal("a formula or a measure is ill sorted")
        known = Congruence()
        for each in theorem.measure:
            known.add(each)
        known.assume(theorem.formula, FALSE)
        self._follow(theorem.proof, known, theorem)

    def _follow(self, proof: Proof, known: Congruence, theorem: Theorem) -> None:
        for step in proof.steps:
            self.check_limits()
            match step:
                case Unfold(term):
                    known.assume(term, self.unfolded(term) or term)
                case Use(formula, values, sorts):
                    if formula not in self.theorems:
                        raise Refusal("a lemma has not been proved")
                    known.assume(substituted(formula, values, sorts), TRUE)
                case Induct(values):
                    lowers = is_smaller(
                        [substituted(each, values) for each in theorem.measure], theorem.measure
                    )
                    known.assume(implication(lowers, substituted(theorem.formula, values)), TRUE)
                case Have(formula, inner):
                    if formula.sort is not BOOL:
                        raise Refusal("a formula is ill sorted")
                    self._follow(inner, _assuming(known, formula, FALSE), theorem)
                    known.assume(formula, TRUE)
                case _:
                    assert_never(step)
        if known.is_contradictory:
            return
        if proof.cases is None:
            if not is_contradictory(known):
                raise Refusal("a case does not end in a contradiction")
            return
        subject, branches = proof.cases
        known.add(subject)
        if not branches or len(branches) != len(terms.constructors(subject.sort)):
            raise Refusal("a case is missing")
        for constructor, (fields, inner) in zip(terms.constructors(subject.sort), branches, strict=True):
            if terms.variables(fields) != list(fields) or not known.classes.keys().isdisjoint(fields):
                raise Refusal("the variables of a case are not new")
            self._follow(inner, _assuming(known, subject, make(constructor, fields, subject.sort)), theorem)


def is_smaller(new: Sequence[Term], old: Sequence[Term]) -> Term:
    """The formula that one measure is below another, in an order that has no endless descent."""
    whole = FALSE
    for lower, upper in reversed(list(zip(new, old, strict=True))):
        falls = conjunction([less(lower, upper), negation(less(upper, _ZERO))])
        whole = conditional(falls, TRUE, conjunction([negation(less(upper, lower)), whole]))
    return whole


def mentioned(roots: Iterable[Term]) -> dict[Function, None]:
    """The functions that these terms call, or have as values, in order."""
    return dict.fromkeys(filter(None, map(_function_of, terms.subterms(roots))))


def _function_of(term: Term) -> Function | None:
    head = term.head.function if isinstance(term.head, Defined) else term.head
    return head.code if isinstance(head, Constructor) else head if isinstance(head, Function) else None


def _assuming(known: Congruence, left: Term, right: Term) -> Congruence:
    known = known.copy()
    known.assume(left, right)
    return known


def _called(body: Term, parameters: Sequence[Term], call: Term) -> Term:
    sorts = terms.instance(call.head, *(each.sort for each in call.arguments), call.sort)
    return substituted(body, dict(zip(parameters, call.arguments, strict=True)), sorts)


def _value(root: Term) -> Term:
    """Without what is evaluated only for the sake of failing."""
    return terms.transformed(
        root,
        lambda term, parts: parts[1] if term.head is Operator.AFTER else make(term.head, parts, term.sort),
    )


def _domain(operation: Primitive, arguments: Sequence[Term]) -> Term:
    last = arguments[-1]

    def within(low: int, high: int) -> Term:
        return conjunction([less(make(low - 1, (), INT), last), less(last, make(high + 1, (), INT))])

    if operation.word in ("divide", "modulo", "divide_decimals"):
        return negation(equal(last, make(0, (), last.sort)))
    if operation.word.startswith("round"):
        return within(-MOST_PLACES, MOST_PLACES)
    return conditional(within(0, 0xD7FF), TRUE, within(0xE000, 0x10FFFF)) if operation.word == "chr" else TRUE
