"""Numbers and truth values that depend on unknowns, as definitions for Z3. What is known is folded."""

from collections.abc import Sequence
from fractions import Fraction

from fpl.core.builtins import Primitive
from fpl.laws.kernel.arithmetic import QUOTIENT, ROUNDINGS

# A `str` is the name of an unknown or of a definition. Its first letter tells its sort.
Scalar = bool | int | Fraction | str

_SORTS = {"B": "Bool", "I": "Int", "R": "Real"}
_OPERATIONS = {
    **dict.fromkeys(("add", "add_decimals"), "(+ {0} {1})"),
    **dict.fromkeys(("subtract", "subtract_decimals"), "(- {0} {1})"),
    **dict.fromkeys(("multiply", "multiply_decimals"), "(* {0} {1})"),
    **dict.fromkeys(("negate", "negate_decimal"), "(- {0})"),
    "divide": QUOTIENT.format("", "{0}", "{1}"),
    "modulo": "(ite (< {1} 0) (- (mod (- {0}) (- {1}))) (mod {0} {1}))",
    "divide_decimals": "(/ {0} {1})",
    "to_decimal": "(to_real {0})",
    "floor": "(to_int {0})",
    "ceiling": "(- (to_int (- {0})))",
}


class Circuit:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._names: dict[str, str] = {}
        self._negations: dict[str, str] = {}

    def unknown(self, kind: str) -> str:
        name = f"{kind}{len(self.lines)}"
        self.lines.append(f"(declare-const {name} {_SORTS[kind]})")
        return name

    def require(self, formula: Scalar) -> None:
        self.lines.append(f"(assert {text(formula)})")

    def defined(self, kind: str, expression: str) -> str:
        if (name := self._names.get(expression)) is None:
            name = self._names[expression] = f"{kind}{len(self.lines)}"
            self.lines.append(f"(define-fun {name} () {_SORTS[kind]} {expression})")
        return name

    def negation(self, formula: Scalar) -> Scalar:
        if type(formula) is not str:
            return not formula
        if formula not in self._negations:
            other = self._negations[formula] = self.defined("B", f"(not {formula})")
            self._negations[other] = formula
        return self._negations[formula]

    def both(self, left: Scalar, right: Scalar) -> Scalar:
        return self.choice(left, right, False)

    def either(self, left: Scalar, right: Scalar) -> Scalar:
        return self.choice(left, True, right)

    def choice(self, test: Scalar, consequent: Scalar, alternative: Scalar) -> Scalar:
        if type(test) is not str:
            return consequent if test else alternative
        if consequent == alternative:
            return consequent
        if type(consequent) is bool and type(alternative) is bool:
            return test if consequent else self.negation(test)
        return self.defined(_kind(consequent), f"(ite {test} {text(consequent)} {text(alternative)})")

    def equal(self, left: Scalar, right: Scalar) -> Scalar:
        if left == right or not (type(left) is str or type(right) is str):
            return left == right
        return self.defined("B", f"(= {text(left)} {text(right)})")

    def less(self, left: Scalar, right: Scalar) -> Scalar:
        if not (isinstance(left, str) or isinstance(right, str)):
            return left < right
        if _kind(left) == "B":
            return self.both(self.negation(left), right)
        return left != right and self.defined("B", f"(< {text(left)} {text(right)})")

    def is_character(self, code: Scalar) -> Scalar:
        def within(low: int, high: int) -> Scalar:
            return self.both(self.less(low - 1, code), self.less(code, high + 1))

        return self.either(within(0, 0xD7FF), within(0xE000, 0x10FFFF))

    def computed(self, operation: Primitive, operands: Sequence[Scalar]) -> tuple[Scalar, Scalar]:
        """The result, and whether it fails. Raises `OverflowError` if a number gets huge."""
        word, last = operation.word, operands[-1]
        if word in ("ord", "chr"):
            return last, word == "chr" and self.negation(self.is_character(last))
        kind = "R" if word in ROUNDINGS or "decimal" in word else "I"
        if operation.compute and str not in map(type, operands):
            try:
                result = operation.compute(*operands)
            except ArithmeticError:
                return Fraction(0) if kind == "R" else 0, True
            if abs(result.numerator * result.denominator) >> 2000:
                raise OverflowError
            return result, False
        if word in ROUNDINGS:
            scale: Scalar = Fraction(1)  # places that are not known are taken to be few
            for places in [last] if type(last) is int and abs(last) < 100 else range(1, 5):
                scale = self.choice(self.equal(last, places), Fraction(10) ** places, scale)
            units = ROUNDINGS[word].format(f"(* {text(operands[0])} {text(scale)})")
            return self.defined(kind, f"(/ (to_real {units}) {text(scale)})"), False
        zero = Fraction(0) if kind == "R" else 0
        fails = word.startswith(("divide", "modulo")) and self.equal(last, zero)
        return self.defined(kind, _OPERATIONS[word].format(*map(text, operands))), fails


def _kind(scalar: Scalar) -> str:
    return scalar[0] if type(scalar) is str else {bool: "B", int: "I", Fraction: "R"}[type(scalar)]


def text(scalar: Scalar) -> str:
    if isinstance(scalar, str):
        return scalar
    if type(scalar) is bool:
        return str(scalar).lower()
    if scalar < 0:
        return f"(- {text(-scalar)})"
    return str(scalar) if type(scalar) is int else f"(/ {scalar.numerator}.0 {scalar.denominator}.0)"
