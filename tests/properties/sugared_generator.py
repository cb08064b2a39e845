"""Random programs in the whole language: those of `generator`, with all that is sugar for them.

How to write each form is chosen last, for each equation by itself.
"""

from dataclasses import replace
from fractions import Fraction
from random import Random

from properties.generator import Draft, Generator
from properties.sugared_terms import SugaredTerms, function_sort, holds_functions
from properties.trees import (
    ANY,
    BINDERS,
    BOOL,
    DECIMAL,
    FIELD_NAMES,
    INT,
    SUGARED_LIBRARY,
    TUPLES,
    Equation,
    Goal,
    Invocation,
    Program,
    Symbol,
    Term,
    applied,
    call,
    construct,
    constructors,
    inputs_of,
    instance,
    list_of,
    literal,
    patterns_of,
    substituted,
    subterms,
    terms_of,
    variable,
    variables,
)

# A goal with one of these, or a predicate, extends the program, and so needs a C compilation of its own.
_EXTENDING = {*BINDERS, "function", "maker", "apply", "update"}
_HIDDEN_FUNCTIONS = ("map", "fold", "take", "sum", "abs", "round", "just", "item", "member")


def generate_sugared(seed, symbols=8, goals_per_symbol=3, prefix="f", is_small=False, has_plain_goals=False):
    """With `has_plain_goals`, a goal that would extend the program is one of its constants."""
    random = Random(seed)
    generator = SugaredGenerator(random, random.choice([0, 0, 0.005, 0.02]), random.choice([0, 0, 0.05, 0.3]))
    if is_small:
        generator.split_depths, generator.result_depths = (0, 1), (1, 2)
    for number in range(symbols):
        make = random.choices([generator.symbol, generator.predicate, generator.stream], [14, 1, 1])[0]
        generator.symbols.append(replace(make(f"{prefix}{number}"), has_aliases=generator.chance(0.3)))
    program = Program(list(generator.symbols), [], SUGARED_LIBRARY)
    tests = {symbol.name for symbol in program.symbols if symbol.is_predicate}
    for symbol in generator.symbols:
        for _ in range(goals_per_symbol if symbol.inputs else min(goals_per_symbol, 1)):
            sort, equation = generator.observation(symbol)
            (term,) = equation.results
            is_extending = any(each.kind in _EXTENDING or each.head in tests for each in subterms([term]))
            if symbol.is_relation or ANY in symbol.inputs or (has_plain_goals and is_extending):
                name = f"{prefix}goal{len(program.goals)}"
                program.symbols.append(Symbol(name, (), (sort,), equations=[equation]))
                term = call(name)
            program.goals.append(Goal({None: sort}, term))
    random.shuffle(program.symbols)
    return program


class SugaredGenerator(SugaredTerms, Generator):
    def predicate(self, name):
        inputs = [self.sort() for _ in range(self.random.randint(1, 2))]
        self.reusable, self.is_in_guard, scope = [], False, {}
        patterns = tuple(self.pattern(each, scope, 1) for each in inputs)
        self.is_in_goal = True
        body = self.random.choice([self.search, self.operation])(BOOL, scope, 2)
        self.is_in_goal = False
        clause = self.styled(Equation(patterns, (body,)))
        others = Equation((variable("_"),) * len(inputs), (construct("false"),), otherwise=True)
        return Symbol(name, tuple(inputs), (BOOL,), equations=[clause, others], is_predicate=True)

    def stream(self, name):
        """A constant that is made of itself."""
        self.reusable, self.is_in_guard, item = [], False, self.sort(depth=1)
        later = call("map", self.function(function_sort(item, item), {}, 1), call(name))
        items = list_of([self.term(item, {}, 1)], call("take", literal(self.random.randint(1, 4)), later))
        return Symbol(name, (), (("LIST", item),), equations=[self.styled(Equation((), (items,)))])

    # Left parts

    def by_pattern(self, symbol, draft):
        """Two lambdas are one term only if they read the same variables, so those are not taken apart."""
        name, sort = self.random.choice(list(draft.scope.items()))
        if sort == ANY or sort[0] == "->" or name in inputs_of(draft.equation.guards):
            return [draft]
        others = {each: its_sort for each, its_sort in draft.scope.items() if each != name}
        parts = super().by_pattern(symbol, Draft(draft.equation, {name: sort}))
        return [Draft(part.equation, others | part.scope) for part in parts]

    def by_comparison(self, symbol, draft):
        if any(map(holds_functions, draft.scope.values())):
            return self.by_truth(symbol, draft)
        return super().by_comparison(symbol, draft)

    def by_range(self, symbol, draft):
        if self.chance(0.3):
            return super().by_range(symbol, draft)
        subject = self.term(
            self.random.choice([DECIMAL, DECIMAL, INT]), draft.scope, self.random.randint(0, 1)
        )
        low = self.constant(DECIMAL)
        high = literal(low.head + Fraction(self.random.choice([0, 1, 50, 100, 250]), 100))
        return [
            draft.guarded(self.comparison(subject, "<", low)),
            draft.guarded(self.comparison(subject, ">=", low), self.comparison(subject, "<=", high)),
            draft.guarded(self.comparison(subject, ">", high)),
        ]

    # Right parts

    def finished(self, symbol, draft):
        self.declared = variables(draft.equation.patterns)
        equation, hidden = super().finished(symbol, draft), self.random.choice(_HIDDEN_FUNCTIONS[:-1])
        names = [name for name in variables(equation.patterns) if name != "_"]
        if names and self.chance(0.3) and all(each.head != hidden for each in subterms(terms_of(equation))):
            equation = substituted(equation, {self.random.choice(names): variable(hidden)})
        return self.styled(equation)

    def styled(self, equation):
        """The same equation, with a way chosen to write each form."""
        outer = sorted(set(variables(terms_of(equation))) - {"_"})

        def each(terms, is_in_guard=False):
            return tuple(self.styled_term(term, outer, is_in_guard) for term in terms)

        def invocations(old, is_in_guard):
            return tuple(
                Invocation(each(one.inputs, is_in_guard), each(one.outputs, is_in_guard), one.relation)
                for one in old
            )

        guards, right_part = invocations(equation.guards, True), invocations(equation.right_part, False)
        return Equation(each(equation.patterns), each(equation.results), guards, right_part)

    def styled_term(self, term, outer, is_in_guard):
        if term.kind == "literal" and term.head.__class__ is Fraction and term.head.denominator == 1:
            return literal(int(term.head)) if not is_in_guard and self.chance(0.4) else term
        if not term.arguments:
            return term
        if term.kind == "lambda":
            term = self.with_other_parameters(term, outer)
            outer = [*outer, *(name for name in variables(patterns_of(term)) if name != "_")]
        parts = tuple(self.styled_term(each, outer, is_in_guard) for each in term.arguments)
        labels = term.labels
        if term.kind == "constructor" and term.head in TUPLES.values() and self.chance(0.8):
            labels = tuple(range(len(parts)))
        elif term.kind == "constructor" and term.head in FIELD_NAMES and self.chance(0.6):
            fields = zip(FIELD_NAMES[term.head], parts, strict=True)
            labels = self.shuffled([name for name, part in fields if part != variable("_")])
        return Term(term.kind, term.head, parts, labels)

    def with_other_parameters(self, function, outer):
        """Some hide a variable. Those that are not functions may hide a declared name, and leave its calls.

        A function must not: where nothing else shows its sort, a call of it means the declared one.
        """
        for name in variables(patterns_of(function)):
            parts = subterms(function.arguments)
            is_function = self.variable_sorts[name][0] == "->"
            taken = {each.head for each in parts if is_function or each.kind != "call"}
            taken.update(_HIDDEN_FUNCTIONS if is_function else ())
            if name not in variables(function.arguments[-1:]) and self.chance(0.5):
                new = "_"
            elif self.chance(0.3):
                new = self.random.choice(outer if outer and self.chance(0.5) else _HIDDEN_FUNCTIONS)
            else:
                new = f"{name}{self.random.choice('abc')}"
            if new == "_" or new not in taken:
                function = substituted(function, {name: variable(new)})
        return function

    # Goals

    def observation(self, symbol):
        """A sort that can be printed, and the equation of a constant of that sort which calls the symbol."""
        self.reusable, self.is_in_guard, scope = [], False, {}
        argument = self.sort()
        inputs, outputs = (
            [instance(each, argument) for each in sorts] for sorts in (symbol.inputs, symbol.outputs)
        )
        arguments = [
            self.data(each, {}, 1) if self.chance(0.85) else self.term(each, {}, 1) for each in inputs
        ]
        if not symbol.is_relation:
            term, sort = self.observed(call(symbol.name, *arguments), outputs[0])
            return sort, self.styled(Equation((), (term,)))
        results = [self.fresh(each, scope) for each in outputs]
        term, sort = self.together(results, outputs)
        invocations = (applied(symbol, arguments, results),)
        return sort, self.styled(Equation((), (term,), *(((), invocations) if results else (invocations,))))

    def observed(self, term, sort):
        """A term that calls the functions in this one, and its sort."""
        if not holds_functions(sort):
            return term, sort
        if sort[0] == "->":
            arguments = [self.data(each, {}, 0) for each in sort[1:-1]]
            return self.observed(Term("apply", "", (term, *arguments)), sort[-1])
        if sort[0] == "LIST":
            body, result = self.observed(item := self.fresh(sort[1], {}), sort[1])
            return call("map", Term("lambda", "", (item, body)), term), ("LIST", result)
        name, sorts = max(constructors(sort).items(), key=lambda case: len(case[1]))
        body, result = self.together(fields := [self.fresh(each, {}) for each in sorts], sorts)
        return Term("apply", "", (Term("lambda", "", (construct(name, *fields), body)), term)), result

    def together(self, terms, sorts):
        parts = list(map(self.observed, terms, sorts))
        if len(parts) < 2:
            return parts[0] if parts else (construct("true"), BOOL)
        family = list(TUPLES)[len(parts) - 2]
        terms, sorts = zip(*parts, strict=True)
        return construct(TUPLES[family], *terms), (family, *sorts)
