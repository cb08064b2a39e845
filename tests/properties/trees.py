"""The syntax trees of generated programs, and their text. Nothing here comes from `fpl`.

A sort is a tuple: `("INT",)`, `("LIST", ("a",))`. A pattern is a term without calls.
"""

from dataclasses import dataclass, field, replace

INT, CHAR, BOOL, NAT, COLOUR, ANY = (("INT",), ("CHAR",), ("BOOL",), ("NAT",), ("COLOUR",), ("a",))
STRING = ("LIST", CHAR)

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

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_TIGHTNESS = {"||": 1, "&&": 2, "++": 5, "+": 6, "-": 6, "*": 7, "div": 7, "mod": 7}
_TIGHTNESS |= dict.fromkeys(COMPARISONS, 4)


@dataclass(frozen=True)
class Term:
    """`head` is the name of a variable, constructor or call, an `INT` or `CHAR`, or a numeral's count."""

    kind: str
    head: int | str
    arguments: tuple = ()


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
    """`is_plain`: the equations are the leaves of one decision tree, so they are plainly sequential."""

    name: str
    inputs: tuple
    outputs: tuple
    is_relation: bool = False
    equations: list = field(default_factory=list)
    is_plain: bool = True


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

    @property
    def text(self):
        """Every statement is one line."""
        return LIBRARY + "".join(map(symbol_text, self.symbols))


def instance(sort, argument):
    """The sort with `argument` for its sort variable."""
    return argument if sort == ANY else (sort[0], *(instance(each, argument) for each in sort[1:]))


def constructors(sort):
    return {
        name: tuple(instance(each, sort[-1]) for each in fields)
        for name, fields in CONSTRUCTORS.get(sort[0], {}).items()
    }


def variables(terms):
    """Names from the left, with repeats."""
    return [
        name
        for term in terms
        for name in ([term.head] if term.kind == "variable" else variables(term.arguments))
    ]


def inputs_of(invocations):
    return variables(term for each in invocations for term in each.inputs)


def outputs_of(invocations):
    return variables(term for each in invocations for term in each.outputs)


def substituted(tree, terms):
    """A term, invocation, equation or tuple of them, with some variables replaced."""
    match tree:
        case Term("variable", name):
            return terms.get(name, tree)
        case Term(kind, head, arguments):
            return Term(kind, head, substituted(arguments, terms))
        case Invocation() | Equation():
            return replace(tree, **{name: substituted(part, terms) for name, part in vars(tree).items()})
        case tuple():
            return tuple(substituted(each, terms) for each in tree)
    return tree


def sort_text(sort):
    return f"{sort[0]}({sort_text(sort[1])})" if sort[1:] else sort[0]


def term_text(term, context=0):
    """With brackets only where the term is looser than its context, or a comparison in a comparison."""
    tightness = 9
    match term:
        case Term("literal", str(character)):
            text = f"'{character}'"
        case Term("constructor", "[|]"):
            text = _list_text(term)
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
    inputs, outputs = (" x ".join(map(sort_text, sorts)) for sorts in (symbol.inputs, symbol.outputs))
    lines = [f"{symbol.name}: {inputs} -> {outputs or '()'}"]
    lines += [equation_text(symbol, each) for each in symbol.equations]
    return "\n".join(lines) + "\n"
