"""Terms and compiled clauses in λProlog's syntax."""

from decimal import Decimal

from fpl.core.clauses import (
    EMPTY_LIST,
    LIST_CELL,
    Compound,
    Term,
    Variable,
    list_items,
    operands,
    subterms,
    variables,
)
from fpl.core.literals import ESCAPES, decimal
from fpl.core.notation import tree_text
from fpl.lambda_prolog.syntax.tokens import APPLICATION_PRIORITY, OPERATORS, family_operator
from fpl.lambda_prolog.terms import (
    ABSTRACTION,
    APPLICATION,
    ASSIGN,
    CALL,
    EQUALS,
    GOAL_BINDER,
    MATCH,
    OWN,
    STRING,
    opened,
    string_text,
)
from fpl.prolog.syntax.operators import ARGUMENT_PRIORITY, TERM_PRIORITY, Binding, Operators

_INFIX = Operators(standard=OPERATORS).infix
_INFIX |= dict.fromkeys((EQUALS, MATCH, ASSIGN), _INFIX["="])
_SPELLINGS = {",": ", ", EQUALS: " = "}
_ESCAPED = str.maketrans({mark: "\\" + letter for letter, mark in ESCAPES.items() if mark != "'"})

# A term, the highest priority that it may have, and whether it reaches the end of its brackets.
_Part = str | tuple[Term, int, bool]


def term_text(term: Term, *, quoted: bool = True, priority: int = TERM_PRIORITY) -> str:
    """Variables keep their names, which must be distinct: see `name_apart`."""
    root: tuple[Term, int, bool] = (term, priority, True)
    return tree_text(root, lambda part: _parts(*part, quoted), None)


def _infix(name: str) -> Binding | None:
    operator = None if name[0].isalpha() else family_operator(name)
    return Operators(standard=[operator]).infix[name] if operator else _INFIX.get(name)


def _parts(term: Term, limit: int, is_last: bool, quoted: bool) -> list[_Part]:
    if isinstance(term, Variable):
        return [term.name]
    if not isinstance(term, Compound):
        return [decimal(term) if isinstance(term, int) else _float_text(term) if quoted else f"{term:f}"]
    name, arguments = term.name, term.arguments
    bracketed: list[_Part] = ["(", (term, TERM_PRIORITY, True), ")"]
    if name == STRING:
        return [f'"{string_text(term).translate(_ESCAPED)}"' if quoted else string_text(term)]
    if name == CALL:
        return [(arguments[0], limit, is_last)]
    if name == ABSTRACTION:
        variable, body = opened(term)
        return [f"{variable.name} \\ ", (body, TERM_PRIORITY, True)] if is_last else bracketed
    if term.indicator == (LIST_CELL, 2):
        items, tail = list_items(term)
        parts: list[_Part] = [part for each in items for part in (", ", (each, ARGUMENT_PRIORITY, False))]
        if not (isinstance(tail, Compound) and tail.name == EMPTY_LIST):
            parts += [" | ", (tail, ARGUMENT_PRIORITY, False)]
        return ["[", *parts[1:], "]"]
    infix = _infix(name)
    if infix and len(arguments) == 2:
        priority, left, right = infix
        if priority > limit:
            return bracketed
        return [
            (arguments[0], left, False),
            _SPELLINGS.get(name, f" {name} "),
            (arguments[1], right, is_last),
        ]
    parts = ["(::)" if name == LIST_CELL else f"({name})" if infix else name.removesuffix(OWN)]
    if not arguments:
        return parts
    last = arguments[-1]
    if limit < APPLICATION_PRIORITY or (
        not is_last and isinstance(last, Compound) and last.name == ABSTRACTION
    ):
        return bracketed
    if name == APPLICATION:
        parts, arguments = [(arguments[0], 0, False)], arguments[1:]
    return [
        *parts,
        *(part for each in arguments[:-1] for part in (" ", (each, 0, False))),
        " ",
        (last, 0, True),
    ]


def name_apart(term: Term) -> Term:
    """Renames, in place, each variable whose name is `_`, or is that of a constant or an earlier variable."""
    taken = {each.name for each in subterms(term) if isinstance(each, Compound)} | {"_"}
    tried: dict[str, int] = {}
    for variable in variables(term):
        stem = variable.name
        while variable.name in taken:
            tried[stem] = tried.get(stem, 0) + 1
            variable.name = f"{stem.rstrip('_')}_{tried[stem]}"
        taken.add(variable.name)
    return term


def clause_text(clause: Term) -> str:
    """A compiled clause: its binders on a line with the head, then a line for each goal."""
    heading = ""
    while isinstance(clause, Compound):
        if clause.indicator == (":-", 2):
            head, clause = clause.arguments
            heading += f"{term_text(head)} :- "
        elif clause.indicator in (("pi", 1), ("sigma", 1), (GOAL_BINDER, 1)):
            quantifier, names = clause.name, []
            while isinstance(clause, Compound) and clause.indicator == (quantifier, 1):
                variable, clause = opened(clause.arguments[0])
                names.append(variable.name)
            heading += f"{quantifier} {' '.join(names)} \\ "
        else:
            break
    *goals, last = operands(clause, ",")
    lines = [*(_text_before(each) + "," for each in goals), term_text(last, priority=ARGUMENT_PRIORITY) + "."]
    return "\n  ".join([heading.rstrip(), *lines]) + "\n"


def _float_text(number: float) -> str:
    """Elpi's six decimals, or as many as it takes to read back."""
    return f"{number:f}" if float(f"{number:f}") == number else f"{Decimal(repr(number)):f}"


def _text_before(goal: Term) -> str:
    """A goal that more will follow, so that a binder in it must be closed."""
    return term_text(Compound(",", (goal, Variable("")))).removesuffix(", ")
