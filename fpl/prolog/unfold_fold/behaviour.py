"""What Prolog's left-to-right execution of a goal may do, as far as the initial program shows.

The paper's bodies are multisets. These analyses tell which goals its rules cover, and where the order that
a step gives to a body matters.
"""

from collections.abc import Iterator
from copy import copy

from fpl.base.components import components
from fpl.core.clauses import (
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    operands,
    subterms,
    variables,
)
from fpl.prolog.first_order.formulas import GOAL_ARGUMENTS
from fpl.prolog.first_order.purity import ARITHMETIC_TESTS, FUNCTIONS, INSPECTIONS, TESTS
from fpl.prolog.model.stratification import CONNECTIVES, call_graph, calls
from fpl.prolog.solver import output_builtins
from fpl.prolog.solver.procedures import Database
from fpl.prolog.solver.refusals import refusal

NEGATIONS = {("\\+", 1), ("not", 1), ("\\=", 2), ("forall", 2), ("->", 2), ("*->", 2)}
_LOGICAL = {*ARITHMETIC_TESTS, *((name, 2) for name in (",", ";", "|", "=", "is"))} | {
    (name, 0) for name in ("true", "fail", "false")
}
_BINDS_NOTHING = {*TESTS, *NEGATIONS} - {("->", 2), ("*->", 2)}
_ENDS = {*_LOGICAL, *TESTS, *NEGATIONS, *FUNCTIONS} - {("length", 2)}
_TAKES_GOALS = {
    *("call", "maplist", "foldl", "include", "exclude", "partition", "convlist", "predsort"),
    *("map_list_to_pairs", "phrase", "time", "apply", "assertion"),
}


class Behaviour:
    def __init__(self, program: ClauseProgram, library: ClauseProgram) -> None:
        self.known = set(Database(program, library, {}).known())
        # A definition may hide a predicate of the library that the program never names.
        bodies = subterms(*(each.body for each in program.clauses()))
        named = {each.name for each in bodies if isinstance(each, Compound)}
        self.hidable = {
            each for each in library.predicates.keys() - program.predicates.keys() if each.name not in named
        }
        # Those that call nothing but themselves, such as `append/3`, mean the same in any program.
        self.borrowed = {
            name: clauses
            for name, clauses in library.predicates.items()
            if name not in program.predicates
            and name.name[0] != "$"
            and all(
                goal.indicator in (name, ("true", 0))
                for each in clauses
                for goal, _ in calls(each.body, library)
            )
        }
        self._program = ClauseProgram(self.borrowed | program.predicates)
        graph = call_graph(self._program)
        self.recursive = {
            name for each in components(graph) for name in each if len(each) > 1 or name in graph[name]
        }
        self._bound: dict[Indicator, set[int]] = {}

    def with_definition(self, clause: Clause) -> "Behaviour":
        extended = copy(self)
        extended._program = ClauseProgram(self._program.predicates | {clause.head.indicator: [clause]})
        extended._bound = {name: each for name, each in self._bound.items() if name != clause.head.indicator}
        extended.borrowed = {
            name: each for name, each in self.borrowed.items() if name != clause.head.indicator
        }
        extended.recursive = self.recursive - {clause.head.indicator}
        return extended

    def reached(self, goal: Term) -> Iterator[Compound]:
        """Every goal that running this one may lead to."""
        pending, seen = [goal], set()
        while pending:
            for each, _ in calls(pending.pop(), self._program):
                yield each
                if each.indicator not in seen:
                    seen.add(each.indicator)
                    pending += [one.body for one in self._program.predicates.get(each.indicator, ())]

    def built_ins(self, goal: Term) -> Iterator[Compound]:
        found = (each for each in self.reached(goal) if each.indicator not in self._program.predicates)
        return (each for each in found if each.indicator not in (("true", 0), (",", 2)))

    def impurity(self, goal: Term) -> tuple[Compound, str] | None:
        """A goal within reach that has no logical reading, and what it is."""
        for each in self.built_ins(goal):
            name = each.indicator
            if name == ("!", 0):
                return each, "a cut"
            if name in output_builtins.DETERMINISTIC:
                return each, f"output (`{name}`)"
            if name not in CONNECTIVES and (
                name in INSPECTIONS
                or name in GOAL_ARGUMENTS
                or each.name in {*_TAKES_GOALS, "halt", "throw", "all", "exist", ":"}
                or (refusal(name) and name != ("dif", 2))
            ):
                return each, f"`{name}`, which is outside the logic"
        return None

    def is_sensitive(self, goal: Term) -> bool:
        """Whether its answers may change if a variable is bound before it and not after, as with `\\+`."""
        return any(each.indicator not in _LOGICAL for each in self.built_ins(goal))

    def may_loop(self, goal: Term) -> bool:
        defined = self._program.predicates
        return any(
            each.indicator in self.recursive
            or (each.indicator not in defined and each.indicator not in _ENDS)
            for each in self.reached(goal)
        )

    def may_bind(self, goal: Term) -> set[Variable]:
        """All its variables but those that it only reads."""
        names = {each.indicator for each in self.reached(goal)} & self._program.predicates.keys()
        names -= self._bound.keys()
        self._bound.update({name: set() for name in names})
        has_changed = True
        while has_changed:
            has_changed = False
            for name in names:
                places = {at for each in self._program.predicates[name] for at in self._bound_places(each)}
                has_changed |= places != self._bound[name]
                self._bound[name] = places
        return self._bound_variables(goal)

    def _bound_places(self, clause: Clause) -> Iterator[int]:
        arguments, bound = clause.head.arguments, self._bound_variables(clause.body)
        for at, each in enumerate(arguments):
            others = variables(*arguments[:at], *arguments[at + 1 :])
            if not isinstance(each, Variable) or each in bound or each in others:
                yield at

    def _bound_variables(self, body: Term) -> set[Variable]:
        bound: set[Variable] = set()
        for goal in operands(body, ","):
            if not isinstance(goal, Compound):
                bound.update(variables(goal))
            elif goal.indicator in self._bound:
                bound.update(variables(*(goal.arguments[at] for at in self._bound[goal.indicator])))
            elif goal.indicator not in _BINDS_NOTHING:
                bound.update(variables(goal.arguments[0] if goal.indicator == ("is", 2) else goal))
        return bound
