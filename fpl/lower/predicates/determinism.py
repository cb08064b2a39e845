"""Which procedures have at most one answer, and which have exactly one.

Two clauses exclude each other if their patterns and opening tests cannot all hold. That is the question
of conditions 4 and 5, so the clauses are put as flat tests to the same reasoner.

    fib(0, 0)                        the input is 0
    fib(n, f) :- n > 1, ...          the input is above 1, so at most one of the two applies
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from fpl.checks.conditions.congruence import solutions
from fpl.checks.matching.comparisons import simplified
from fpl.core.builtins import TRUE
from fpl.core.clauses import Compound, Term, Variable, arguments_of, shape, subterms
from fpl.core.flat.graph import Argument, Case, Graph, Node, Operation, Select, reachable
from fpl.core.flat.match_trees import Test
from fpl.core.sorts import Constructor, Function, Predicate
from fpl.lower.predicates.procedures import (
    Action,
    Call,
    Cut,
    Evaluate,
    Fail,
    Holds,
    Match,
    ModedClause,
    Procedure,
    are_variables,
    opening_tests,
)
from fpl.lower.predicates.vocabulary import Answers, Meaning, Vocabulary

_MOST_CLAUSES_FOR_COVERAGE = 100


class _Table:
    """Clauses by the inputs that they fix, so that a table of facts is not compared pairwise."""

    def __init__(self) -> None:
        self.rows: dict[tuple[int, ...], list[tuple[dict[int, object], ModedClause]]] = {}
        # For the rows that fix some positions, and a part of those: how many are indexed, and the index.
        self.indexes: dict[object, tuple[int, dict[object, list[ModedClause]]]] = {}

    def add(self, keys: dict[int, object], clause: ModedClause) -> None:
        self.rows.setdefault(tuple(keys), []).append((keys, clause))

    def rivals(self, keys: dict[int, object]) -> Iterator[ModedClause]:
        """Those that fix no input to another value."""
        for positions, rows in self.rows.items():
            shared = tuple(each for each in positions if each in keys)
            count, index = self.indexes.get((positions, shared)) or (0, {})
            for row, clause in rows[count:]:
                index.setdefault(tuple(row[each] for each in shared), []).append(clause)
            self.indexes[positions, shared] = len(rows), index
            yield from index.get(tuple(keys[each] for each in shared), ())


class Determinism:
    """`projections` are functions that only take the field of a constructor, as Prolog's numbers need."""

    def __init__(self, vocabulary: Vocabulary, projections: dict[Function, Constructor]) -> None:
        self.vocabulary = vocabulary
        self.projections = projections
        self.graph = Graph()
        self.stand_ins: dict[object, Function] = {}
        self.verdicts: dict[tuple[tuple[Test, ...], tuple[Test, ...]], bool] = {}

    def may_hold(self, tests: Sequence[Test]) -> bool:
        """Whether they are not plainly disjoint. What only arithmetic tells apart may not be sequential."""
        plain = [each for test in tests for each in simplified(self.graph, test)]
        return next(solutions(self.graph, plain, with_arithmetic=False), None) is not None

    def analyse(self, procedures: Sequence[Procedure], may_be_total: bool) -> None:
        """All that the procedures call must be among them, or analysed already."""
        procedures = [each for each in procedures if not each.is_stored]
        while changed := [each for each in procedures if each.is_single and not self.seems_single(each)]:
            for each in changed:
                each.is_single = False
        while may_be_total and (
            changed := [each for each in procedures if not each.is_total and self.is_total(each)]
        ):
            for each in changed:
                each.is_total = True

    def seems_single(self, procedure: Procedure) -> bool:
        for clause, excludes_later in zip(procedure.clauses, self.exclusions(procedure.clauses), strict=True):
            cuts = [
                index
                for index, action in enumerate(clause.actions)
                if isinstance(action, Cut) and not action.inputs
            ]
            if clause.actions and isinstance(clause.actions[-1], Fail):
                continue
            open_steps = clause.actions[cuts[-1] :] if cuts else clause.actions
            if not (cuts or excludes_later) or any(
                isinstance(each, Call) and not each.procedure.is_single for each in open_steps
            ):
                return False
        return True

    def is_total(self, procedure: Procedure) -> bool:
        """Such a procedure is lazy, so it must be sure to end: it recurses on a part of an input."""
        if not (procedure.is_single and procedure.output_count and procedure.predicate):
            return False
        shrinking = set(range(procedure.mode.count("i")))
        for clause in procedure.clauses:
            for action in clause.actions[len(opening_tests(clause)) :]:
                is_total = isinstance(action, Call) and (
                    action.procedure.is_total or action.procedure is procedure
                )
                if (
                    not (is_total or isinstance(action, Match))
                    or not action.patterns
                    or not are_variables(action.patterns)
                ):
                    return False
                if isinstance(action, Call) and action.procedure is procedure:
                    shrinking = {
                        each for each in shrinking if _is_part(action.inputs[each], clause.patterns[each])
                    }
                    if not shrinking:
                        return False
        return self.covers(self.sure_patterns(procedure.clauses))

    def sure_patterns(self, clauses: Sequence[ModedClause]) -> list[Sequence[Term]]:
        """The heads for which some clause passes its opening test, as one of `y <= p` and `y > p` does."""
        groups: dict[object, list[ModedClause]] = {}
        for clause in clauses:
            if len(opening_tests(clause)) < 2:
                groups.setdefault(shape(clause.patterns), []).append(clause)
        sure = []
        for group in groups.values():
            if all(map(opening_tests, group)):
                tests = [self.tests(each._replace(actions=each.actions[:1])) for each in group]
                refuted = [each[-1]._replace(negated=True) for each in tests]
                if self.may_hold([*tests[0][:-1], *refuted]):
                    continue
            sure.append(group[0].patterns)
        return sure

    def covers(self, rows: Sequence[Sequence[Term]]) -> bool:
        """Whether some row of patterns fits any inputs. A large table is taken not to."""
        pending = [rows]
        for _ in range(10 * _MOST_CLAUSES_FOR_COVERAGE):
            if not pending:
                return True
            rows = pending.pop()
            if not 0 < len(rows) <= _MOST_CLAUSES_FOR_COVERAGE:
                return False
            if any(are_variables(row) for row in rows):
                continue
            cases = [self.case(row[0]) for row in rows]
            constructor = next((each for each in cases if isinstance(each, Constructor)), None)
            if constructor is None or not set(constructor.family.constructors) <= set(cases):
                pending.append([row[1:] for row, case in zip(rows, cases, strict=True) if case is None])
                continue
            for each in constructor.family.constructors:
                kept = [row for row, case in zip(rows, cases, strict=True) if case in (None, each)]
                pending.append(
                    [[*getattr(row[0], "arguments", [row[0]] * len(each.inputs)), *row[1:]] for row in kept]
                )
        return False

    def case(self, pattern: Term) -> Case | None:
        """The constructor or literal at the top of a pattern."""
        if isinstance(pattern, Compound):
            meaning = self.vocabulary.meanings[pattern.name]
            assert isinstance(meaning, Constructor | str)
            return meaning
        return pattern if isinstance(pattern, int) else None

    def key(self, patterns: Sequence[Term]) -> tuple[Case | None, ...] | None:
        """What tells patterns without variables apart, or `None` if they have variables."""
        cases = tuple(map(self.case, subterms(*patterns)))
        return None if None in cases else cases

    # Exclusion

    def exclusions(self, clauses: Sequence[ModedClause]) -> list[bool]:
        """For each clause, whether no later one can apply once its patterns and opening tests have held."""
        verdicts = []
        later = _Table()
        tests: dict[int, tuple[Test, ...]] = {}

        def are_exclusive(first: ModedClause, second: ModedClause) -> bool:
            for one, other in zip(
                map(self.case, first.patterns), map(self.case, second.patterns), strict=True
            ):
                if one != other and None not in (one, other):
                    return True
            one_way, other_way = (
                tests.get(id(each)) or tests.setdefault(id(each), self.tests(each))
                for each in (first, second)
            )
            if self.projections:
                other_way = self.before_any_failure(second, other_way, one_way)
            if (one_way, other_way) not in self.verdicts:
                self.verdicts[one_way, other_way] = not self.may_hold(one_way + other_way)
            return self.verdicts[one_way, other_way]

        for clause in reversed(clauses):
            keys = self.keys(clause)
            verdicts.append(all(are_exclusive(clause, other) for other in later.rivals(keys)))
            later.add(keys, clause)
        return verdicts[::-1]

    def keys(self, clause: ModedClause) -> dict[int, object]:
        """The inputs that the head, or an opening equality, fixes: each position with its value's key."""
        opening = takewhile(
            lambda action: isinstance(action, Match) and not (self.projections and not action.patterns),
            clause.actions,
        )
        fixed = {action.inputs[0]: action.patterns[0] for action in opening if action.patterns}
        keys = (self.key([fixed.get(each, each)]) for each in clause.patterns)
        return {position: key for position, key in enumerate(keys) if key}

    def before_any_failure(
        self, clause: ModedClause, tests: tuple[Test, ...], passed: Sequence[Test]
    ) -> tuple[Test, ...]:
        """Prolog runs a clause up to the test that drafts it out. So must we, if that may raise an error."""
        evaluated = set(reachable(each.subject for each in passed))
        start = sum(not isinstance(each, Variable) for each in subterms(*clause.patterns))
        evaluated.update(each.subject for each in tests[:start])
        for index in range(start, len(tests)):
            if any(map(self.may_fail, reachable([tests[index].subject], evaluated))):
                return tests[:index]
        return tests

    def may_fail(self, node: Node) -> bool:
        operation = node.operation
        if isinstance(operation, Select):
            return operation.constructor in self.projections.values()
        return isinstance(operation, Function) or getattr(operation, "name", "") in ("div", "mod")

    def tests(self, clause: ModedClause) -> tuple[Test, ...]:
        """Of the patterns, and of the opening actions that are sure to become guards."""
        nodes: dict[Variable, Node] = {}
        tests: list[Test] = []

        def bind(pattern: Term, subject: Node) -> None:
            pending = [(pattern, subject)]
            while pending:
                pattern, subject = pending.pop()
                if isinstance(pattern, Variable):
                    nodes[pattern] = subject
                elif (case := self.case(pattern)) is not None:
                    tests.append(Test(subject, frozenset([case]), False, clause.span))
                    if isinstance(case, Constructor) and isinstance(pattern, Compound):
                        pending += zip(pattern.arguments, self.graph.fields(subject, case), strict=True)

        for position, pattern in enumerate(clause.patterns):
            bind(pattern, self.graph.node(Argument(position)))
        for action in clause.actions:
            if isinstance(action, Evaluate) and self.projections:
                tests.append(Test(self.node(action.inputs[0], nodes), frozenset(), True, action.span))
            if isinstance(action, Match | Evaluate):
                bind(
                    action.patterns[0] if action.patterns else self.vocabulary.term(TRUE),
                    self.node(action.inputs[0], nodes),
                )
            elif isinstance(action, Holds) or (_is_test(action) and action is not clause.actions[-1]):
                tests.append(self.test_of(action, nodes))
            else:
                break
        return tuple(tests)

    def test_of(self, action: Action, nodes: dict[Variable, Node]) -> Test:
        """`p(x)` and `not p(x)` are tests of one call."""
        negated = isinstance(action, Holds) and action.negated
        assert isinstance(action, Call | Holds)
        match action, action.procedure.clauses:
            case Holds(), [ModedClause(actions=[Match(patterns=()) as inner])]:
                return Test(self.node(inner.inputs[0], nodes), frozenset([TRUE]), negated, action.span)
            case Holds(), [ModedClause(actions=[Match(patterns=[pattern]) as inner])] if self.is_outermost(
                pattern
            ):
                cases = frozenset(case for case in [self.case(pattern)] if case is not None)
                return Test(self.node(inner.inputs[0], nodes), cases, negated, action.span)
            case Holds(), [ModedClause(actions=[Call(patterns=[]) as call])]:
                action = call
        subject = self.graph.node(
            self.stand_in(action.procedure), *(self.node(each, nodes) for each in action.inputs)
        )
        return Test(subject, frozenset([TRUE]), negated, action.span)

    def is_outermost(self, pattern: Term) -> bool:
        """Whether a pattern asks for one constructor or literal, and no more."""
        arguments = arguments_of(pattern)
        return not isinstance(pattern, Variable) and are_variables(arguments)

    def stand_in(self, what: Procedure | Predicate | Answers) -> Function:
        """A symbol for something that is not a function yet. Only its identity matters."""
        span = what.predicate.span if isinstance(what, Answers) else what.span
        return self.stand_ins.setdefault(what, Function("", (), (), span))

    def node(self, term: Term, nodes: dict[Variable, Node]) -> Node:
        def operation(meaning: Meaning) -> Operation:
            if isinstance(meaning, Function) and meaning in self.projections:
                return Select(self.projections[meaning], 0)
            return self.stand_in(meaning) if isinstance(meaning, Predicate | Answers) else meaning

        return self.vocabulary.node(term, self.graph, nodes, operation)


def _is_test(action: Action) -> bool:
    return isinstance(action, Call) and not action.patterns and action.procedure.is_single


def _is_part(term: Term, pattern: Term) -> bool:
    return (
        isinstance(term, Variable) and term is not pattern and any(each is term for each in subterms(pattern))
    )
