"""From a procedure to routines of statements.

An expression is compiled in one of three ways. `strict` computes its outermost constructor, `lazy` gives a
word that may be a thunk, and `deliver` returns it, so that a call is a jump. For
`take(n, [h | t]) = [h | take(n - 1, t)]`, the cell is delivered, its second field is lazy and so becomes a
thunk with a routine of its own, and there `n - 1` is strict.

A small lazy expression is first tried at once, by the same code in a speculative scope: see `early`.
Compact code, for very large programs, calls the runtime where other code has a quick path of its own.
"""

from collections.abc import Sequence

from fpl.base.errors import EngineError
from fpl.core.flat.graph import Case, Select
from fpl.core.sorts import Constructor, Function
from fpl.native.codegen import spelling
from fpl.native.codegen.scope import Closure, Scope
from fpl.native.codegen.statements import (
    Abandon,
    Assign,
    Attempt,
    Branch,
    Escape,
    Invoke,
    Kind,
    Leave,
    Routine,
)
from fpl.native.codegen.words import MOST_CAPTURED
from fpl.native.codegen.writer import Writer
from fpl.native.optimise.early import Eagerness
from fpl.native.optimise.expressions import (
    Arithmetic,
    Call,
    Choose,
    Compare,
    Constant,
    Count,
    Expression,
    Failure,
    FirstHit,
    GiveUp,
    Procedure,
    Stored,
    Table,
    below,
    compares_integers,
    compares_words,
    is_only_constructor,
)
from fpl.native.optimise.numerals import counted_run
from fpl.native.optimise.strictness import Strictness, strict_operands, sure_needs

_COPIED_SIZE = 40  # the largest that is compiled again for each branch that shares it
_ROUTINE_STEPS = 300  # past this many, a routine leaves large expressions to others
_DEEPEST = 40  # and likewise at this depth, which bounds recursion here and in the C compiler
_LONGEST_CHAIN = 3  # more tests than this make a switch
_SHOWN_DEPTH = 4
_MOST_ROUTINES_EACH = 20  # for each expression. Only sharing that differs from path to path comes near it


class Generator(Writer):
    """Writes the routines of one procedure. Those that it has named but not yet written are `pending`."""

    def __init__(
        self,
        procedure: Procedure,
        strictness: Strictness,
        eagerness: Eagerness,
        spell: spelling.Spelling,
        is_compact: bool,
    ) -> None:
        super().__init__()
        self.is_compact = is_compact
        self.is_loop = procedure.symbol in procedure.callees()
        self.eagerness = eagerness
        self.run = counted_run(procedure)
        self.procedure = procedure
        self.strictness = strictness
        self.spell = spell
        self.needs = sure_needs(procedure, strictness)
        self.made: dict[tuple[Closure, Kind], Routine] = {}
        self.pending: list[tuple[Closure, Routine]] = []
        self.body = procedure.body  # of the routine that is being written

    # Routines

    def start(self, closure: Closure, routine: Routine) -> Scope:
        self.routine_name, self.body = routine.name, closure.body
        self.variable_count, self.steps = len(closure.captured), 0
        scope = Scope(closure.body, routine.block, cases=dict(closure.cases))
        scope.variables.update(zip(closure.captured, routine.parameters, strict=True))
        scope.evaluated.update(scope.variables[each] for each in closure.evaluated)
        return scope

    def routine_for(self, closure: Closure, kind: Kind) -> str:
        if (closure, kind) not in self.made:
            symbol = self.procedure.symbol
            is_excessive = len(self.made) > _MOST_ROUTINES_EACH * len(self.procedure.expressions)
            if is_excessive or len(closure.captured) > MOST_CAPTURED:
                raise EngineError(f"{symbol.name} is too large for native code")
            name = self.spell.function(symbol) + (f"_{len(self.made)}" if self.made else "")
            name = self.spell.early(symbol) if kind is Kind.EARLY else name
            name = self.spell.unboxed(symbol) if kind is Kind.UNBOXED else name
            parameters = [f"v{place}" for place in range(len(closure.captured))]
            routine = self.made[closure, kind] = Routine(name, parameters, kind)
            routine.is_entry, routine.is_compact = len(self.made) == 1, self.is_compact
            self.pending.append((closure, routine))
        return self.made[closure, kind].name

    def belongs_apart(self, expression: Expression, scope: Scope) -> bool:
        """Whether to call a routine for this expression, so that code stays linear and routines small."""
        if expression is self.body or scope.speculative or not expression.operands:
            return False
        if self.depth > _DEEPEST:
            return True
        is_costly = expression in self.procedure.shared or self.steps > _ROUTINE_STEPS
        return is_costly and scope.exceeds(expression, _COPIED_SIZE)

    def call_apart(self, expression: Expression, scope: Scope) -> tuple[str, list[str]]:
        self.bind_shared(expression, scope, is_thunk=False)
        closure = scope.closure(expression)
        return self.routine_for(closure, Kind.CALLED), [scope.variables[each] for each in closure.captured]

    # The three ways to compile an expression

    def deliver(self, expression: Expression, scope: Scope) -> None:
        scope.goal = expression
        scope.needed |= self.needs[expression]
        with self.step():
            if expression in scope.variables:
                self.leave_with(scope.variables[expression], scope)
            elif self.belongs_apart(expression, scope):
                self.jump(*self.call_apart(expression, scope), scope)
            elif scope.speculative and self.depth > _DEEPEST:
                scope.block.append(Abandon())
            elif isinstance(expression.operator, Choose):
                self.choose(expression, expression.operator, scope, None)
            elif isinstance(call := expression.operator, Call):
                self.jump(self.callee(call.symbol, scope), self.arguments(expression, scope), scope)
            elif isinstance(table := expression.operator, Table):
                inputs = [self.lazy(each, scope) for each in expression.operands]
                scope.block.append(Leave(f"return {self.spell.table('evaluate_table', table, inputs)};"))
            else:
                self.leave_with(self.compute(expression, scope), scope)

    def strict(self, expression: Expression, scope: Scope) -> str:
        if isinstance(expression.operator, Constant):
            return self.spell.constant(expression.operator.node)
        if expression not in scope.variables:
            with self.step():
                if self.belongs_apart(expression, scope):
                    variable = self.invoke(*self.call_apart(expression, scope), scope)
                elif scope.speculative and self.depth > 2 * _DEEPEST:
                    scope.block.append(Abandon())
                    variable = self.fresh()
                else:
                    variable = self.compute(expression, scope)
            scope.variables[expression] = variable
        variable = scope.variables[expression]
        if variable not in scope.evaluated:
            test = spelling.thunk_test(variable, expression.family)
            if scope.speculative:
                scope.block += [Assign(variable, f"peek({variable})"), Escape(test, Abandon())]
            elif self.is_compact:
                scope.block.append(Invoke(variable, f"evaluated_apart({variable})"))
            else:
                scope.block.append(Invoke(variable, f"force({variable})", test))
            scope.evaluated.add(variable)
            scope.suspended.discard(variable)
        return variable

    def lazy(self, expression: Expression, scope: Scope) -> str:
        if expression in scope.variables:
            return scope.variables[expression]
        operator = expression.operator
        if scope.is_attempt or isinstance(operator, Constant) or expression in scope.needed:
            return self.strict(expression, scope)
        if scope.is_unboxed:
            parts = below([expression], scope.computed_parts)
            if any(isinstance(each.operator, Call) and each not in scope.variables for each in parts):
                scope.block.append(Abandon())
            return self.strict(expression, scope)
        with self.step():
            if self.depth > _DEEPEST:
                variable = self.suspend(expression, scope)
            elif isinstance(operator, Constructor | Table):
                variable = self.compute(expression, scope)
            elif isinstance(operator, Select) and self.is_kept(expression.operands[0], scope):
                subject = self.lazy(expression.operands[0], scope)
                if subject in scope.evaluated and is_only_constructor(operator.constructor):
                    self.learn(expression.operands[0], operator.constructor, subject, scope)
                    return scope.variables[expression]
                tag = self.spell.tag(operator.constructor)
                variable = self.allocate(f"select_lazily({subject}, {tag}, {operator.position})", scope)
            else:
                variable = self.suspend(expression, scope)
        scope.variables[expression] = variable
        return variable

    # Their parts

    def compute(self, expression: Expression, scope: Scope) -> str:
        """A variable for an expression that has none. It may hold a thunk only if a field or table does."""
        operands = expression.operands
        match operator := expression.operator:
            case Constant(node):
                return self.evaluated(self.assign(self.spell.constant(node), scope), scope)
            case Constructor():
                fields = [self.lazy(each, scope) for each in operands]
                return self.evaluated(self.allocate(self.spell.new_cell(operator, fields), scope), scope)
            case Select():
                return self.select(expression, operator, scope)
            case Call(symbol):
                name, arguments = self.callee(symbol, scope), self.arguments(expression, scope)
                if scope.speculative and self.run and self.run.call is expression and self.run.adds:
                    return self.add_run(self.run, name, arguments, scope)
                return self.invoke(name, arguments, scope)
            case Count(limit):
                numeral = self.strict(operands[0], scope)
                result = self.assign(f"payload_of({numeral}) << 1", scope)
                self.unless(f"is_cell({numeral})", result, f"count_successors({numeral}, {limit})", scope)
                return self.evaluated(result, scope)
            case Arithmetic(primitive, site):
                values = [self.strict(each, scope) for each in operands]
                result = self.fresh()
                failure = Leave(f"fail_on({spelling.word_literal(site)}, {values[0]}, {values[-1]});")
                prefix = "small" if scope.is_unboxed else "try"
                has_failed = f"!{prefix}_{primitive.word}(&{result}, {', '.join(values)})"
                slow = spelling.slow_arithmetic(primitive, spelling.word_literal(site), values)
                if self.is_compact and not scope.speculative:
                    operation = (
                        f"primitive_{primitive.word}({', '.join(values)}, {spelling.word_literal(site)})"
                    )
                    scope.block.append(Invoke(result, operation))
                elif slow and not scope.speculative:
                    scope.block += [Assign(result, "0"), Invoke(result, slow, has_failed)]
                else:
                    way = Abandon() if scope.speculative else failure
                    scope.block.append(Escape(has_failed, way, result))
                return self.evaluated(result, scope)
            case Compare():
                return self.compare(expression, operator, scope)
            case Choose():
                result = self.fresh()
                self.choose(expression, operator, scope, result)
                return self.evaluated(result, scope)
            case Table():
                inputs = [self.lazy(each, scope) for each in operands]
                return self.allocate(self.spell.table("instantiate", operator, inputs), scope)
            case Failure() | GiveUp() | FirstHit() | Stored() if scope.speculative:
                scope.block.append(Abandon())
            case FirstHit():
                inputs = [self.strict(each, scope) for each in operands]
                scope.block.append(Invoke(result := self.fresh(), self.spell.table("scan", operator, inputs)))
                return self.evaluated(result, scope)
            case Stored():
                call = self.spell.stored(operator, self.arguments(expression, scope))
                scope.block.append(Invoke(result := self.fresh(), call))
                return self.evaluated(result, scope)
            case Failure(site):
                values = [self.shown(each, scope, _SHOWN_DEPTH) for each in operands]
                report = f"fail({spelling.word_literal(site)}, {len(values)})"
                scope.block.append(Leave(spelling.pushing(values, report) + ";"))
            case GiveUp(reason):
                scope.block.append(Leave(f"give_up({spelling.string_literal(reason)});"))
        return self.evaluated(self.fresh(), scope)  # the code that reads it is never reached

    def arguments(self, call: Expression, scope: Scope) -> list[str]:
        for operand in strict_operands(call, self.strictness):
            self.strict(operand, scope)
        arguments = [self.lazy(operand, scope) for operand in call.operands]
        if self.run and self.run.call is call and not self.run.adds:
            return self.run.after(self.assign(self.run.length(arguments), scope), arguments)
        return arguments

    def callee(self, symbol: Function, scope: Scope) -> str:
        if scope.is_unboxed:
            return self.spell.unboxed(symbol)
        if scope.speculative and self.eagerness.call(symbol):
            return self.spell.early(symbol)
        if scope.speculative:
            scope.block.append(Abandon())
        return self.spell.function(symbol)

    def select(self, expression: Expression, select: Select, scope: Scope) -> str:
        subject = expression.operands[0]
        value = self.strict(subject, scope)
        if scope.speculative and not is_only_constructor(select.constructor):
            scope.block.append(Escape(f"!({self.spell.case_test(value, select.constructor)})", Abandon()))
        self.learn(subject, select.constructor, value, scope)
        return scope.variables[expression]

    def compare(self, expression: Expression, compare: Compare, scope: Scope) -> str:
        left, right = (self.strict(each, scope) for each in expression.operands)
        arguments = ", ".join([left, right, *map(self.spell.word, compare.outcomes)])
        if compares_words(expression):
            kind = "integers" if compares_integers(expression) and not scope.is_unboxed else "words"
            return self.evaluated(self.assign(f"compare_{kind}({arguments})", scope), scope)
        families = [each.family for each in expression.operands]
        quick, is_right = spelling.quick_comparison(families, compare.outcomes[0] is compare.outcomes[2])
        result = self.assign(f"{quick}({arguments})", scope)
        is_deep = f"!{is_right}({left}, {right})"
        if scope.speculative:
            has_given_up = f"({result} = compare_early({arguments})) == HOLE"
            scope.block.append(Escape(f"{is_deep} && {has_given_up}", Abandon()))
        else:
            deep = f"compare({arguments}, {spelling.word_literal(compare.site)})"
            scope.block.append(Invoke(result, deep, is_deep))
        return self.evaluated(result, scope)

    def choose(self, expression: Expression, choose: Choose, scope: Scope, target: str | None) -> None:
        """Each branch is delivered, or else assigned to `target`."""
        subject, *bodies = expression.operands
        if decided := scope.decided_branch(expression):
            return self.enter(expression, decided, scope, target)
        value = self.strict(subject, scope)
        if len(bodies) == 1:
            if len(choose.groups[0]) == 1:
                self.learn(subject, choose.groups[0][0], value, scope)
            return self.enter(expression, bodies[0], scope, target)
        if target:
            self.bind_shared(expression, scope, is_thunk=False)
        statement = self.tests(subject, value, choose.groups[:-1], scope)
        inners = [scope.branch() for _ in bodies]
        variable_count = self.variable_count
        for group, body, inner in zip(choose.groups, bodies, inners, strict=True):
            if len(group) == 1:
                self.learn(subject, group[0], value, inner)
            self.enter(expression, body, inner, target)
            statement.blocks.append(inner.block)
            self.variable_count = variable_count  # a branch's variables end with it
        scope.block.append(statement)
        scope.has_allocated = any(inner.has_allocated for inner in inners)

    def tests(
        self, subject: Expression, value: str, groups: Sequence[Sequence[Case]], scope: Scope
    ) -> Branch:
        if isinstance(compare := subject.operator, Compare) and compares_words(subject):
            operands = subject.operands
            if all(isinstance(each.operator, Constant) or self.is_ready(each, scope) for each in operands):
                left, right = (self.strict(each, scope) for each in operands)
                if left != right:
                    outcomes = compare.outcomes
                    may_be_big = compares_integers(subject) and not scope.is_unboxed
                    tests = [
                        spelling.relation_test(left, right, outcomes, each, may_be_big) for each in groups
                    ]
                    return Branch(tests, [])
        if sum(map(len, groups)) > _LONGEST_CHAIN:
            key, labels = self.spell.switch(value, groups)
            return Branch(labels, [], key)
        return Branch(
            [" || ".join(self.spell.case_test(value, case) for case in each) for each in groups], []
        )

    def enter(self, choice: Expression, body: Expression, scope: Scope, target: str | None) -> None:
        if target is None:
            return self.deliver(body, scope)
        scope.taken[choice] = body
        scope.needed |= self.needs[body]
        scope.block.append(Assign(target, self.strict(body, scope)))

    def learn(self, subject: Expression, case: Case, value: str, scope: Scope) -> None:
        """Notes what a subject is. Its fields are read now, so that the cell itself need not be kept."""
        scope.cases[subject] = case
        if not isinstance(case, Constructor):
            return
        pool = self.procedure.pool
        fields = [pool.find(Select(case, position), subject) for position in range(len(case.inputs))]
        for position, each in enumerate(fields):
            if each and each not in scope.variables:
                scope.variables[each] = self.assign(spelling.field(value, case, position), scope)
        if fields and all(fields) and (rebuilt := pool.find(case, *filter(None, fields))):
            scope.variables.setdefault(rebuilt, value)

    def suspend(self, expression: Expression, scope: Scope) -> str:
        self.bind_shared(expression, scope, is_thunk=True)
        closure = scope.closure(expression)
        captured = [scope.variables[each] for each in closure.captured]
        thunk = Assign(self.fresh(), spelling.new_thunk(self.routine_for(closure, Kind.THUNK), captured))
        scope.has_allocated = True
        if not self.may_try(expression) or (calls := self.eagerness.calls_to_try(expression, scope)) is None:
            scope.block.append(thunk)
            scope.suspended.add(thunk.target)
        else:
            early = scope.branch()
            early.goal, early.speculative, early.is_attempt = expression, True, True
            early.block.append(Assign(thunk.target, self.strict(expression, early)))
            if scope.speculative:
                fuel = "fuel" if calls - {self.procedure.symbol} else None
            else:
                fuel = "fuel = FULL_FUEL" if calls else None
            scope.block.append(Attempt(early.block, [thunk], fuel))
        return thunk.target

    def may_try(self, expression: Expression) -> bool:
        """Compact code tries only the arithmetic of loops, where thunks could else pile up in a chain."""
        return not self.is_compact or (self.is_loop and isinstance(expression.operator, Arithmetic))

    def bind_shared(self, expression: Expression, scope: Scope, is_thunk: bool) -> None:
        if is_thunk or expression is not scope.goal:
            for part in scope.to_bind_before(expression, self.procedure.shared, is_thunk):
                self.lazy(part, scope)

    def shown(self, expression: Expression, scope: Scope, depth: int) -> str:
        """As much of a value as is there already, for the report of a failure."""
        operator = expression.operator
        if expression in scope.variables or isinstance(operator, Constant):
            return self.lazy(expression, scope)
        if isinstance(operator, Constructor) and depth > 0:
            fields = [self.shown(each, scope, depth - 1) for each in expression.operands]
            return self.assign(self.spell.new_cell(operator, fields), scope)
        return "HOLE"

    def is_kept(self, expression: Expression, scope: Scope) -> bool:
        return expression in scope.variables or expression in self.procedure.shared

    def is_ready(self, expression: Expression, scope: Scope) -> bool:
        return scope.variables.get(expression) in scope.evaluated
