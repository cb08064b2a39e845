"""Random programs that pass the checks.

    program = generate(seed)
    program.text, [goal.text for goal in program.goals]

A symbol's equations start as the leaves of a random decision tree, so they are disjoint. Some are then
dropped, and some that overlap are added under `otherwise`. A symbol calls earlier ones, and itself on a
smaller first argument, so only `spin` and `from` do not end.
"""

from dataclasses import replace
from random import Random
from typing import NamedTuple

from properties.terms import Terms, mentions
from properties.trees import (
    ANY,
    BOOL,
    COLOUR,
    INT,
    NAT,
    WITH_LITERALS,
    Equation,
    Goal,
    Invocation,
    Program,
    Symbol,
    applied,
    call,
    construct,
    constructors,
    inputs_of,
    instance,
    literal,
    outputs_of,
    substituted,
    variable,
    variables,
)

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_PARTITIONS = [("<", ">="), ("<=", ">"), ("==", "!="), ("<", "==", ">")]


def generate(seed, symbols=12, goals_per_symbol=4, sequential=False, prefix="f"):
    """With `sequential`, no symbol is meant to need fair matching, so native code covers nearly all."""
    random = Random(seed)
    generator = Generator(random, random.choice([0, 0.005, 0.02]), random.choice([0, 0, 0.02, 0.1]))
    for number in range(symbols):
        is_berry = not sequential and generator.chance(0.12)
        generator.symbols.append((generator.berry if is_berry else generator.symbol)(f"{prefix}{number}"))
    monomorphic = [each for each in generator.symbols if ANY not in each.inputs]
    goals = [generator.goal(each, monomorphic) for each in monomorphic for _ in range(goals_per_symbol)]
    random.shuffle(generator.symbols)
    return Program(generator.symbols, goals)


class Draft(NamedTuple):
    """The left part of an equation, and the variables that it gives."""

    equation: Equation
    scope: dict

    def guarded(self, *guards):
        return self._replace(equation=replace(self.equation, guards=self.equation.guards + guards))


class Generator(Terms):
    split_depths = result_depths = (1, 3)

    def symbol(self, name):
        is_polymorphic, is_relation = self.chance(0.15), self.chance(0.3)
        inputs = [self.sort(is_polymorphic) for _ in range(self.random.choice([0, 1, 1, 1, 2, 2, 2, 3, 4]))]
        inputs += [ANY] * is_polymorphic
        outputs = [self.sort(is_polymorphic) for _ in range(self.random.randint(0, 3) if is_relation else 1)]
        symbol = Symbol(name, tuple(inputs), tuple(outputs), is_relation)
        drafts = self.leaves(symbol, self.draft(symbol, 0), self.random.randint(*self.split_depths))
        self.random.shuffle(drafts)
        has_otherwise = self.chance(0.3)
        if has_otherwise or self.chance(0.1):
            del drafts[self.random.randint(1, len(drafts)) :]
        symbol.equations = [self.finished(symbol, each) for each in drafts]
        if has_otherwise:
            symbol.is_plain = False
            for depth in self.random.choice([[0], [0], [1, 0], [2, 1, 0], [2]]):
                draft = self.random.choice(self.leaves(symbol, self.draft(symbol, depth), min(depth, 1)))
                symbol.equations.append(replace(self.finished(symbol, draft), otherwise=True))
        return symbol

    def berry(self, name):
        """No argument is needed by all three equations."""
        sorts = [self.random.choice([BOOL, COLOUR, NAT, ("LIST", INT)]) for _ in range(3)]
        symbol = Symbol(name, tuple(sorts), (self.sort(),), is_plain=False)
        for turn in range(3):
            draft = self.draft(symbol, 0)
            for place in (0, 1):
                position = (turn + place) % 3
                tested = draft.equation.patterns[position]
                constructor, fields = list(constructors(sorts[position]).items())[place]
                pattern = construct(constructor, *(self.fresh(each, draft.scope) for each in fields))
                if self.chance(0.3):
                    draft = draft.guarded(Invocation((tested,), (pattern,)))
                else:
                    draft = self.refined(draft, tested.head, pattern, {})
            symbol.equations.append(self.finished(symbol, draft))
        if self.chance(0.7):
            symbol.equations.append(replace(self.finished(symbol, self.draft(symbol, 0)), otherwise=True))
        return symbol

    # Left parts

    def draft(self, symbol, depth):
        scope = {}
        return Draft(Equation(tuple(self.pattern(each, scope, depth) for each in symbol.inputs)), scope)

    def leaves(self, symbol, draft, depth):
        if depth == 0 or not draft.scope:
            return [draft]
        self.reusable, self.is_in_guard = [], True
        splits = [self.by_pattern] * 4 + [self.by_comparison, self.by_range, self.by_truth, self.by_call]
        return [
            leaf
            for part in self.random.choice(splits)(symbol, draft)
            for leaf in self.leaves(symbol, part, depth - 1 if self.chance(0.8) else 0)
        ]

    def refined(self, draft, name, pattern, fields):
        scope = {each: sort for each, sort in draft.scope.items() if each != name}
        return Draft(substituted(draft.equation, {name: pattern}), scope | fields)

    def by_pattern(self, symbol, draft):
        name, sort = self.random.choice(list(draft.scope.items()))
        is_read = name in inputs_of(draft.equation.guards)
        if sort == ANY or (is_read and mentions(sort, NAT)):
            return self.by_comparison(symbol, draft)
        symbol.is_plain &= not is_read
        if sort in WITH_LITERALS or (sort == NAT and self.chance(0.15)):
            constants = list(dict.fromkeys(self.constant(sort) for _ in range(self.random.randint(1, 3))))
            rest = draft.guarded(*(self.comparison(variable(name), "!=", each) for each in constants))
            return [*(self.refined(draft, name, each, {}) for each in constants), rest]
        parts = []
        for constructor, sorts in constructors(sort).items():
            fields = {}
            pattern = construct(constructor, *(self.fresh(each, fields) for each in sorts))
            parts.append(self.refined(draft, name, pattern, fields))
        return parts

    def comparison(self, left, operator, right):
        """One of the ways to write this guard."""
        if self.chance(0.4):
            left, operator, right = right, _MIRRORED[operator], left
        if self.chance(0.2):
            return self.truth(call(_OPPOSITE[operator], left, right), False)
        return self.truth(call(operator, left, right), True)

    def truth(self, term, holds):
        if self.chance(0.25):
            return Invocation((term,), (construct("true" if holds else "false"),))
        return Invocation((term if holds else call("not", term),))

    def by_comparison(self, symbol, draft):
        name, sort = self.random.choice(list(draft.scope.items()))
        left = variable(name) if self.chance(0.7) else self.term(sort, draft.scope, 1)
        right = self.term(sort, {} if self.chance(0.3) and not mentions(sort, ANY) else draft.scope, 1)
        symbol.is_plain &= left != right
        return [draft.guarded(self.comparison(left, each, right)) for each in self.random.choice(_PARTITIONS)]

    def by_range(self, symbol, draft):
        subject = self.term(INT, draft.scope, self.random.randint(0, 1))
        low = self.constant(INT).head
        high = low + self.random.randint(0, 3)
        above, below = (
            self.comparison(subject, ">=", literal(low)),
            self.comparison(subject, "<=", literal(high)),
        )
        both = call("&&", call(">", subject, literal(low - 1)), call("<", subject, literal(high + 1)))
        return [
            draft.guarded(self.comparison(subject, "<", literal(low))),
            draft.guarded(above, below) if self.chance(0.6) else draft.guarded(Invocation((both,))),
            draft.guarded(self.comparison(subject, ">", literal(high))),
        ]

    def by_truth(self, symbol, draft):
        condition = (
            self.operation(BOOL, draft.scope, 2) if self.chance(0.6) else self.call(BOOL, draft.scope, 1)
        )
        return [draft.guarded(self.truth(condition, holds)) for holds in (True, False)]

    def by_call(self, symbol, draft):
        """A guard with plain outputs, which is mostly taken apart at once."""
        scope = dict(draft.scope)
        guard = self.invocation(scope, 0)
        guarded = Draft(draft.equation, scope).guarded(guard)
        outputs = {name: scope[name] for name in outputs_of([guard])}
        if not outputs or self.chance(0.4):
            return [guarded]
        others = draft.scope
        return [
            Draft(part.equation, others | part.scope)
            for part in self.by_pattern(symbol, Draft(guarded.equation, outputs))
        ]

    def invocation(self, scope, pattern_depth):
        """Adds its output variables to the scope."""
        if self.symbols and self.chance(0.7):
            symbol, argument = self.random.choice(self.symbols), self.sort_in(scope)
            inputs = self.terms([instance(each, argument) for each in symbol.inputs], scope, 1)
            outputs = [
                self.pattern(instance(each, argument), scope, pattern_depth) for each in symbol.outputs
            ]
            return applied(symbol, inputs, outputs)
        sort = self.sort_in(scope)
        return Invocation((self.term(sort, scope, 2),), (self.pattern(sort, scope, pattern_depth),))

    # Right parts

    def finished(self, symbol, draft):
        equation, scope = draft.equation, dict(draft.scope)
        self.reusable, self.is_in_guard = [], False
        right_part = self.recursion(symbol, draft, scope)
        for _ in range(self.random.choice([0, 0, 1, 2, 3])):
            right_part.append(self.invocation(scope, self.random.choice([0] * 8 + [1, 2])))
        self.reusable += [(scope[name], variable(name)) for name in outputs_of(right_part)]
        results = self.terms(symbol.outputs, scope, self.random.randint(*self.result_depths))
        needed = []
        for invocation in reversed(right_part):
            if set(outputs_of([invocation])) & {*variables(results), *inputs_of(needed)}:
                needed.append(invocation)
        guards = self.shuffled(equation.guards) if self.chance(0.4) else equation.guards
        return self.renamed(Equation(equation.patterns, results, guards, self.shuffled(needed)))

    def recursion(self, symbol, draft, scope):
        """Offers calls on a smaller first argument: as terms, or as invocations of a relation."""
        if not symbol.inputs:
            return []
        first, sort = draft.equation.patterns[0], symbol.inputs[0]
        smaller = [variable(name) for name in variables(first.arguments) if scope[name] == sort]
        invocations = []
        for part in smaller:
            arguments = (part, *self.terms(symbol.inputs[1:], scope, 1))
            if symbol.is_relation:
                invocations.append(
                    applied(symbol, arguments, [self.fresh(each, scope) for each in symbol.outputs])
                )
            else:
                self.reusable += [(symbol.outputs[0], call(symbol.name, *arguments))] * 3
        if sort == INT and not symbol.is_relation and self.chance(0.5):
            arguments = (call("div", first, literal(2)), *self.terms(symbol.inputs[1:], scope, 1))
            recursive, base = call(symbol.name, *arguments), self.term(symbol.outputs[0], scope, 1)
            self.reusable.append(
                (symbol.outputs[0], call("if", call(">", first, literal(0)), recursive, base))
            )
        return invocations

    def shuffled(self, items):
        return tuple(self.random.sample(items, len(items)))

    def renamed(self, equation):
        """Equations use the same few names for different things, and `_` for some that are not read."""
        invocations = equation.guards + equation.right_part
        names = variables(equation.patterns) + outputs_of(invocations)
        read = {*variables(equation.results), *inputs_of(invocations)}
        renaming = {
            name: variable("_" if name not in read and self.chance(0.5) else f"{'xY'[number % 2]}{number}")
            for number, name in enumerate(self.shuffled(names))
        }
        return substituted(equation, renaming)

    # Goals

    def goal(self, symbol, monomorphic):
        """Only monomorphic symbols give what is printed, so its sort is never in doubt."""
        self.reusable = []
        if not symbol.is_relation and self.chance(0.8):
            return Goal({None: symbol.outputs[0]}, call(symbol.name, *self.arguments(symbol, {})))
        scope, invocations = {}, []
        for each in [*self.random.choices(monomorphic, k=self.random.choice([0, 0, 1, 2])), symbol]:
            arguments = self.arguments(each, scope)
            outputs = [self.pattern(sort, scope, int(self.chance(0.15))) for sort in each.outputs]
            if variables(outputs):
                invocations.append(applied(each, arguments, outputs))
        if not invocations:
            return Goal({None: BOOL}, self.operation(BOOL, {}, 3))
        hidden = {name: variable(f"_{name}") for name in scope if self.chance(0.15)}
        return Goal(scope, None, substituted(self.shuffled(invocations), hidden))

    def arguments(self, symbol, scope):
        hazard, self.hazard = self.hazard, self.random.choice([0, 0, 0.1 if symbol.is_plain else 0.2])
        makers = self.random.choices([self.data, self.term], k=len(symbol.inputs))
        arguments = [make(sort, scope, 2) for make, sort in zip(makers, symbol.inputs, strict=True)]
        self.hazard = hazard
        return arguments
