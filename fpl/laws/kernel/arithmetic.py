"""Asks Z3 whether some equalities contradict arithmetic. It sees numbers and truth values, and no quantifier.

Each class of equal terms is one unknown. A value of any other sort is a rational number that stands for its
place in the order of that sort, since every countable order fits among the rationals.
"""

from collections.abc import Iterator

import z3

from fpl.core.builtins import IF, Primitive
from fpl.laws.kernel.congruence import Congruence
from fpl.laws.kernel.terms import BOOL, CHAR, DECIMAL, FALSE, INT, TRUE, Operator, Term, is_literal

# Z3's own count of its work, which is the same on any machine.
USUAL_WORK = 2_000_000

# `{0}` is the result. Z3 divides so that the remainder is never negative, and leaves division by zero open.
QUOTIENT = "(ite (< {2} 0) (div (- {1}) (- {2})) (div {1} {2}))"
_MEANINGS = {
    **dict.fromkeys(("add", "add_decimals"), "(= {0} (+ {1} {2}))"),
    **dict.fromkeys(("subtract", "subtract_decimals"), "(= {0} (- {1} {2}))"),
    **dict.fromkeys(("multiply", "multiply_decimals"), "(= {0} (* {1} {2}))"),
    **dict.fromkeys(("negate", "negate_decimal"), "(= {0} (- {1}))"),
    "divide": f"(or (= {{2}} 0) (= {{0}} {QUOTIENT}))",
    "modulo": "(or (= {2} 0) (= {0} (ite (< {2} 0) (- (mod (- {1}) (- {2}))) (mod {1} {2}))))",
    "divide_decimals": "(or (= {2} 0.0) (= (* {0} {2}) {1}))",
    "to_decimal": "(= {0} (to_real {1}))",
    "floor": "(= {0} (to_int {1}))",
    "ceiling": "(= {0} (- (to_int (- {1}))))",
    "ord": "(= {0} {1})",
    "chr": "(or (< {1} 0) (> {1} 1114111) (<= 55296 {1} 57343) (= {0} {1}))",
}
# The whole number of units that `{0}` units are rounded to.
ROUNDINGS = {
    "round_down": "(to_int {0})",
    "round_up": "(- (to_int (- {0})))",
    "round": "(ite (< {0} 0.0) (- (to_int (- 0.5 {0}))) (to_int (+ {0} 0.5)))",
    "round_even": "(let ((n (to_int (+ {0} 0.5))))"
    " (ite (and (= (to_real n) (+ {0} 0.5)) (= (mod n 2) 1)) (- n 1) n))",
}


def is_contradictory(known: Congruence, work: int = USUAL_WORK) -> bool:
    return bool(solver(known, work).check() == z3.unsat)


def solver(known: Congruence, work: int) -> z3.Solver:
    """The unknown of a class is `u` and the position of its representative in `known.classes`."""
    problem = z3.SimpleSolver()
    problem.set(rlimit=work, ctrl_c=False)
    problem.from_string("\n".join(_statements(known)))
    return problem


def _statements(known: Congruence) -> Iterator[str]:
    names: dict[Term, str] = {}
    for position, term in enumerate(known.classes):
        if known.classes[term] is term:
            value = known.value(term)
            names[term] = (value and _literal(value)) or f"u{position}"
            kind = "Bool" if term.sort is BOOL else "Int" if term.sort in (INT, CHAR) else "Real"
            yield f"(declare-const u{position} {kind})"
            if term.sort is CHAR:
                yield f"(assert (and (<= 0 {names[term]} 1114111) (not (<= 55296 {names[term]} 57343))))"
    for term in known.classes:
        if meaning := _meaning(term, known):
            operands = (names[known.classes[each]] for each in (term, *term.arguments))
            yield f"(assert {meaning.format(*operands)})"


def _literal(value: Term) -> str | None:
    if not is_literal(number := value.head):
        return {TRUE: "true", FALSE: "false"}.get(value)
    text = (
        f"(/ {abs(number.numerator)}.0 {number.denominator}.0)" if value.sort is DECIMAL else str(abs(number))
    )
    return f"(- {text})" if number < 0 else text


def _meaning(term: Term, known: Congruence) -> str | None:
    head = term.head
    if head is IF:
        return "(= {0} (ite {1} {2} {3}))"
    if head is Operator.EQUAL:
        return "(= {0} (= {1} {2}))"
    if head is Operator.LESS:
        return "(= {0} (and (not {1}) {2}))" if term.arguments[0].sort is BOOL else "(= {0} (< {1} {2}))"
    if head is Operator.SIZE:
        return "(>= {0} 0)"
    if not isinstance(head, Primitive):
        return None
    if head.word not in ROUNDINGS:
        return _MEANINGS.get(head.word)
    places = known.value(term.arguments[1])
    if not (places and type(places.head) is int and abs(places.head) <= 1000):
        return None
    scale = f"(/ {10 ** max(places.head, 0)}.0 {10 ** max(-places.head, 0)}.0)"
    return f"(= (* {{0}} {scale}) (to_real {ROUNDINGS[head.word].format(f'(* {{1}} {scale})')}))"
