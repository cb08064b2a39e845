"""Random terms with functions as values, records, tuples, decimals and comprehensions."""

from fractions import Fraction
from functools import cache

from properties.terms import Terms
from properties.trees import (
    ANY,
    BOOL,
    COMPARISONS,
    DECIMAL,
    FIELD_NAMES,
    INT,
    ITEM,
    PET,
    RULE,
    Term,
    call,
    construct,
    constructors,
    instance,
    literal,
    variable,
    variables,
)

ROUNDINGS = ("round", "round_even", "round_down", "round_up")
_SMALL_DECIMALS = [
    Fraction(each)
    for each in [
        "0",
        "0",
        "1",
        "2",
        "3",
        "-1",
        "0.5",
        "-0.5",
        "2.5",
        "-2.5",
        "0.1",
        "0.25",
        "4.99",
        "1.005",
        "-0.125",
        "10",
    ]
]
_MIXED = [(DECIMAL, DECIMAL), (DECIMAL, INT), (INT, DECIMAL)]


def function_sort(*sorts):
    return "->", *sorts


@cache
def holds_functions(sort):
    return sort[0] in ("->", "RULE") or any(map(holds_functions, sort[1:]))


@cache
def fields_of(sort):
    """Those that every constructor has, with their sorts."""
    each = [
        set(zip(FIELD_NAMES.get(name, ()), sorts, strict=False)) for name, sorts in constructors(sort).items()
    ]
    return sorted(set.intersection(*each)) if each else []


class SugaredTerms(Terms):
    hazards = ("spin", *["missing"] * 9)
    # The variables whose sorts a declaration gives.
    declared = ()
    # In a goal, a bare name is a new variable unless its place shows that it is a function.
    is_in_goal = False

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.variable_sorts = {}

    def fresh(self, sort, scope):
        made = super().fresh(sort, scope)
        self.variable_sorts[made.head] = sort
        return made

    def sort(self, is_polymorphic=False, depth=2):
        if depth and self.chance(0.4):
            family, count = self.random.choice(
                [("LIST", 1)] * 4
                + [("->", 2)] * 3
                + [("->", 3), ("PAIR", 2), ("PAIR", 2), ("TRIPLE", 3), ("CELL", 1), ("MAYBE", 1)]
            )
            return family, *(self.sort(is_polymorphic, depth - 1) for _ in range(count))
        if self.chance(0.5 if is_polymorphic else 0.12):
            return super().sort(is_polymorphic, 0)
        return self.random.choice([INT] * 5 + [DECIMAL] * 5 + [BOOL, BOOL, ITEM, ITEM, PET, PET, RULE])

    def comparable_sort(self, scope):
        sort = self.sort_in(scope)
        return DECIMAL if holds_functions(sort) else sort

    def constant(self, sort):
        if sort != DECIMAL:
            return super().constant(sort)
        choice = self.random.choice
        if not self.chance(self.largeness):
            return literal(choice(_SMALL_DECIMALS))
        units = choice([1, 10**9, 10**18, 2**31, 2**32, 2 ** self.random.randint(52, 64)]) + choice(
            [-1, 0, 1]
        )
        return literal(Fraction(choice([1, -1]) * units, 10 ** choice([0, 0, 1, 2, 2, 9, 15, 18, 19, 32])))

    def pattern(self, sort, scope, depth):
        return super().pattern(sort, scope, 0 if sort[0] == "->" else depth)

    def term(self, sort, scope, depth):
        """Prefers to call and to take apart the variables that it has."""
        if scope and self.chance(0.5):
            name, its_sort = self.random.choice(list(scope.items()))
            if depth >= 0 and its_sort[0] == "->" and its_sort[-1] == sort:
                return Term("apply", "", (variable(name), *self.terms(its_sort[1:-1], scope, depth - 1)))
            for field, field_sort in fields_of(its_sort):
                if field_sort == sort and (field != "size" or name in self.declared):
                    return Term("field", field, (variable(name),))
        return super().term(sort, scope, depth)

    def data(self, sort, scope, depth):
        if sort[0] != "->":
            return super().data(sort, scope, depth)
        return (self.lambda_ if self.is_in_goal else self.function)(sort, scope, depth)

    # Functions

    def function(self, sort, scope, depth):
        names = [term for term, inputs in self.names(sort[-1], sort[1]) if inputs == sort[1:-1]]
        if names and self.chance(0.5):
            return self.random.choice(names)
        return self.lambda_(sort, scope, depth)

    def lambda_(self, sort, scope, depth):
        inner = dict(scope)
        patterns = [self.parameter(each, inner) for each in sort[1:-1]]
        own = {name: inner[name] for name in variables(patterns)}
        is_closed = self.chance(0.2) and ANY not in scope.values()
        return Term("lambda", "", (*patterns, self.term(sort[-1], own if is_closed else inner, depth)))

    def parameter(self, sort, scope):
        """Mostly a pattern that cannot fail."""
        cases = list(constructors(sort).items())
        if len(cases) == 1 and self.chance(0.6):
            return construct(cases[0][0], *(self.parameter(each, scope) for each in cases[0][1]))
        return self.pattern(sort, scope, int(self.chance(0.06)))

    def names(self, output, other):
        """The functions and constructors that give this sort, with their inputs. Some take the `other`."""
        found = [
            (each.name, each.inputs, each.outputs[0])
            for each in self.symbols
            if each.inputs and not each.is_relation
        ]
        found = [
            (name, tuple(instance(each, other) for each in inputs))
            for name, inputs, result in found
            if instance(result, other) == output
        ]
        if output in (INT, DECIMAL):
            operands = _MIXED if output == DECIMAL else [(INT, INT)]
            found += [(name, each) for name in "+-*" for each in operands]
            found += [("abs", (output,)), ("sum", (("LIST", output),)), ("max", (output, output))]
        if output == INT:
            found += [("floor", (DECIMAL,)), ("ceiling", (DECIMAL,)), ("length", (("LIST", other),))]
        elif output == DECIMAL:
            found += [("decimal", (INT,)), *(("/", each) for each in [*_MIXED, (INT, INT)])]
        elif output == BOOL:
            compared = [*_MIXED, *[(other, other)] * (not holds_functions(other))]
            found += [(name, self.random.choice(compared)) for name in COMPARISONS]
            found += [("&&", (BOOL, BOOL)), ("||", (BOOL, BOOL))]
        elif output[0] == "LIST":
            found += [("++", (output, output)), ("take", (INT, output))]
        makers = [(name, fields) for name, fields in constructors(output).items() if fields and name != "[|]"]
        return [
            (Term(kind, name), inputs)
            for kind, each in (("function", found), ("maker", makers))
            for name, inputs in each
        ]

    def inputs_for(self, output, scope, count):
        """Often those of a function that has a name."""
        named = [inputs for _, inputs in self.names(output, self.sort_in(scope)) if len(inputs) == count]
        return (
            self.random.choice(named)
            if named and self.chance(0.4)
            else [self.sort_in(scope) for _ in range(count)]
        )

    def application(self, sort, scope, depth):
        if sort in (BOOL, DECIMAL) and self.chance(0.2):
            name, inputs = ("test", [INT]) if sort == BOOL else ("rate", [DECIMAL, INT])
            function = Term("field", name, (self.term(RULE, scope, depth - 1),))
        else:
            inputs = self.inputs_for(sort, scope, self.random.choice([1, 1, 1, 2, 2, 3]))
            function = self.term(function_sort(*inputs, sort), scope, depth - 1)
        return Term("apply", "", (function, *self.terms(inputs, scope, depth - 1)))

    def on_lists(self, sort, scope, depth):
        item = self.random.choice([sort, self.sort_in(scope)])
        items = ("LIST", item)
        options = [("fold", function_sort(sort, item, sort), sort, items)] * 2
        options += [("fold_right", function_sort(item, sort, sort), sort, items)]
        if sort == BOOL:
            options += [(name, function_sort(item, BOOL), items) for name in ("any", "all")]
        elif sort == INT:
            options += [("count", function_sort(item, BOOL), items)]
        elif sort[0] == "LIST":
            (one,), two = self.inputs_for(sort[1], scope, 1), self.inputs_for(sort[1], scope, 2)
            options += [("map", function_sort(one, sort[1]), ("LIST", one))] * 6
            options += [
                (name, function_sort(sort[1], BOOL), sort)
                for name in ["filter"] * 4 + ["take_while", "drop_while"]
            ]
            options += [("zip_with", function_sort(*two, sort[1]), *(("LIST", each) for each in two))]
            options += [
                ("flat_map", function_sort(item, sort), items),
                ("iterate", function_sort(sort[1], sort[1]), sort[1]),
            ]
        name, function, *others = self.random.choice(options)
        given = (
            self.term(function, scope, depth - 1)
            if self.chance(0.4)
            else self.function(function, scope, 1 if depth > 1 else self.random.randint(0, 1))
        )
        term = call(name, given, *self.terms(others, scope, depth - 1))
        return call("take", literal(self.random.randint(0, 4)), term) if name == "iterate" else term

    # Other operations

    def operation(self, sort, scope, depth):
        options = [self.application, self.on_lists, self.field, self.plain_operation]
        if sort in (DECIMAL, INT, BOOL):
            options += [self.on_decimals] * (8 if sort == DECIMAL else 2) + [self.plain_operation] * 2 * (
                sort != DECIMAL
            )
        if sort == BOOL or sort[0] == "LIST":
            options += [self.search, *[self.on_lists] * 3 * (sort != BOOL)]
        if FIELD_NAMES.keys() & constructors(sort):
            options += [self.update] * 4
        return self.random.choice(options)(sort, scope, depth)

    def plain_operation(self, sort, scope, depth):
        if holds_functions(sort):
            return call("if", *self.terms([BOOL, sort, sort], scope, depth - 1))
        return super().operation(sort, scope, depth)

    def on_decimals(self, sort, scope, depth):
        choice = self.random.choice
        if sort == BOOL:
            options = [(choice(COMPARISONS), *choice(_MIXED))]
        elif sort == INT:
            options = [("floor", DECIMAL), ("ceiling", DECIMAL)]
        elif self.chance(0.2):
            places = choice([0, 0, 1, 2, 2, -1, 3, *([17, 18, 19, -18, -19] if self.largeness else [])])
            return call(choice(ROUNDINGS), self.term(DECIMAL, scope, depth - 1), literal(places))
        else:
            options = [(name, *choice(_MIXED)) for name in "++--**/"] + [("/", INT, INT), ("decimal", INT)]
            options += [(choice(["negate", "abs"]), DECIMAL), (choice(["sum", "product"]), ("LIST", DECIMAL))]
        name, *operands = choice(options)
        return call(name, *self.terms(operands, scope, depth - 1))

    def field(self, sort, scope, depth):
        records = (ITEM, PET, RULE, ("CELL", sort))
        name, record_sort = self.random.choice(
            [(name, record) for record in records for name, each in fields_of(record) if each == sort]
        )
        # Two sorts have a `size`, so there the record must show which.
        make = self.random.choice([self.data, self.update]) if name == "size" else self.term
        return Term("field", name, (make(record_sort, scope, depth - 1),))

    def update(self, sort, scope, depth):
        record = self.term(sort, scope, depth - 1)
        cases = constructors(sort)
        name = record.head if record.head in cases and self.chance(0.9) else self.random.choice(list(cases))
        fields = self.random.sample(
            list(zip(FIELD_NAMES[name], cases[name], strict=True)), self.random.choice([1, 1, 2])
        )
        labels, sorts = zip(*fields, strict=True)
        return Term("update", name, (record, *self.terms(sorts, scope, depth - 1)), labels)

    def search(self, sort, scope, depth):
        item, inner = self.sort_in(scope), dict(scope)
        pattern = self.pattern(item, inner, self.random.randint(0, 1))
        pattern = pattern if variables([pattern]) else self.fresh(item, inner)
        was_in_goal, self.is_in_goal = self.is_in_goal, True
        items = self.term(("LIST", item), scope, depth - 1)
        condition = self.term(BOOL, inner, 1) if self.chance(0.7) else construct("true")
        parts = pattern, items, condition, *self.terms(sort[1:], inner, depth - 1)
        self.is_in_goal = was_in_goal
        return Term(self.random.choice(["exists", "forall"]) if sort == BOOL else "for", "", parts)
