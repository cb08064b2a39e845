"""Turns a procedure into drafts of equations, which are tried in order and have no search in them.

As in Fuchi's derivation (section 1), OR is eliminated by an argument, `rest`, that holds what remains to
be tried. It is a lazy list of answers, so they are made on demand. What remains to be proved after a call
that has several answers is a function that walks over them. All else is patterns and guards.

    mem(y, [y | _])                  mem_oi(in: [y | v], rest; out: [y | mem_oi_else(v, rest)])
    mem(y, [_ | v]) :- mem(y, v)     mem_oi_else(v, rest) = mem_oi(v, rest)

A `forall` is Sato and Tamaki's universal continuation form (section 2.3): the same drafts, but each answer
is handed to a continuation, and the results are joined by `&&`. The continuation is known here, so it is
a function and its variables, and no chain of continuation terms is ever built.

    mem_forall([y | v], rest) = then(y) && mem_forall_else(v, rest)
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fpl.base.source import Span
from fpl.core.builtins import AND, FALSE, IF, NIL, NOT, OR, TRUE, Primitive, primitive
from fpl.core.clauses import Compound, Term, Variable, list_term, subterms
from fpl.core.flat.store import Access
from fpl.core.sorts import Function
from fpl.lower.predicates.alternatives import Alternative, narrowed
from fpl.lower.predicates.determinism import Determinism
from fpl.lower.predicates.equations import Draft
from fpl.lower.predicates.functions import Form, Functions
from fpl.lower.predicates.procedures import (
    INPUT,
    Action,
    Add,
    Call,
    Collect,
    Cut,
    Each,
    Fail,
    ForAll,
    Holds,
    Invoke,
    Match,
    ModedClause,
    Procedure,
    is_same,
    opening_tests,
    variables_read,
)
from fpl.lower.predicates.tables import TablePlan

# A generator with more clauses is not copied for each `forall` over it: its list of answers is walked.
_MOST_CLAUSES_TO_COPY = 8
_MOST_COPIES = 50


class Context(NamedTuple):
    """What to do with answers. A universal one gives each, followed by `shared`, to `continuation`."""

    form: Form
    continuation: Function | None = None
    shared: tuple[Variable, ...] = ()

    @property
    def has_rest(self) -> bool:
        return self.form in (Form.STREAM, Form.UNIVERSAL)


class Exits(NamedTuple):
    """The value if the actions at hand fail or have no more answers, and the value of that after a cut."""

    rest: Term
    cut: Term


class Generator:
    """Makes the drafts of one group: those of `entry`, and of the helpers that only it calls."""

    def __init__(
        self, functions: Functions, determinism: Determinism, entry: Function, keeps_order: bool
    ) -> None:
        self.functions = functions
        self.determinism = determinism
        self.keeps_order = keeps_order
        self.term = functions.vocabulary.term
        self.entry = entry
        self.drafts: dict[Function, list[Draft]] = {entry: []}
        self.descriptions: dict[Function, str] = {}
        self.local: dict[tuple[Procedure, Form, Function | None], Function] = {}
        # The predicates that are being copied for a `forall`, the innermost last, and how many have been.
        self.copying: list[Procedure] = []
        self.copies = 0
        self.true, self.false, self.nil = self.term(TRUE), self.term(FALSE), self.term(NIL)

    def helper(self, suffix: str, span: Span, what: str, stem: str | None = None) -> Function:
        function = self.functions.new_function(f"{stem or self.entry.name}_{suffix}", span)
        function.written = tuple("..." if type(each) is int else each for each in self.entry.written or ())
        function.serves = self.entry.serves
        self.drafts[function] = []
        self.descriptions[function] = f"{what} `{span.excerpt(50)}`, line {span.line}"
        return function

    # Procedures

    def define(self, function: Function, procedure: Procedure, context: Context) -> None:
        if context.form is Form.ONLY:
            self.drafts[function] = [self.total_draft(each) for each in procedure.clauses]
            return
        if procedure.is_stored and context.form is Form.LIST:
            self.define_stored(function, procedure)
            return
        context = context._replace(shared=tuple(Variable(each.name) for each in context.shared))
        final: Term = (
            Variable("rest") if context.has_rest else self.false if context.form is Form.HOLDS else self.nil
        )
        extras = [*context.shared, *[final] * context.has_rest]
        stem = function.name
        runs = self.runs([self.stored_clause(procedure)] if procedure.is_stored else procedure.clauses)
        exclusions = self.determinism.exclusions([run[0] for run in runs])
        alternatives = [
            Alternative(
                run[0].patterns, run[0].actions, [each.results for each in run], run[0].span, excludes
            )
            for run, excludes in zip(runs, exclusions, strict=True)
        ]
        pending = [(function, deque(alternatives), procedure.mode.count(INPUT))]
        while pending:
            function, remaining, arity = pending.pop()
            anything = [Variable("input") for _ in range(arity)]
            last = final
            while remaining:
                patterns, actions, answers, span, excludes_later = clause = remaining.popleft()
                # The later clauses get a function of their own only if this clause has to go on to them.
                later = Compound("")
                exits = Exits(later if remaining and not excludes_later else final, final)
                guards, result = self.row(actions, answers, context, exits)
                if not remaining:
                    guards, result = self.last_resort(guards, result, context, final)
                goes_on = any(each is later for each in subterms(result))
                narrowing = narrowed(clause, remaining) if goes_on else None
                draft = Draft([*(narrowing or clause).patterns, *extras], guards, [result], span)
                self.drafts[function].append(draft)
                if not goes_on:
                    continue
                _, inputs, moved, remaining = narrowing or (patterns, patterns, remaining, deque())
                following = self.helper("else", moved[0].span, "the alternatives from", stem)
                later.name, later.arguments = self.functions.vocabulary.name(following), (*inputs, *extras)
                pending.append((following, moved, len(inputs)))
                if not narrowing:
                    last = self.term(following, *anything, *extras)
                elif not draft.is_sure:
                    self.drafts[function].append(Draft(draft.patterns, [], [later], span))
            self.otherwise(function, [*anything, *extras], last, procedure.span)

    def stored_clause(self, procedure: Procedure) -> ModedClause:
        inputs = [Variable("input") for _ in range(procedure.mode.count(INPUT))]
        outputs = [Variable("output") for _ in range(procedure.output_count)]
        each = Each([self.call(procedure, inputs, Context(Form.LIST))], outputs, procedure.span)
        return ModedClause(inputs, [each], outputs, procedure.span)

    def define_stored(self, function: Function, procedure: Procedure) -> None:
        """The list of the answers of facts or of a table. A table takes its new rows until there are none."""
        inputs, span = [Variable("input") for _ in range(procedure.mode.count(INPUT))], procedure.span
        if procedure.kind == "facts":
            known = tuple(place for place, letter in enumerate(procedure.mode) if letter == INPUT)
            facts = self.functions.store_function(Access.FACTS, procedure, None, 0, known)
            self.drafts[function] = [Draft(inputs, [], [self.term(facts, 0, *inputs)], span)]
            return
        plan, table, turn = TablePlan(procedure, self.functions), Variable("table"), Variable("turn")
        fill = self.helper("fill", span, "takes each new row of")
        for relation, step in enumerate(plan.steps):
            row = [Variable("column") for _ in step.mode[1:]]
            pattern = list_term([self.functions.tuple_term(row) if row else Variable("_")], Variable("_"))
            taken = Match([plan.access(Access.TAKE, relation, table, [turn])], [pattern], span)
            result: Term = self.term(fill, table, self.term(primitive("add"), turn, 1))
            if step.clauses:
                result = self.term(OR, self.call(step, [table, *row], Context(Form.HOLDS)), result)
            self.drafts[fill].append(Draft([table, turn], [taken], [result], span))
        self.drafts[fill].append(Draft([table, turn], [], [self.false], span))
        opened = Match([plan.access(Access.OPEN, 0, 0, inputs, tuple(range(len(inputs))))], [table], span)
        filled = self.term(OR, plan.start(table, inputs), self.term(fill, table, 0))
        self.drafts[function] = [Draft(inputs, [opened], [plan.answers(table, filled, inputs)], span)]

    def last_resort(
        self, guards: list[Action], result: Term, context: Context, rest: Term
    ) -> tuple[list[Action], Term]:
        """With nothing to fall through to, the tests that end a clause are its result, and hold no input."""
        while context.form is Form.HOLDS and rest is self.false and guards and not guards[-1].patterns:
            result = self.joined(AND, [guards.pop().inputs[0], result], self.true)
        return guards, result

    def runs(self, clauses: Sequence[ModedClause]) -> list[list[ModedClause]]:
        """The clauses, with facts that have the same inputs put together, so that a table is indexed."""
        runs: list[list[ModedClause]] = []
        table: dict[object, list[ModedClause]] = {}
        for clause in clauses:
            key = None if clause.actions else self.determinism.key(clause.patterns)
            if key is None:
                table = {}
                runs.append([clause])
            elif key in table:
                table[key].append(clause)
            else:
                runs.append(table.setdefault(key, [clause]))
        return runs

    def otherwise(self, function: Function, patterns: Sequence[Term], result: Term, span: Span) -> None:
        if not self.determinism.covers([each.patterns for each in self.drafts[function] if each.is_sure]):
            self.drafts[function].append(Draft(patterns, [], [result], span))

    def total_draft(self, clause: ModedClause) -> Draft:
        guards = opening_tests(clause)
        right_part = [
            Invoke(
                [self.term(self.functions.function(action.procedure, Form.ONLY), *action.inputs)],
                action.patterns,
                action.span,
            )
            if isinstance(action, Call)
            else action
            for action in clause.actions[len(guards) :]
        ]
        return Draft(clause.patterns, guards, clause.results, clause.span, right_part)

    def call(
        self, procedure: Procedure, inputs: Sequence[Term], context: Context, rest: Term | None = None
    ) -> Term:
        """The term for a procedure's answers in the context's form. `rest` is for the forms that have one."""
        if procedure.predicate and context.form is not Form.UNIVERSAL:
            function = self.functions.function(procedure, context.form)
        elif (inline := self.inline(procedure, context, rest)) is not None:
            return inline
        elif (key := (procedure, context.form, context.continuation)) in self.local:
            function = self.local[key]
        else:
            function = self.helper(procedure.name, procedure.span, f"{context.form.value}:")
            outer = self.local, self.copying
            if procedure.predicate:  # a copy has the sorts of one call, so it shares no helper with another
                self.local, self.copying, self.copies = {}, [*self.copying, procedure], self.copies + 1
            self.local[key] = function
            self.define(function, procedure, context)
            self.local, self.copying = outer
        return self.term(function, *inputs, *context.shared, *([] if rest is None else [rest]))

    def inline(self, procedure: Procedure, context: Context, rest: Term | None) -> Term | None:
        """A part of a clause needs no function if it is just tests, or just one call."""
        if procedure.predicate:
            return None
        if context.form is Form.HOLDS and all(self.are_tests(each.actions) for each in procedure.clauses):
            bodies = [
                [self.guard(action).inputs[0] for action in clause.actions] for clause in procedure.clauses
            ]
            return self.joined(OR, [self.joined(AND, body, self.true) for body in bodies], self.false)
        match procedure.clauses:
            case [ModedClause(actions=[Call() as action], results=results)] if rest and self.passes_on(
                action, results, context
            ):
                return self.call(action.procedure, action.inputs, context, rest)
        return None

    def joined(self, connective: Primitive, terms: Sequence[Term], unit: Term) -> Term:
        parts = [each for each in terms if each is not unit]
        whole = parts.pop() if parts else unit
        while parts:
            whole = self.term(connective, parts.pop(), whole)
        return whole

    # Clauses

    def row(
        self, actions: Sequence[Action], answers: Sequence[Sequence[Term]], context: Context, exits: Exits
    ) -> tuple[list[Action], Term]:
        """The guards for as many actions as have one answer at most, and the term for all that follows."""
        guards: list[Action] = []
        for index, action in enumerate(actions):
            following = actions[index + 1 :]
            if isinstance(action, Fail):
                return guards, exits.rest
            if isinstance(action, Cut):
                rest = self.term(IF, *action.inputs, exits.cut, exits.rest) if action.inputs else exits.cut
                more, result = self.committed(
                    following, answers, context, exits._replace(rest=rest), action.span
                )
                return guards + more, result
            if isinstance(action, Add):
                return guards, self.joined(OR, [*action.inputs, exits.rest], self.false)
            if isinstance(action, Call) and action.procedure.is_stored and action.patterns:
                answered = self.call(action.procedure, action.inputs, Context(Form.LIST))
                action = Each([answered], action.patterns, action.span)
            if isinstance(action, Each):
                return guards, self.walk(action, following, answers, context, exits)
            once = self.needs_one_proof(context, following)
            if isinstance(action, Call):
                if not following and (tail := self.last_call(action, answers[0], context, exits.rest)):
                    return guards, tail
                if not (action.procedure.is_single or (once and not action.patterns)):
                    return guards, self.walk(action, following, answers, context, exits)
            guards.append(self.guard(action))
        result = exits.rest
        for answer in reversed(answers):
            result = self.success(answer, context, result)
        return guards, result

    def needs_one_proof(self, context: Context, following: Sequence[Action]) -> bool:
        """Whether a second proof of a goal with no outputs could not change anything but the time taken."""
        if following and isinstance(following[0], Cut) and not following[0].inputs:
            return True
        is_test = context.form in (Form.HOLDS, Form.UNIVERSAL)
        return is_test and not (following and self.keeps_order)

    def success(self, answer: Sequence[Term], context: Context, rest: Term) -> Term:
        if context.continuation:
            return self.joined(
                AND, [self.term(context.continuation, *answer, *context.shared), rest], self.true
            )
        if context.form is Form.HOLDS:
            return self.true
        return list_term(
            [self.functions.tuple_term(answer)], self.nil if context.form is Form.FIRST else rest
        )

    def passes_on(self, action: Call, results: Sequence[Term], context: Context) -> bool:
        """Whether the call's many answers are just the caller's, so that it can have the same context."""
        callee = action.procedure
        if callee.is_single or not is_same(action.patterns, results):
            return False
        return context.form is not Form.UNIVERSAL or self.can_copy(callee, context)

    def can_copy(self, callee: Procedure, context: Context) -> bool:
        """A copy may call itself, at its own sorts. Any other cycle of calls would be copied for ever."""
        if callee.predicate and (callee, context.form, context.continuation) in self.local:
            return callee.predicate not in self.functions.vocabulary.polymorphically_recursive
        is_small = len(callee.clauses) <= _MOST_CLAUSES_TO_COPY
        return is_small and callee not in self.copying and self.copies < _MOST_COPIES

    def last_call(self, action: Call, results: Sequence[Term], context: Context, rest: Term) -> Term | None:
        """A call in last position that needs no stack, if it can be one."""
        callee = action.procedure
        if context.form is Form.HOLDS:
            return (
                None
                if action.patterns
                else self.joined(OR, [self.call(callee, action.inputs, context), rest], self.false)
            )
        if context.form is Form.FIRST:
            is_tail = (
                rest is self.nil
                and not callee.is_total
                and is_same(action.patterns, results)
                and callee.is_single
            )
            return self.call(callee, action.inputs, context) if is_tail else None
        if not self.passes_on(action, results, context):
            return None
        return self.call(callee, action.inputs, context if context.has_rest else Context(Form.STREAM), rest)

    def are_tests(self, actions: Sequence[Action]) -> bool:
        """Whether the actions hold just if their guards do, each of which is a BOOL term alone."""
        return all(
            not action.patterns
            and isinstance(action, Match | Holds | ForAll | Call)
            and (
                not isinstance(action, Call)
                or action.procedure.is_single
                or self.needs_one_proof(Context(Form.HOLDS), actions[index + 1 :])
            )
            for index, action in enumerate(actions)
        )

    def guard(self, action: Action) -> Action:
        """An action with at most one answer, as a `Match`, `Evaluate` or `Invoke`."""
        patterns = action.patterns
        match action:
            case Holds(inputs, procedure=procedure, negated=negated):
                term = self.call(procedure, inputs, Context(Form.HOLDS))
                term = self.term(NOT, term) if negated else term
            case ForAll(antecedent=antecedent, consequent=consequent, shared=shared):
                continuation = self.helper("then", consequent.span, "the continuation")
                self.define(continuation, consequent, Context(Form.HOLDS))
                context = Context(Form.UNIVERSAL, continuation, tuple(shared))
                term = self.call(antecedent.procedure, antecedent.inputs, context, self.true)
            case Collect(inputs, procedure=procedure):
                term = self.call(procedure, inputs, Context(Form.STREAM), self.nil)
            case Call(inputs, procedure=procedure) if procedure.is_total:
                return Invoke([self.call(procedure, inputs, Context(Form.ONLY))], patterns, action.span)
            case Call(inputs, procedure=procedure):
                term = self.call(procedure, inputs, Context(Form.FIRST if patterns else Form.HOLDS))
                patterns = (
                    [list_term([self.functions.tuple_term(patterns)], Variable("_"))] if patterns else []
                )
            case _:
                return action
        return Match([term], patterns, action.span)

    # Helpers for what follows a cut, or a call with several answers

    def parameters(
        self,
        actions: Sequence[Action],
        answers: Sequence[Sequence[Term]],
        given: Sequence[Term],
        context: Context,
        exits: Exits,
    ) -> tuple[list[Variable], Exits, Callable[[Function, Sequence[Term]], Term]]:
        """A helper's variables, its own exits, and a way to call it from outside with leading arguments."""
        rest = exits.rest if _is_atom(exits.rest) else Variable("later")
        cut = [exits.cut] if any(isinstance(each, Cut) for each in actions) else []
        terms = [*(term for answer in answers for term in answer), *context.shared, *cut, rest]
        parameters = variables_read(actions, terms, given)
        arguments = [exits.rest if each is rest else each for each in parameters]
        return (
            parameters,
            exits._replace(rest=rest),
            lambda function, first: self.term(function, *first, *arguments),
        )

    def committed(
        self,
        actions: Sequence[Action],
        answers: Sequence[Sequence[Term]],
        context: Context,
        exits: Exits,
        span: Span,
    ) -> tuple[list[Action], Term]:
        """After a cut, a guard that fails must not fall through to the next clause."""
        parameters, inner, call = self.parameters(actions, answers, (), context, exits)
        guards, result = self.last_resort(*self.row(actions, answers, context, inner), context, inner.rest)
        draft = Draft(parameters, guards, [result], span)
        if draft.is_sure and inner.rest is exits.rest:
            return guards, result
        function = self.helper("then", span, "what follows")
        self.drafts[function].append(draft)
        self.otherwise(function, parameters, inner.rest, span)
        return [], call(function, [])

    def walk(
        self,
        action: Call | Each,
        following: Sequence[Action],
        answers: Sequence[Sequence[Term]],
        context: Context,
        exits: Exits,
    ) -> Term:
        parameters, inner, call = self.parameters(following, answers, action.patterns, context, exits)
        function = self.helper("each", action.span, "goes on from each answer of")
        more = Variable("more")
        onward = self.term(function, more, *parameters)
        answer = self.functions.tuple_term(action.patterns) if action.patterns else Variable("_")
        guards, result = self.row(following, answers, context, inner._replace(rest=onward))
        self.drafts[function] = [
            Draft([self.nil, *parameters], [], [inner.rest], action.span),
            Draft([list_term([answer], more), *parameters], guards, [result], action.span),
        ]
        self.otherwise(function, [list_term([Variable("_")], more), *parameters], onward, action.span)
        if isinstance(action, Each):
            return call(function, action.inputs)
        return call(function, [self.call(action.procedure, action.inputs, Context(Form.STREAM), self.nil)])


def _is_atom(term: Term) -> bool:
    """A variable or a built-in constant, which can be written twice at no cost."""
    return isinstance(term, Variable) or (isinstance(term, Compound) and term.name in ("[]", "true", "false"))
