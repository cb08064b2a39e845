"""Random predicates and nested goals, in the tuples of `goal_reference`. Each is well moded as it is made."""

from random import Random

from properties.goal_reference import (
    FALSE,
    LEAF,
    NIL,
    PRELUDE,
    TRUE,
    ZERO,
    Variable,
    Writer,
    free,
)

LIST, TREE = "LIST(INT)", "TREE(INT)"
SORTS = ["INT", "INT", "INT", LIST, LIST, "NAT", TREE, "STRING", "CHAR", "BOOL"]
PINS = {"NAT": "count", "STRING": "letters"}
CONSTANTS = {
    "INT": [0, 1, 1, 2, 2, -1],
    "CHAR": ["a", "b"],
    "BOOL": [TRUE, FALSE],
    "NAT": [ZERO],
    LIST: [NIL],
    "STRING": [NIL],
    TREE: [LEAF],
}
RECURSIVE = {
    LIST: ("cons", "INT", LIST),
    "STRING": ("cons", "CHAR", "STRING"),
    "NAT": ("s", "NAT"),
    TREE: ("node", TREE, "INT", TREE),
}


def _library():
    """The clauses of lists.fpl over again, and the sorts and modes in which each has few answers."""
    x, y, xs, ys, zs = (Variable(name, "") for name in "abcde")
    fact = (",",)
    clauses = {
        "member": [([x, ("cons", x, xs)], fact), ([x, ("cons", y, xs)], ("call", "member", x, xs))],
        "append": [
            ([NIL, ys, ys], fact),
            ([("cons", x, xs), ys, ("cons", x, zs)], ("call", "append", xs, ys, zs)),
        ],
        "select": [
            ([x, ("cons", x, xs), xs], fact),
            ([x, ("cons", y, xs), ("cons", y, ys)], ("call", "select", x, xs, ys)),
        ],
        "between": [
            ([x, y, x], ("test", ("apply", ">=", y, x))),
            (
                [x, y, zs],
                (",", ("test", ("apply", "<", x, y)), ("call", "between", ("apply", "+", x, 1), y, zs)),
            ),
        ],
    }
    uses = [("between", ["INT"] * 3, "iio")]
    for item, whole in (("INT", LIST), ("CHAR", "STRING")):
        uses += [("member", [item, whole], "oi")] * 2
        uses += [("append", [whole] * 3, mode) for mode in ("iio", "ooi")]
        uses += [("select", [item, whole, whole], mode) for mode in ("oio", "ioi")]
    return clauses, uses


class RandomProgram:
    """`queries` has goals with the two variables that each shows. `known` is always a list of variables."""

    def __init__(self, seed, shuffles, predicates=3, queries=8):
        self.random = Random(seed)
        self.shuffles = shuffles
        self.made = 0
        self.clauses, self.uses = _library()
        self.lines = [PRELUDE]
        for number in range(predicates):
            self.predicate(f"p{number}")
        self.queries = []
        for number in range(queries):
            shown = [Variable(name, self.random.choice(SORTS)) for name in ("one", "two")]
            goal = self.conjunction([], 3, shown)
            # A numeral or `[]` alone does not tell its sort.
            goal = (
                ",",
                goal,
                *(
                    ("test", ("apply", "==", *[("apply", PINS[each.sort], each)] * 2))
                    for each in shown
                    if each.sort in PINS
                ),
            )
            text = self.writer().text(goal)
            self.queries.append((goal, shown, text))
            self.lines += [
                f"query{number}: -> LIST(ROW({shown[0].sort}, {shown[1].sort}))",
                f"query{number} = [row(one, two) for {text}]",
            ]
        self.text = "\n".join(self.lines) + "\n"

    def writer(self):
        return Writer(self.random, self.shuffles)

    def chance(self, probability):
        return self.random.random() < probability

    def variable(self, sort):
        self.made += 1
        return Variable(f"_v{self.made}", sort)

    def predicate(self, name):
        random = self.random
        sorts = [random.choice(SORTS) for _ in range(random.randint(1, 3))]
        mode = "".join(random.choice("io") for _ in sorts)
        if recurses := self.chance(0.5):
            sorts[0], mode = random.choice(list(RECURSIVE)), "i" + mode[1:]
        self.lines.append(f"pred {name}: {' x '.join(sorts)}")
        self.clauses[name] = []
        is_table = self.chance(0.25)
        for number in range(random.choice([1, 2, 2, 2, 3, 4] if not is_table else [3, 6, 10])):
            known, head, body = [], {}, []
            if recurses and number < 2 and not is_table:
                constructor, *fields = RECURSIVE[sorts[0]]
                known += [self.variable(each) for each in fields * number]
                head[0] = (constructor, *known) if number else CONSTANTS[sorts[0]][0]
            smaller = [each for each in known if each.sort == sorts[0]]
            for index, sort in enumerate(sorts):
                if mode[index] == "i" and index not in head:
                    head[index] = self.term(sort, [], 0) if is_table else self.pattern(sort, known, known)
            for part in smaller:
                before = list(known)
                call = self.call((name, sorts[1:], mode[1:]), known, 0)
                call = (*call[:2], part, *call[2:])
                if self.chance(0.2):  # recursion under a quantifier
                    test = ("test", self.test(known, 0))
                    call, known = ("forall", known[len(before) :], call, test), before
                body.append(call)
            if not is_table and self.chance(0.6):
                body.append(self.conjunction(known, random.randint(0, 2)))
            head = [
                head[index] if index in head else self.term(sort, known, 1)
                for index, sort in enumerate(sorts)
            ]
            self.clauses[name].append((head, (",", *body)))
            text = self.writer().text
            self.lines.append(text(("call", name, *head)) + (f" :- {text((',', *body))}" if body else ""))
        self.uses += [(name, sorts, mode)] * 5

    def term(self, sort, known, depth):
        """A term that can be computed."""
        random, term = self.random, self.term
        fitting = [each for each in known if each.sort == sort]
        if fitting and self.chance(0.6):
            return random.choice(fitting)
        if depth > 0 and self.chance(0.35):
            if sort == "INT":
                name, *inputs = random.choice(
                    [("+", sort, sort), ("-", sort, sort), ("length", LIST), ("count", "NAT")]
                )
                return ("apply", name, *(term(each, known, depth - 1) for each in inputs))
            if sort == "BOOL":
                return self.test(known, depth - 1)
            if sort == LIST:
                inner = list(known)
                goal = self.conjunction(inner, depth - 1)
                answers = ("for", self.new(goal, known), term("INT", inner, depth - 1), goal)
                # The order and number of answers depend on the order of conjuncts. Their set does not.
                return ("apply", "as_set", answers) if self.shuffles else answers
            if sort == "STRING":
                return ("apply", "reverse", term(sort, known, depth - 1))
        if sort in RECURSIVE and self.chance(0.4 if sort == TREE else 0.7) and depth > -3:
            constructor, *fields = RECURSIVE[sort]
            return (constructor, *(term(each, known, depth - 1) for each in fields))
        return random.choice(CONSTANTS[sort])

    def test(self, known, depth):
        if depth > 0 and self.chance(0.4):
            goals = [("holds", self.closed(known, depth)) for _ in range(2)]
            return (
                goals[0]
                if self.chance(0.6)
                else ("apply", "||", *(("apply", "==", each, TRUE) for each in goals))
            )
        name = self.random.choice(["<", ">=", "==", "!=", "!="])
        sort = self.random.choice(SORTS[:-1]) if name[0] in "=!" else "INT"
        return ("apply", name, self.term(sort, known, depth), self.term(sort, known, depth))

    def pattern(self, sort, known, given):
        """New variables are added to `given`, and may be repeated."""
        fitting = [each for each in given if each.sort == sort]
        if self.chance(0.1):
            return self.random.choice(fitting) if fitting else Variable("_", sort)
        if self.chance(0.1):
            return self.term(sort, known, 1)
        if sort in RECURSIVE and self.chance(0.2):
            constructor, *fields = RECURSIVE[sort]
            return (constructor, *(self.pattern(each, known, given) for each in fields))
        given.append(self.variable(sort))
        return given[-1]

    def call(self, use, known, depth):
        name, sorts, mode = use
        before = list(known)
        arguments = [
            self.term(sort, before, depth) if letter == "i" else self.pattern(sort, before, known)
            for sort, letter in zip(sorts, mode, strict=True)
        ]
        return ("call", name, *arguments)

    def new(self, goal, known):
        return [each for each in free(goal) if each not in known]

    def conjunction(self, known, depth, wanted=()):
        """It gives values to `wanted`. All that it gives is added to `known`."""
        goals = [self.goal(known, depth) for _ in range(self.random.choice([1, 1, 2, 2, 3]))]
        for each in wanted:
            if each.sort in ("INT", "CHAR") and self.chance(0.4):
                whole = self.term(LIST if each.sort == "INT" else "STRING", known, 0)
                goals.append(("call", "member", each, ("cons", self.term(each.sort, known, 0), whole)))
            else:
                goals.append(("=", self.term(each.sort, known, 1), each))
            known.append(each)
        return (",", *goals)

    def closed(self, known, depth):
        """A quantified goal that gives nothing."""
        inner = list(known)
        body = self.conjunction(inner, depth - 1)
        if self.chance(0.4):
            return ("exists", self.new(body, known), body)
        test = self.conjunction(list(inner), depth - 1)
        if own := self.new(test, [*inner, *free(body)]):
            test = ("exists", own, test)
        return ("forall", self.new(body, known), body, test)

    def goal(self, known, depth):
        random = self.random
        kinds = (
            ["call"] * 5
            + ["=", "=", "test", "halves"]
            + ["or", "or", "not", "exists", "closed", "closed"] * (depth > 0)
        )
        match random.choice(kinds):
            case "call":
                return self.call(random.choice(self.uses), known, min(depth, 1))
            case "=":
                sort = random.choice(SORTS)
                return ("=", self.term(sort, known, depth), self.pattern(sort, list(known), known))
            case "test":
                term = self.test(known, depth)
                return term[1] if term[0] == "holds" else ("test", term)
            case "halves":
                before = list(known)
                return (
                    "halves",
                    self.term("INT", known, 1),
                    *(self.pattern("INT", before, known) for _ in "ab"),
                )
            case "not":
                body = self.conjunction(list(known), depth - 1)
                return ("not", self.new(body, known), body)
            case "closed":
                return self.closed(known, depth)
            case kind:
                wanted = [self.variable(random.choice(SORTS)) for _ in range(random.randint(0, 2))]
                count = random.randint(2, 3) if kind == "or" else 1
                bodies = [self.conjunction(list(known), depth - 1, wanted) for _ in range(count)]
                known += wanted
                return (";", *bodies) if kind == "or" else ("exists", self.new(bodies[0], known), bodies[0])
