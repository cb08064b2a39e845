"""Turns a tabled predicate, in one mode, into steps that fill a table from the bottom up.

Only what the call demands is derived, as with supplementary magic sets (Beeri and Ramakrishnan, 1991). Each
procedure of the recursion has a relation of *demands*, the inputs that it was called with, and one of
*answers*. A clause is cut at each recursive call, and a relation of *waiting* rows holds its variables there.

    kin(a, c) :- parent(a, p), kin(p, q), parent(c, q)        with `a` known:

    on demand(a)            for each parent(a, p):  add waiting(p, a)
    on waiting(p, a)        add demand(p);  for each answer(p, q), parent(c, q):  add answer(a, c)
    on answer(p, q)         for each waiting(p, a), parent(c, q):  add answer(a, c)

Each new row is taken once, and joined with the rows taken before it, so the evaluation is semi-naive.
A clause that starts by calling itself on its own inputs need not wait: it goes on from each answer.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fpl.base.folding import reached
from fpl.core.clauses import Term, Variable
from fpl.core.flat.store import Access, Table
from fpl.lower.predicates.functions import Functions
from fpl.lower.predicates.procedures import (
    IGNORED,
    INPUT,
    OUTPUT,
    Action,
    Add,
    Call,
    Each,
    Fail,
    Holds,
    ModedClause,
    Procedure,
    are_variables,
    is_same,
    variables_read,
)


class _Member(NamedTuple):
    """Where a procedure's answers are. `layout` says which columns of that relation are its inputs."""

    demands: int | None
    answers: int
    layout: str

    @property
    def known(self) -> tuple[int, ...]:
        return tuple(position for position, letter in enumerate(self.layout) if letter == INPUT)

    def row(self, inputs: Sequence[Term], outputs: Sequence[Term]) -> list[Term]:
        sources = {INPUT: iter(inputs), OUTPUT: iter(outputs)}
        return [next(sources[letter]) for letter in self.layout]


class TablePlan:
    """`steps` has, for each relation, a procedure that adds to the table what follows from a new row.

    No step ever has an answer, so each runs through all the ways in which its clauses hold.
    """

    def __init__(self, asked: Procedure, functions: Functions) -> None:
        self.asked, self.functions = asked, functions
        root = self.root = _most_general(asked)
        assert root.predicate
        self.table = Table(root.predicate)
        self.handle = Variable("table")
        self.steps: list[Procedure] = []
        recursion = _recursion(root)
        self.is_factored = recursion == [root] and _only_passes_answers_on(root)
        self.members = {each: self._member(each) for each in recursion if not _is_view(each, root)}
        for procedure in list(self.members):
            for clause in procedure.clauses:
                self._add_clause(procedure, clause)

    def start(self, handle: Term, inputs: Sequence[Term]) -> Term:
        """The term that adds the demand of a call."""
        demands = self.members[self.root].demands
        assert demands is not None
        return self.access(
            Access.ADD, demands, handle, _among(inputs, self.asked, self.root) * (1 + self.is_factored)
        )

    def answers(self, handle: Term, completion: Term, inputs: Sequence[Term]) -> Term:
        member = self.members[self.root]._replace(layout=_layout(self.asked))
        return self.access(Access.ANSWERS, member.answers, handle, [completion, *inputs], member.known)

    def access(
        self, access: Access, relation: int, handle: Term, inputs: Sequence[Term], known: tuple[int, ...] = ()
    ) -> Term:
        function = self.functions.store_function(access, self.asked, self.table, relation, known)
        return self.functions.vocabulary.term(function, handle, *inputs)

    def _relation(self, name: str, width: int) -> int:
        self.table.widths.append(width)
        self.steps.append(Procedure(name, INPUT * (1 + width), self.root.span))
        return len(self.steps) - 1

    def _member(self, procedure: Procedure) -> _Member:
        inputs = procedure.mode.count(INPUT)
        answers = self._relation("answer", inputs + procedure.output_count)
        demands = self._relation("demand", inputs * (1 + self.is_factored))
        return _Member(demands, answers, _layout(procedure))

    def _callee(self, action: Action) -> _Member | None:
        """The member that an action calls, if it is recursive."""
        procedure = _called(action)
        if procedure and _is_view(procedure, self.root):
            return _Member(None, self.members[self.root].answers, procedure.mode)
        return self.members.get(procedure) if procedure else None

    def _on(self, relation: int, row: Sequence[Term], actions: Sequence[Action], clause: ModedClause) -> None:
        self.steps[relation].clauses.append(ModedClause([self.handle, *row], actions, (), clause.span))

    def _add(self, relation: int, row: Sequence[Term], clause: ModedClause) -> Action:
        return Add([self.access(Access.ADD, relation, self.handle, row)], (), clause.span)

    def _each(
        self,
        relation: int,
        known: tuple[int, ...],
        key: Sequence[Term],
        call: Action,
        patterns: Sequence[Term],
    ) -> Action:
        return Each([self.access(Access.SEEN, relation, self.handle, key, known)], patterns, call.span)

    def _add_clause(self, procedure: Procedure, clause: ModedClause) -> None:
        demands, answers, _ = member = self.members[procedure]
        actions = list(clause.actions)
        assert demands is not None
        if actions and isinstance(actions[-1], Fail):
            return
        if self.is_factored:
            first = [Variable("first") for _ in clause.patterns]
            goes_on = bool(actions and self._callee(actions[-1]))
            row = [*first, *actions.pop().inputs] if goes_on else member.row(first, clause.results)
            last = self._add(demands if goes_on else answers, row, clause)
            self._on(demands, [*first, *clause.patterns], [*actions, last], clause)
            return
        # From the end: what follows each recursive call, as far as the next one.
        following = [self._add(answers, member.row(clause.patterns, clause.results), clause)]
        first_call = actions.pop(0) if _starts_with_itself(procedure, clause) else None
        for action in reversed(actions):
            if callee := self._callee(action):
                following = [self._wait(action, callee, following, clause)]
            else:
                following.insert(0, action)
        if first_call:
            self._on(answers, member.row(clause.patterns, first_call.patterns), following, clause)
        else:
            self._on(demands, clause.patterns, following, clause)

    def _wait(self, call: Action, callee: _Member, following: list[Action], clause: ModedClause) -> Action:
        """Add the steps that go on from a recursive call, and give the action that stands in its place."""
        key = [
            each if _is_first(each, call.inputs, place) else Variable("key")
            for place, each in enumerate(call.inputs)
        ]
        kept = variables_read(following, (), [self.handle, *key, *call.patterns])
        waiting = self._relation("waiting", len(key) + len(kept))
        if callee.demands is not None:
            self._on(waiting, [*key, *kept], [self._add(callee.demands, key, clause)], clause)
        answered = self._each(callee.answers, callee.known, key, call, call.patterns)
        self._on(waiting, [*key, *kept], [answered, *following], clause)
        waits = self._each(waiting, tuple(range(len(key))), key, call, kept)
        self._on(callee.answers, callee.row(key, call.patterns), [waits, *following], clause)
        return self._add(waiting, [*call.inputs, *kept], clause)


def _layout(procedure: Procedure) -> str:
    return procedure.mode.replace(IGNORED, "")


def _starts_with_itself(procedure: Procedure, clause: ModedClause) -> bool:
    return any(
        _called(each) is procedure and is_same(each.inputs, clause.patterns) for each in clause.actions[:1]
    )


def _among(inputs: Sequence[Term], procedure: Procedure, other: Procedure) -> list[Term]:
    """Those of a procedure's inputs that another mode of its predicate has too."""
    letters = (theirs for ours, theirs in zip(procedure.mode, other.mode, strict=True) if ours == INPUT)
    return [each for each, letter in zip(inputs, letters, strict=True) if letter == INPUT]


def _most_general(procedure: Procedure) -> Procedure:
    """The mode whose answers are looked up for this one, because every call starts by asking for them all.

    reaches(a, c) :- reaches(a, b), inside(b, c)        with both known, is looked up among those of `a`
    """
    for clause in procedure.clauses:
        for call in clause.actions[:1] if are_variables(clause.patterns) else ():
            other = _called(call)
            if (
                other
                and other.predicate is procedure.predicate
                and other.mode.count(INPUT) < procedure.mode.count(INPUT)
                and IGNORED not in other.mode
                and is_same(call.inputs, _among(clause.patterns, procedure, other))
            ):
                return _most_general(other)
    return procedure


def _is_first(term: Term, terms: Sequence[Term], place: int) -> bool:
    return isinstance(term, Variable) and all(each is not term for each in terms[:place])


def _called(action: Action) -> Procedure | None:
    """The procedure whose answers an action goes on from. No other kind of call is recursive."""
    is_plain = isinstance(action, Call) or (isinstance(action, Holds) and not action.negated)
    return action.procedure if is_plain and isinstance(action, Call | Holds) else None


def _is_view(procedure: Procedure, root: Procedure) -> bool:
    """Where all of a predicate's answers are wanted, its other modes only look at those."""
    return procedure is not root and procedure.predicate is root.predicate and INPUT not in root.mode


def _recursion(root: Procedure) -> list[Procedure]:
    """The root, and the procedures that it calls which lead to its predicate again."""
    callers: dict[Procedure, list[Procedure]] = {root: []}
    for procedure in (found := [root]):
        for callee in () if _is_view(procedure, root) else filter(None, map(_called, procedure.actions())):
            if callee not in callers:
                found.append(callee)
            callers.setdefault(callee, []).append(procedure)
    members = reached((each for each in found if each.predicate is root.predicate), callers.__getitem__)
    return [each for each in found if each in members]


def _only_passes_answers_on(procedure: Procedure) -> bool:
    """Whether it recurses only in last calls whose answers are its own.

    Then a demand carries the first call's inputs, and the answers go straight to those (Naughton and others,
    1989). Otherwise asking about one node of a graph would find the answers for every node on the way.
    """
    calls = [
        action is clause.actions[-1] and is_same(action.patterns, clause.results)
        for clause in procedure.clauses
        for action in clause.actions
        if _called(action) is procedure
    ]
    is_left_recursive = all(
        is_same(action.inputs, clause.patterns)
        for clause in procedure.clauses
        for action in clause.actions
        if _called(action) is procedure
    )
    return INPUT in procedure.mode and OUTPUT in procedure.mode and all(calls) and not is_left_recursive
