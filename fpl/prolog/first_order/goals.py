"""GOAL-COMPILE and GET-MODE-PATTERN (Sato and Tamaki 1989, section 4.2).

`∀y (p(x, y) → F)` becomes a call of p's closure predicate, with a continuation term that stands for F:

    one_two(L) :- all([Y], (mem(Y, L) -> (Y = 1 ; Y = 2))).

    one_two(L) :- mem_all(L, one_two_rest).
    mem_all(In, _) :- In \\= [_|_].
    mem_all([Y|V], C) :- mem_then(C, Y), mem_all(V, C).
    mem_then(one_two_rest, Y) :- Y = 1 ; Y = 2.

A variable is *known* if it is free in the implication, or an earlier conjunct gave it a value. The other
variables of an antecedent are the universal ones. They never exist unbound at run time.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from fpl.base.source import Span
from fpl.core.clauses import (
    Clause,
    Compound,
    Indicator,
    Term,
    Variable,
    joined,
    list_term,
    operands,
    variables,
)
from fpl.core.unification import renamed, solve
from fpl.prolog.first_order import formulas
from fpl.prolog.first_order.closures import Factor, Mode, define_closure
from fpl.prolog.first_order.equality import disequation, instance_test, together
from fpl.prolog.first_order.formulas import (
    ALL,
    EXIST,
    FAIL,
    TRUE,
    call,
    conditional,
    conjunction,
    conjuncts,
    free_variables,
    is_atom,
    parts,
)
from fpl.prolog.first_order.output import GeneratedClauses, place
from fpl.prolog.first_order.purity import ARITHMETIC_TESTS, FUNCTIONS, TESTS, TYPE_TESTS, Definitions, Purity
from fpl.prolog.first_order.scheduling import Implication, instantiation_check, mode_error, needed, scheduled


@dataclass(slots=True)
class _Closure:
    name: str
    continuation: str


class GoalCompiler:
    def __init__(self, definitions: Definitions, output: GeneratedClauses, guarded: bool) -> None:
        self.definitions = definitions
        self.output = output
        self.guarded = guarded
        self.queue: deque[Callable[[], None]] = deque()  # the paper's Γ
        self._closures: dict[Mode, _Closure] = {}  # the paper's Π
        self._continuations: set[str] = set()
        self._elements: Indicator | None = None

    def positive(self, formula: Term, owner: str) -> Term:
        """The goal that proves a formula."""
        if not isinstance(formula, Compound):  # a goal that is known only at run time
            return formula
        name, arguments = formula.indicator, formula.arguments
        if name == ALL:
            if cut := next((each for each in formulas.subgoals(formula, ()) if is_atom(each, "!")), None):
                hint = "use once/1, or move the cut into a predicate of its own"
                raise formulas.refusal(cut.span, "a cut has no meaning within a quantifier", hint)
            known = frozenset(free_variables(formula))
            return self.implies(
                Implication(conjuncts(arguments[1]), arguments[2], known, owner, formula.span)
            )
        if name == EXIST:
            return self.positive(arguments[1], owner)
        if name == (",", 2):
            return conjunction(*(self.positive(each, owner) for each in operands(formula, ",")))
        compiled = list(arguments)
        for at in () if name in self.definitions.own else formulas.GOAL_ARGUMENTS.get(name, ()):
            goal = arguments[at]
            compiled[at] = self.positive(goal, owner)
            is_grouping = formula.name in ("bagof", "setof", "^") and not parts(goal, "^", 2)
            if is_grouping and formulas.is_quantified(goal, self.definitions.own):
                compiled[at] = self._atom(compiled[at], free_variables(goal), owner, formula.span)
        return call(formula.name, *compiled, span=formula.span)

    def implies(self, whole: Implication) -> Term:
        """The goal that proves the consequent for every answer of the antecedent."""
        if not whole.antecedent:  # case 1
            if unknown := whole.unknown(whole.consequent):
                raise mode_error(whole, unknown[0], None)
            return self.positive(whole.consequent, whole.owner)
        goal, *others = scheduled(whole, self.definitions)  # case 3
        rest = replace(whole, antecedent=others)
        name, arguments = goal.indicator, goal.arguments
        if name in self.definitions.clauses:
            is_opaque = self.definitions.purity(goal) == Purity.OPAQUE
            return self._collected(goal, rest) if is_opaque else self._closure_call(goal, rest)
        if unknown := needed(goal, rest, self.definitions):
            raise mode_error(whole, unknown[0], goal)
        if name in (("fail", 0), ("false", 0)):  # case 2-1
            return TRUE
        if name in (("=", 2), ("==", 2)):
            return self._equation(goal, rest)
        if name == ("\\==", 2):
            return self._negative(formulas.universal([], call("=", *arguments), FAIL, goal.span), rest)
        if name == ALL:
            return self._negative(goal, rest)
        if branches := formulas.conditional_parts(goal):
            if not self.definitions.is_test(branches[0]):
                return self._collected(goal, rest)
            condition, then, otherwise = branches
            refuted = renamed(
                formulas.universal(rest.unknown(condition), condition, FAIL, goal.span), rest.known
            )
            return self._disjunction([call(",", condition, then), call(",", refuted, otherwise)], goal, rest)
        if name == (";", 2) and not parts(arguments[0], "*->", 2):
            return self._disjunction(formulas.alternatives(goal), goal, rest)
        return self._built_in(goal, rest)

    def _closure_call(self, goal: Compound, rest: Implication) -> Term:
        """Case 2-2."""
        arguments, read = goal.arguments, set(rest.read())
        inputs = [at for at, each in enumerate(arguments) if not rest.unknown(each)]
        outputs = [
            at
            for at, each in enumerate(arguments)
            if at not in inputs
            and (
                not isinstance(each, Variable)
                or each in read
                or each in variables(*arguments[:at], *arguments[at + 1 :])
            )
        ]
        # If all that is left is to hand the outputs on, the continuation is passed as it is: no f(f(...)).
        then = rest.consequent
        assert isinstance(then, Compound)
        places = {arguments[at]: at for at in outputs if isinstance(arguments[at], Variable)}
        is_last = not rest.antecedent and then.name in self._continuations
        is_passed = is_last and len(places) == len(outputs) == len(then.arguments) - 1
        is_passed = is_passed and set(places) == set(then.arguments[1:])
        if is_passed:
            outputs = [places[each] for each in then.arguments[1:]]
        closure = self._closure(Mode(goal.indicator, tuple(inputs), tuple(outputs)), goal, rest)
        if is_passed:
            self.output.merge(closure.continuation, then.name)
            continuation = then.arguments[0]
        else:
            continuation = self._continuation(closure, [arguments[at] for at in outputs], goal, rest)
        return call(closure.name, *(arguments[at] for at in inputs), continuation, span=goal.span)

    def _continuation(
        self, closure: _Closure, outputs: list[Term], goal: Compound, rest: Implication
    ) -> Term:
        """A new continuation term. Its clause is queued (step 3, case 2)."""
        saved = [each for each in dict.fromkeys([*variables(*outputs), *rest.read()]) if each in rest.known]
        term = call(self.output.name(rest.owner, "rest"), *saved)
        values = [Variable(each.name if isinstance(each, Variable) else "Out") for each in outputs]
        equation = call("=", list_term(values), list_term(outputs), span=goal.span)
        body = replace(rest, antecedent=[equation, *rest.antecedent], known=frozenset([*saved, *values]))
        head = call(closure.continuation, term, *values)
        self.queue.append(lambda: self.output.add(head, self.implies(body), goal.span))
        return term

    def _closure(self, mode: Mode, goal: Compound, caller: Implication) -> _Closure:
        if mode not in self._closures:
            name = mode.predicate.name
            then = self.output.name(name, "then", f"Continuation of {mode}: what must hold of an answer.")
            origin = f"Closure of {mode}{place(caller.origin)}: the continuation holds of every answer."
            closure = self._closures[mode] = _Closure(self.output.name(name, "all", origin), then)
            self._continuations.add(then)
            self.queue.append(lambda: self._define(mode, closure, goal, caller))
        return self._closures[mode]

    def _define(self, mode: Mode, closure: _Closure, goal: Compound, caller: Implication) -> None:
        """Step 3, case 1: unfold the universal continuation form."""
        continuation = Variable("C")
        is_own = mode.predicate in self.definitions.own
        is_library = not is_own and mode.predicate not in self.definitions.extensions
        span = caller.site or goal.span
        if mode.predicate == ("between", 3) and not is_own:
            low, high, following = Variable("Low"), Variable("High"), Variable("Next")
            step = conjunction(
                call(closure.continuation, continuation, *[low][: len(mode.outputs)]),
                call("is", following, call("+", low, 1)),
                call(closure.name, following, high, continuation),
            )
            body = conditional(call("between", low, high, low, span=span), step, TRUE)
            self.output.add(call(closure.name, low, high, continuation), body, span)
            return
        factors = []
        for clause in self.definitions.clauses[mode.predicate]:
            head, body = clause.head, clause.body
            if (is_own or is_library) and not is_atom(body, "true"):
                body = formulas.formula_of(clause, self.definitions.own, is_logical=True)
            patterns = [head.arguments[at] for at in mode.inputs]
            then = call(closure.continuation, continuation, *(head.arguments[at] for at in mode.outputs))
            known = frozenset([continuation, *variables(*patterns)])
            site = span if is_library else None
            unfolded = Implication(conjuncts(body), then, known, head.name, caller.origin, (mode, goal), site)
            factors.append(Factor(patterns, self.implies(unfolded)))
        define_closure(self.output, closure.name, mode, factors, continuation, self.guarded, span)

    def _equation(self, goal: Compound, rest: Implication) -> Term:
        """∀y (s = t → F) is ∀y (s ≠ t) ∨ ∃y (s = t ∧ F), and just one of the two can succeed."""
        solved = solve(goal.arguments[0], goal.arguments[1], rest.known)
        if solved is None:
            return TRUE
        values, subjects, patterns = solved
        known, read = rest.known | set(variables(*patterns)), set(rest.read())
        built = {
            each: value
            for each, value in values.items()
            if each in read and not isinstance(value, Variable) and known.issuperset(variables(value))
        }
        after = rest.substituted({each: value for each, value in values.items() if each not in built})
        then = self.implies(replace(after, known=known | set(built)))
        if is_atom(then, "true"):
            return TRUE
        then = conjunction(*(call("=", each, value) for each, value in built.items()), then)
        if not subjects:
            return then
        differs = disequation(subjects, patterns, rest.known, self.guarded, rest.site or goal.span)
        equal = call("=", together(subjects), together(patterns))
        if is_atom(then, "fail"):
            return differs
        return (
            conditional(differs, TRUE, conjunction(equal, then))
            if self.guarded
            else conditional(equal, then, TRUE)
        )

    def _negative(self, goal: Compound, rest: Implication) -> Term:
        """Case 4: ∀z (B → C) → F is ∃z (B ∧ ¬C) ∨ F.

        Once the left side has held without binding anything, other proofs would only repeat the answer.
        """
        _, antecedent, consequent = goal.arguments
        free, owner = free_variables(goal), rest.owner
        inner = Implication(conjuncts(antecedent), consequent, frozenset(free), owner, rest.origin)
        then = self.implies(rest)
        if is_atom(then, "true"):
            return TRUE
        goals: list[Term] = []
        while inner.antecedent:
            first, *others = scheduled(inner, self.definitions)
            inner = replace(inner, antecedent=others)
            if unknown := needed(first, inner, self.definitions):
                raise mode_error(inner, unknown[0], first)
            if self.definitions.purity(first) > Purity.LOGICAL:
                inputs = [each for each in free_variables(first) if each in inner.known]
                goals += conjuncts(instantiation_check(first, inputs))
            goals.append(first)
            inner = inner.knowing(first)
        if not is_atom(consequent, "fail"):
            goals.append(formulas.universal([], consequent, FAIL, goal.span))
        elif len(goals) == 1 and (sides := parts(goals[0], "=", 2)):
            solved = solve(sides[0], sides[1], rest.known)
            if solved is None or not solved.subjects:
                return then if solved is None else TRUE
            equal = call("=", together(solved.subjects), together(solved.patterns))
            if is_atom(then, "fail"):
                return equal
            is_equal = instance_test(solved.subjects, solved.patterns, rest.known)
            return conditional(is_equal, TRUE, call(";", equal, then))
        refutation = self.positive(joined(goals, ",", "true"), owner)
        if not free:
            return conditional(refutation, TRUE, then)
        refutation = self._atom(refutation, free, owner, goal.span)
        then = self._atom(then, [each for each in rest.read() if each in rest.known], owner, goal.span)
        either = refutation if is_atom(then, "fail") else call(";", refutation, then)
        return conditional(call("ground", together(free)), conditional(refutation, TRUE, then), either)

    def _atom(self, goal: Term, shared: Sequence[Variable], owner: str, span: Span | None) -> Term:
        """The goal in a form that may be written twice."""
        is_small = isinstance(goal, Compound) and goal.indicator not in formulas.GOAL_ARGUMENTS
        if is_small and set(shared).issuperset(variables(goal)):
            return goal
        return self.output.named(goal, shared, owner, "holds", span)

    def _disjunction(self, branches: list[Term], goal: Compound, rest: Implication) -> Term:
        """Each branch in turn. Unless what follows is one atom, they become the clauses of a predicate."""
        then = rest.consequent
        if (
            not rest.antecedent
            and isinstance(then, Compound)
            and then.indicator not in formulas.GOAL_ARGUMENTS
        ):
            copies = [parts(renamed(call("->", each, then), rest.known), "->", 2) for each in branches]
            return conjunction(
                *(self.implies(replace(rest, antecedent=conjuncts(a), consequent=b)) for a, b in copies)
            )
        visible = rest.known | set(rest.read())
        shared = [each for each in free_variables(goal) if each in visible]
        head = call(self.output.name(rest.owner, "or"), *shared, span=goal.span)
        self.definitions.extend(head.indicator, [formulas.clause_of(head, each) for each in branches])
        return self._closure_call(head, rest)

    def _built_in(self, goal: Compound, rest: Implication) -> Term:
        name, arguments = goal.indicator, goal.arguments
        if name in TESTS:
            compared = [] if name in ARITHMETIC_TESTS else variables(goal)  # arithmetic raises its own error
            if name in TYPE_TESTS:
                tested = arguments[0]
                check = instantiation_check(goal, [tested] if isinstance(tested, Variable) else [], "nonvar")
            else:
                check = instantiation_check(goal, compared)
            return conjunction(check, conditional(goal, self.implies(rest), TRUE))
        if name == ("between", 3) and rest.unknown(arguments[2]):
            return self._closure_call(goal, rest)
        if name == ("is", 2):
            value = Variable("Value")
            equation = call("=", value, arguments[0], span=goal.span)
            evaluation = call("is", value, arguments[1], span=goal.span)
            return conjunction(evaluation, self._equation(equation, rest.knowing(value)))
        if (name in FUNCTIONS or name in self.definitions.tests) and not rest.unknown(*arguments[:-1]):
            value = Variable("Value")
            then = self._equation(call("=", value, arguments[-1], span=goal.span), rest.knowing(value))
            inputs = variables(*arguments[:-1])
            check = instantiation_check(goal, inputs)
            if name == ("length", 2) and inputs:
                check = instantiation_check(goal, arguments[:1], "is_list")
            function = call(goal.name, *arguments[:-1], value, span=goal.span)
            return conjunction(check, conditional(function, then, TRUE))
        return self._collected(goal, rest)

    def _collected(self, goal: Compound, rest: Implication) -> Term:
        """A goal that cannot be unfolded is run, on ground inputs, and must give ground answers."""
        check = instantiation_check(goal, [each for each in free_variables(goal) if each in rest.known])
        read = set(rest.read())
        outputs = [each for each in rest.unknown(goal) if each in read]
        run = renamed(call("-", together(outputs), self.positive(goal, rest.owner)), rest.known)
        template, search = parts(run, "-", 2)
        if not outputs:
            return conjunction(check, conditional(search, self.implies(rest), TRUE))
        answers = Variable("Answers")
        each = call(self._element_predicate().name, together(outputs), answers, span=goal.span)
        return conjunction(
            check,
            call("findall", template, search, answers, span=goal.span),
            instantiation_check(goal, [answers]),
            self._closure_call(each, rest.knowing(answers)),
        )

    def _element_predicate(self) -> Indicator:
        """`member/2` under a name that the program cannot hide."""
        if self._elements is None:
            name = self.output.name("answer", "list")
            item, tail = Variable("Answer"), Variable("Answers")
            first = Clause(call(name, item, list_term([item], tail)), TRUE)
            later = Clause(call(name, item, list_term([Variable("_")], tail)), call(name, item, tail))
            self._elements = first.head.indicator
            self.definitions.extend(self._elements, [first, later])
        return self._elements
