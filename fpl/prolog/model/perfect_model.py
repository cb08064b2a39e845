"""The perfect model of a stratified function-free program (Seki, 1988, section 4), bottom up.

The strata are completed in turn, so a negation only reads finished relations. Within one, evaluation is
semi-naive: in `reach(X, Y) :- reach(X, Z), edge(Z, Y)`, a round joins with `edge` only those rows of
`reach` that the round before it found.
"""

from collections import Counter
from collections.abc import Callable, Container, Iterator
from functools import cmp_to_key
from typing import NamedTuple

from fpl.base.diagnostics import Diagnostic, error, in_source_order, warning
from fpl.base.errors import CheckError
from fpl.base.limits import Limits
from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Term, Variable, subterms, variables
from fpl.prolog.model.joins import (
    ARITHMETIC,
    TESTS,
    Join,
    Literal,
    Negation,
    Numbering,
    Relation,
    Row,
    picker,
    unsafe,
)
from fpl.prolog.model.stratification import CONNECTIVES, calls, strata
from fpl.prolog.solver.refusals import refusal
from fpl.prolog.solver.values import compare

_DEEPEST_NEGATION = 50
_ROWS_BETWEEN_CHECKS = 4096
_UNDERSTOOD = {*TESTS, *CONNECTIVES, ("true", 0), ("fail", 0), ("false", 0)} - {("->", 2), ("*->", 2)}


class _JoinedClause(NamedTuple):
    predicate: Indicator
    join: Join
    head: Callable[[Row], Row]


def _fault(code: str, goal: Compound, message: str) -> CheckError:
    assert goal.span is not None, message
    return CheckError([error(code, goal.span, message)])


class PerfectModel:
    """Raises `CheckError` for a program that is not stratified, function-free and safe.

    A predicate that has no clauses, and is not among `built_in`, is empty, with one of the `warnings`.
    `facts` has an entry for each predicate, and `rules` has the other clauses, without disjunctions.
    """

    def __init__(self, program: ClauseProgram, built_in: Container[Indicator], limits: Limits) -> None:
        self.warnings: list[Diagnostic] = []
        self._program, self._built_in, self._limits = program, built_in, limits
        self._steps = 0
        limits.check_memory()
        self.constants = Numbering()
        self._relations = {each: Relation() for each in program.predicates}
        self.facts: dict[Indicator, set[Row]] = {each: set() for each in program.predicates}
        self.rules: list[tuple[Compound, list[Literal]]] = []
        self.has_arithmetic = False
        self._latest = {each: Relation() for each in program.predicates}
        # The rules of each stratum's first round, and those that new rows of a predicate set off.
        self._first: list[list[_JoinedClause]] = []
        self._triggered: dict[Indicator, list[_JoinedClause]] = {each: [] for each in program.predicates}
        faults: list[Diagnostic] = []
        self._strata = strata(program)
        for stratum in self._strata:
            self._first.append([])
            members = set(stratum)
            for clause in (each for predicate in stratum for each in program.predicates[predicate]):
                try:
                    self._add_clause(clause, members)
                except CheckError as fault:
                    faults += fault.diagnostics
        if faults:
            raise CheckError(in_source_order(faults))

    def atoms(self) -> Iterator[Compound]:
        """By predicate as in the program, then in the standard order. Raises `EvalError`, `LimitError`."""
        for stratum, rules in zip(self._strata, self._first, strict=True):
            rules = self._round(rules, {each: set(self.facts[each]) for each in stratum})
            while rules:
                rules = self._round(rules, {})
        terms, ranks = self.constants.terms, self.ranks()
        for predicate in self._program.predicates:
            for row in sorted(self._relations[predicate].rows, key=lambda row: [ranks[at] for at in row]):
                yield Compound(predicate.name, tuple(terms[at] for at in row))

    def ranks(self) -> dict[int, int]:
        """The number of each constant, in the standard order, with its place in that."""
        values, standard_order = self.constants.values, cmp_to_key(compare)
        ordered = sorted(range(len(values)), key=lambda number: standard_order(values[number]))
        return {number: rank for rank, number in enumerate(ordered)}

    def _round(self, rules: list[_JoinedClause], found: dict[Indicator, set[Row]]) -> list[_JoinedClause]:
        """Adds to what is `found` already, and gives the rules of the next round."""
        for predicate, join, head in rules:
            found.setdefault(predicate, set()).update(map(head, join.rows()))
        following = []
        for predicate, rows in found.items():
            if new_rows := rows - self._relations[predicate].rows:
                self._relations[predicate].add(new_rows)
                self._latest[predicate].replace(new_rows)
                following += self._triggered[predicate]
        return following

    def _tick(self) -> None:
        self._steps += 1
        if self._steps - 1 == self._limits.steps:
            raise self._limits.out_of_steps()
        if not self._steps % _ROWS_BETWEEN_CHECKS:
            self._limits.check_time()
            self._limits.check_memory()

    def _add_clause(self, clause: Clause, stratum: set[Indicator]) -> None:
        head = clause.head
        _check_function_free(head, head.arguments)
        if isinstance(clause.body, Compound) and clause.body.indicator == ("true", 0) and not variables(head):
            self._tick()
            self.facts[head.indicator].add(tuple(map(self.constants.number, head.arguments)))
            return
        for goal, _ in calls(clause.body, self._program):
            self._check_goal(goal)
        uses = Counter(each for each in subterms(head, clause.body) if isinstance(each, Variable))
        for body in self._alternatives(clause.body, uses, 0):
            self.rules.append((head, body))
            positive = [each for each in body if isinstance(each, Compound)]
            recursive = [each for each in positive if each.indicator in stratum]
            if not recursive:
                self._first[-1].append(self._rule(head, body, None))
                continue
            self._check_finite(head, positive)
            for atom in recursive:
                self._triggered[atom.indicator].append(self._rule(head, body, atom))

    def _rule(self, head: Compound, body: list[Literal], latest: Compound | None) -> _JoinedClause:
        join = Join(self._relations, self.constants, self._tick)
        if latest:
            join.add_atom(latest, self._latest[latest.indicator])
        join.add_body([each for each in body if each is not latest])
        for variable in variables(head):
            if variable not in join.slots:
                raise unsafe(variable, head, "the head")
        return _JoinedClause(head.indicator, join, picker(join.places(head.arguments)))

    def _check_goal(self, goal: Compound) -> None:
        name = goal.indicator
        self.has_arithmetic |= name in ARITHMETIC and name not in self._relations
        if name not in self._relations and name not in _UNDERSTOOD:
            if name in self._built_in or goal.name in ("call", "all", "exist", ":") or refusal(name):
                raise _fault("unsupported", goal, f"`{name}` cannot be used in a model")
            assert goal.span is not None
            message = f"`{name}` has no clauses, so it never holds"
            self.warnings.append(warning("undeclared", goal.span, message))
            self._relations[name], self.facts[name] = Relation(), set()
        if name in self._relations or (name in TESTS and name not in ARITHMETIC):
            _check_function_free(goal, goal.arguments)
        elif goal.name == "is":
            _check_function_free(goal, goal.arguments[:1])

    def _check_finite(self, head: Compound, positive: list[Compound]) -> None:
        """A recursive rule must not pass a new number to its head."""
        given = set(variables(*(each for each in positive if each.indicator in self._relations)))
        passed = set(variables(head, *(each for each in positive if each.indicator == ("=", 2))))
        for goal in positive:
            if goal.indicator == ("is", 2) and goal.arguments[0] in passed - given:
                message = "`is` makes new numbers in a recursive rule, so the model may be infinite"
                raise _fault("function", goal, message)

    def _alternatives(self, body: Term, uses: Counter[Variable], depth: int) -> list[list[Literal]]:
        """The disjunctive normal form. `uses` counts each variable's occurrences in the clause."""
        done = []
        pending: list[tuple[list[Literal], list[Term]]] = [([], [body])]
        while pending:
            self._tick()
            literals, goals = pending.pop()
            while goals:
                goal = goals.pop()
                assert isinstance(goal, Compound)
                if goal.indicator in self._relations or goal.indicator in TESTS:
                    literals.append(goal)
                elif goal.name == ",":
                    goals += reversed(goal.arguments)
                elif goal.name in (";", "|"):
                    pending.append((list(literals), [*goals, goal.arguments[1]]))
                    goals.append(goal.arguments[0])
                elif goal.arguments:
                    literals.append(self._negation(goal, uses, depth))
                elif goal.name != "true":
                    break
            else:
                done.append(literals)
        return done

    def _negation(self, goal: Compound, uses: Counter[Variable], depth: int) -> Negation:
        if depth == _DEEPEST_NEGATION:
            raise _fault("unsupported", goal, f"negations can nest only {_DEEPEST_NEGATION} deep")
        negated = goal.arguments[0]
        if goal.name == "forall":
            negated = Compound(",", (negated, Compound("\\+", goal.arguments[1:], goal.span)))
        inside = Counter(each for each in subterms(goal) if isinstance(each, Variable))
        shared = [each for each, count in inside.items() if count < uses[each]]
        return Negation(goal, shared, self._alternatives(negated, uses, depth + 1))


def _check_function_free(atom: Compound, arguments: tuple[Term, ...]) -> None:
    for each in arguments:
        if isinstance(each, Compound) and each.arguments:
            what = "a list" if each.name == "[|]" else f"a term with `{each.indicator}`"
            message = f"the program is not function-free: this is {what}"
            raise _fault("function", each if each.span else atom, message)
