"""The syntax trees of generated programs, and their text. Nothing here comes from `fpl`.

A sort is a tuple: `("INT",)`, `("LIST", ("a",))`, `("->", input, ..., output)`. A pattern is a term without
calls.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction

INT, CHAR, BOOL, NAT, COLOUR, ANY = (("INT",), ("CHAR",), ("BOOL",), ("NAT",), ("COLOUR",), ("a",))
DECIMAL, ITEM, PET, RULE = (("DECIMAL",), ("ITEM",), ("PET",), ("RULE",))
STRING = ("LIST", CHAR)
WITH_LITERALS = (INT, CHAR, DECIMAL)

# Each sort's constructors in order, with the sorts of their fields. No name is in two sorts.
CONSTRUCTORS = {
    "BOOL": {"false": (), "true": ()},
    "LIST": {"[]": (), "[|]": (ANY, ("LIST", ANY))},
    "NAT": {"0": (), "s": (NAT,)},
    "COLOUR": {"red": (), "green": (), "blue": ()},
    "MAYBE": {"just": (ANY,), "nothing": ()},
    "TREE": {"leaf": (), "node": (("TREE", ANY), ANY, ("TREE", ANY))},
    "BOX": {"box": (ANY, INT)},
    "SHAPE": {"line": (INT,), "dot": (), "tint": (COLOUR, ("SHAPE",)), "blank": (), "mark": (CHAR, NAT)},
    "ITEM": {"item": (INT, DECIMAL, BOOL)},
    "PET": {"cat": (INT, DECIMAL), "dog": (DECIMAL, ("LIST", INT), INT)},
    "CELL": {"cell": (ANY, INT)},
    "RULE": {"rule": (("->", INT, BOOL), ("->", DECIMAL, INT, DECIMAL), INT)},
}
TUPLES = {"PAIR": "pair", "TRIPLE": "triple"}
FIELD_NAMES = {
    "item": ("size", "price", "sold"),
    "cat": ("age", "size"),
    "dog": ("size", "tricks", "age"),
    "cell": ("content", "length"),
    "rule": ("test", "rate", "rank"),
}

LIBRARY = """\
data NAT = 0 | s(NAT)
data COLOUR = red | green | blue
data MAYBE(a) = just(a) | nothing
data TREE(a) = leaf | node(TREE(a), a, TREE(a))
data BOX(a) = box(a, INT)
data SHAPE = line(INT) | dot | tint(COLOUR, SHAPE) | blank | mark(CHAR, NAT)
spin: INT -> a
spin(n) = spin(1 - n)
missing: INT -> a
missing(0) = missing(1)
from: INT -> LIST(INT)
from(n) = [n | from(n + 1)]
take: INT x LIST(a) -> LIST(a)
take(n, _) = [], n <= 0
take(n, []) = [], n > 0
take(n, [h | t]) = [h | take(n - 1, t)], 0 < n
"""

SUGARED_LIBRARY = f"""\
import decimals
import lists
{LIBRARY}\
type MONEY = DECIMAL
type TEST(a) = (a -> BOOL)
type TWO(a) = (a, a)
type MANY(a) = LIST(a)
data ITEM = item(size: INT, price: MONEY, sold: BOOL)
data PET = cat(age: INT, size: DECIMAL) | dog(size: MONEY, tricks: MANY(INT), age: INT)
data CELL(a) = cell(content: a, length: INT)
data RULE = rule(test: TEST(INT), rate: (DECIMAL x INT -> DECIMAL), rank: INT)
"""

BINDERS = ("lambda", "for", "exists", "forall")
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_TIGHTNESS = {"||": 1, "&&": 2, "++": 5, "+": 6, "-": 6, "*": 7, "/": 7, "div": 7, "mod": 7}
_TIGHTNESS |= dict.fromkeys(COMPARISONS, 4)


@dataclass(frozen=True)
class Term:
    """`head` is the name of a variable, constructor, call or field, a literal's value, or a numeral's count.

    kind              arguments
    lambda            patterns, and then the body
    function, maker   none: `head` names a function or a constructor as a value
    apply             the function, and then its arguments
    field             the record
    update            the record, and then a value for each of `labels`
    for               the pattern and the list of a `member`, a condition, and the item
    exists, forall    the same without the item

    A constructor with `labels` is written with those fields by name, or as a tuple.
    """

    kind: str
    head: int | str
    arguments: tuple = ()
    labels: tuple = ()


def variable(name):
    return Term("variable", name)


def literal(value):
    return Term("literal", value)


def numeral(count):
    return Term("numeral", count)


def construct(name, *arguments):
    return Term("constructor", name, arguments)


def call(name, *arguments):
    """Operators are calls too, as are `if`, `not` and `negate`."""
    return Term("call", name, arguments)


def list_of(items, tail=None):
    tail = tail or construct("[]")
    for item in reversed(items):
        tail = construct("[|]", item, tail)
    return tail


@dataclass(frozen=True)
class Invocation:
    """`relation(in: inputs; out: outputs)`, `input = output`, or one `BOOL` input alone."""

    inputs: tuple
    outputs: tuple = ()
    relation: str | None = None


@dataclass(frozen=True)
class Equation:
    patterns: tuple
    results: tuple = ()
    guards: tuple = ()
    right_part: tuple = ()
    otherwise: bool = False


@dataclass
class Symbol:
    """`is_plain`: the equations are the leaves of one decision tree, so they are plainly sequential.

    A predicate is a `BOOL` function whose first equation is written as its one clause.
    """

    name: str
    inputs: tuple
    outputs: tuple
    is_relation: bool = False
    equations: list = field(default_factory=list)
    is_plain: bool = True
    is_predicate: bool = False
    has_aliases: bool = False


@dataclass
class Goal:
    """One `term`, or else `invocations`. `sorts` has the sort of each variable, or of `None` for the term."""

    sorts: dict
    term: Term | None = None
    invocations: tuple = ()

    @property
    def text(self):
        return term_text(self.term) if self.term else ", ".join(map(invocation_text, self.invocations))


@dataclass
class Program:
    symbols: list
    goals: list
    library: str = LIBRARY

    @property
    def text(self):
        """Every statement is one line."""
        return self.library + "".join(map(symbol_text, self.symbols))


def instance(sort, argument):
    """The sort with `argument` for its sort variable."""
    return argument if sort == ANY else (sort[0], *(instance(each, argument) for each in sort[1:]))


def constructors(sort):
    if sort[0] in TUPLES:
        return {TUPLES[sort[0]]: sort[1:]}
    return {
        name: tuple(instance(each, sort[-1]) for each in fields)
        for name, fields in CONSTRUCTORS.get(sort[0], {}).items()
    }


def variables(terms):
    """The free names from the left, with repeats."""
    names = []
    for term in terms:
        if term.kind == "variable":
            names.append(term.head)
        elif term.kind in BINDERS:
            bound = variables(patterns_of(term))
            names += [name for name in variables(term.arguments) if name not in bound]
        elif term.arguments:
            names += variables(term.arguments)
    return names


def patterns_of(binder):
    return binder.arguments[: -1 if binder.kind == "lambda" else 1]


def subterms(terms):
    found = list(terms)
    for term in found:
        found += term.arguments
    return found


def terms_of(equation):
    invocations = equation.guards + equation.right_part
    parts = (term for each in invocations for term in (*each.inputs, *each.outputs))
    return [*equation.patterns, *equation.results, *parts]


def inputs_of(invocations):
    return variables(term for each in invocations for term in each.inputs)


def outputs_of(invocations):
    return variables(term for each in invocations for term in each.outputs)


def substituted(tree, terms):
    """A term, invocation, equation or tuple of them, with some variables replaced."""
    match tree:
        case Term("variable", name):
            return terms.get(name, tree)
        case Term(kind, head, arguments, labels) if arguments:
            return Term(kind, head, substituted(arguments, terms), labels)
        case Invocation() | Equation():
            return replace(tree, **{name: substituted(part, terms) for name, part in vars(tree).items()})
        case tuple():
            return tuple(substituted(each, terms) for each in tree)
    return tree


def sort_text(sort, has_aliases=False):
    family, parts = sort[0], [sort_text(each, has_aliases) for each in sort[1:]]
    match family, *parts:
        case ("DECIMAL",) if has_aliases:
            return "MONEY"
        case "LIST", item if has_aliases:
            return f"MANY({item})"
        case "->", tested, "BOOL" if has_aliases:
            return f"TEST({tested})"
        case "PAIR", first, second if has_aliases and first == second:
            return f"TWO({first})"
        case "->", *inputs, output:
            return f"({' x '.join(inputs)} -> {output})"
        case "PAIR" | "TRIPLE", *_ if not has_aliases:
            family = ""
    return f"{family}({', '.join(parts)})" if parts else family


def decimal_text(number):
    """The shortest form with a point, or else a quotient."""
    if pow(10, number.denominator.bit_length(), number.denominator):
        return f"{number.numerator} / {number.denominator}"
    places = 1
    while 10**places % number.denominator:
        places += 1
    whole, part = divmod(int(abs(number) * 10**places), 10**places)
    return f"{'-' * (number < 0)}{whole}.{part:0{places}}"


def term_text(term, context=0):
    """With brackets only where the term is looser than its context, or a comparison in a comparison."""
    tightness = 9
    match term:
        case Term("literal", str(character)):
            text = f"'{character}'"
        case Term("literal", Fraction() as number):
            tightness, text = 9 - (number < 0), decimal_text(number)
        case Term("constructor", "[|]"):
            text = _list_text(term)
        case Term("constructor", "pair" | "triple", parts, labels) if labels:
            text = f"({terms_text(parts)})"
        case Term("constructor", name, parts, labels) if labels:
            text = f"{name}({_fields_text(labels, dict(zip(FIELD_NAMES[name], parts, strict=True)))})"
        case Term("update", name, (record, *parts), labels):
            fields = _fields_text(labels, dict(zip(labels, parts, strict=True)))
            text = f"{name}(..{term_text(record, 9)}, {fields})"
        case Term("field", name, (record,)):
            text = f"{term_text(record, 9)}.{name}"
        case Term("lambda", _, (*patterns, body)):
            is_bare = len(patterns) == 1 and patterns[0].kind == "variable"
            parameters = terms_text(patterns) if is_bare else f"({terms_text(patterns)})"
            tightness, text = 0, f"{parameters} => {term_text(body)}"
        case Term("function", operator) if operator in _TIGHTNESS:
            text = f"({operator})"
        case Term("apply", _, (function, *parts)):
            text = f"{term_text(function, 9)}({terms_text(parts)})"
        case Term("for", _, (*_, item)):
            text = f"[{term_text(item, 1)} for {_search_text(term)}]"
        case Term("exists" | "forall" as quantifier, _, (pattern, *_)):
            tightness, text = 3, f"{quantifier} {', '.join(variables([pattern]))} ({_search_text(term)})"
        case Term("call", "if", parts):
            tightness, text = 0, "if {} then {} else {}".format(*(term_text(each, 1) for each in parts))
        case Term("call", "not", (operand,)):
            tightness, text = 3, f"not {term_text(operand, 3)}"
        case Term("call", "negate", (operand,)):
            tightness, text = 8, f"-{term_text(operand, 9)}"
        case Term("call", operator, (left, right)) if operator in _TIGHTNESS:
            tightness = _TIGHTNESS[operator]
            left_text = term_text(left, tightness + (operator in COMPARISONS))
            text = f"{left_text} {operator} {term_text(right, tightness + 1)}"
        case Term(_, head, ()):
            text = str(head)
            tightness -= text.startswith("-")
        case _:
            text = f"{term.head}({terms_text(term.arguments)})"
    return f"({text})" if tightness < context else text


def terms_text(terms):
    return ", ".join(map(term_text, terms))


def _fields_text(labels, fields):
    return ", ".join(f"{label}: {term_text(fields[label])}" for label in labels)


def _search_text(term):
    member = f"member({terms_text(term.arguments[:2])})"
    if term.kind != "forall" and term.arguments[2] == construct("true"):
        return member
    return member + (" -> " if term.kind == "forall" else ", ") + term_text(term.arguments[2], 1)


def _list_text(term):
    items = []
    while term.head == "[|]":
        item, term = term.arguments
        items.append(item)
    if term.head != "[]":
        return f"[{terms_text(items)} | {term_text(term)}]"
    if all(item.kind == "literal" and isinstance(item.head, str) for item in items):
        return '"' + "".join(item.head for item in items) + '"'
    return f"[{terms_text(items)}]"


def invocation_text(invocation):
    inputs, outputs = terms_text(invocation.inputs), terms_text(invocation.outputs)
    if invocation.relation:
        return f"{invocation.relation}(in: {inputs}; out: {outputs})"
    return f"{inputs} = {outputs}" if outputs else inputs


def applied(symbol, arguments, outputs):
    """An invocation of the symbol, or its header."""
    if symbol.is_relation:
        return Invocation(tuple(arguments), tuple(outputs), symbol.name)
    return Invocation((call(symbol.name, *arguments),), tuple(outputs))


def equation_text(symbol, equation):
    header = applied(symbol, equation.patterns, equation.results)
    text = ", ".join(map(invocation_text, (header, *equation.guards))) + ", otherwise" * equation.otherwise
    if equation.right_part:
        text += " <- " + ", ".join(map(invocation_text, equation.right_part))
    return text


def symbol_text(symbol):
    inputs, outputs = (
        " x ".join(sort_text(each, symbol.has_aliases) for each in sorts)
        for sorts in (symbol.inputs, symbol.outputs)
    )
    if symbol.is_predicate:
        head, (body,) = terms_text(symbol.equations[0].patterns), symbol.equations[0].results
        goal = _search_text(body) if body.kind == "exists" else term_text(body, 1)
        return f"pred {symbol.name}: {inputs}\n{symbol.name}({head}) :- {goal}\n"
    lines = [f"{symbol.name}: {inputs} -> {outputs or '()'}"]
    lines += [equation_text(symbol, each) for each in symbol.equations]
    return "\n".join(lines) + "\n"
