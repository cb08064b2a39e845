"""Which goals have a logical reading that the compiler can unfold, and what built-ins need to know."""

from collections.abc import Collection
from enum import IntEnum

from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Term
from fpl.prolog.first_order.formulas import (
    ALL,
    EXIST,
    conjuncts,
    formula_of,
    is_atom,
    parts,
    subgoals,
)

ARITHMETIC_TESTS = {(name, 2) for name in ("<", ">", "=<", ">=", "=:=", "=\\=")}
TYPE_TESTS = {(name, 1) for name in ("atom", "atomic", "number", "integer", "float", "compound", "callable")}
TESTS = ARITHMETIC_TESTS | TYPE_TESTS | {(name, 2) for name in ("@<", "@>", "@=<", "@>=", "==", "\\==")}
# These look at how far a term is bound, so a predicate that uses one has no logical reading.
INSPECTIONS = {(name, 1) for name in ("var", "nonvar", "ground", "is_list")}
# At most one answer, in the last argument, once the others are known.
FUNCTIONS = {
    *((name, 2) for name in ("name", "atom_codes", "atom_chars", "atom_length", "char_code", "number_codes")),
    *((name, 2) for name in ("atom_number", "length", "msort", "sort", "succ", "=..")),
    *(("plus", 3), ("atom_concat", 3)),
}
# The library builds their results around unbound variables, which no closure can pass on. They are run.
_RUN_ONLY = {("reverse", 2), ("permutation", 2), ("append", 2)}
_LOGICAL = {
    *((",", 2), (";", 2), ALL, EXIST, ("true", 0), ("fail", 0), ("false", 0)),
    *(("=", 2), ("is", 2), ("between", 3), *ARITHMETIC_TESTS),
}


class Purity(IntEnum):
    LOGICAL = 0  # Prolog runs it rightly, or raises an error, whatever is unbound
    TESTING = 1  # it can be unfolded, but Prolog's own run of it needs known values
    OPAQUE = 2  # a cut, a side effect or the like: it can only be run


class Definitions:
    """The clauses of the program, and of the library where the program does not hide them."""

    def __init__(self, program: ClauseProgram, library: ClauseProgram, tests: Collection[Indicator]) -> None:
        self.own = program.predicates
        self.tests = frozenset(tests)
        built_in = _LOGICAL | TESTS | FUNCTIONS | _RUN_ONLY | self.tests
        self.clauses: dict[Indicator, list[Clause]] = {
            **{name: clauses for name, clauses in library.predicates.items() if name not in built_in},
            **self.own,
        }
        self.extensions: set[Indicator] = set()
        self._direct: dict[Indicator, tuple[Purity, set[Indicator]]] = {}
        self._purity: dict[Indicator, Purity] = {}

    def extend(self, predicate: Indicator, clauses: list[Clause]) -> None:
        """Add a predicate of the basic program. Its bodies are formulas, and it is only ever unfolded."""
        self.extensions.add(predicate)
        self.clauses[predicate] = clauses
        self._purity[predicate] = Purity.LOGICAL

    def purity(self, formula: Term) -> Purity:
        own, called = self._scan(formula)
        return max([own, *map(self._predicate_purity, called)])

    def is_test(self, condition: Term) -> bool:
        """Whether a condition has at most one answer, so that committing to it changes nothing."""
        once = {*TESTS, *self.tests, ("=", 2), ("\\=", 2), ("is", 2), ("\\+", 1), ALL}
        return all(each.indicator in once and each.indicator not in self.own for each in conjuncts(condition))

    def _scan(self, formula: Term) -> tuple[Purity, set[Indicator]]:
        purity, called = Purity.LOGICAL, set()
        for goal in subgoals(formula, self.own):
            if goal.indicator in self.clauses:
                called.add(goal.indicator)
            elif goal.indicator not in _LOGICAL:
                purity = max(purity, Purity.TESTING if self._is_testing(goal) else Purity.OPAQUE)
        return purity, called

    def _is_testing(self, goal: Compound) -> bool:
        if arrow := parts(goal, "->", 2):
            return self.is_test(arrow[0])
        name = goal.indicator
        return name in TESTS or name in FUNCTIONS or name in self.tests or name in (("\\+", 1), ("\\=", 2))

    def _scan_predicate(self, predicate: Indicator) -> tuple[Purity, set[Indicator]]:
        if predicate not in self._direct:
            rules = [each for each in self.clauses[predicate] if not is_atom(each.body, "true")]
            scans = [self._scan(formula_of(each, self.own, is_logical=False)) for each in rules]
            purity = max((each for each, _ in scans), default=Purity.LOGICAL)
            called = {name for _, names in scans for name in names}
            if predicate not in self.own and (purity or not called.isdisjoint(self.own)):
                purity = Purity.OPAQUE  # unfolded, it might call what the output lacks or the program hides
            self._direct[predicate] = purity, called
        return self._direct[predicate]

    def _predicate_purity(self, predicate: Indicator) -> Purity:
        if predicate not in self._purity:
            worst, reached, pending = Purity.LOGICAL, {predicate}, [predicate]
            while pending and worst < Purity.OPAQUE:
                name = pending.pop()
                purity, called = (
                    (self._purity[name], set()) if name in self._purity else self._scan_predicate(name)
                )
                worst = max(worst, purity)
                pending += called - reached
                reached |= called
            self._purity.update(dict.fromkeys(reached if worst == Purity.LOGICAL else [predicate], worst))
        return self._purity[predicate]
