"""Compiles a clause to Python: a function for the head and the goals up to the first call, and one for
each place at which the machine comes back. `len([_|T], N) :- len(T, M), N is M + 1.` becomes, in outline:

    def clause(machine, frame, height):          def resume(machine, frame):
        _, k, a, N = frame                           _, k, M, N = frame
        if a is a list cell: _, _, T = a             value = M + 1
        elif a is unbound: bind it to [_|T]          if not unify(N, value): return FAIL
        else: return FAIL                            return k
        M = Cell()
        return (len, (resume, k, M, N), T, M)

Atoms, numbers and predicates reach the code as numbered constants, so the user's text is never in it.
"""

from collections.abc import Callable, Sequence
from types import CodeType

from fpl.core.clauses import Clause, Compound, Term, Variable, subterms, variables
from fpl.prolog.solver import control
from fpl.prolog.solver.arithmetic import COMPARISONS
from fpl.prolog.solver.bodies import Branch, Control, Flattener, Instruction, is_failure, mentioned
from fpl.prolog.solver.emitter import Emitter
from fpl.prolog.solver.machine import FAIL, LINE_SPANS, Frame, Machine, placed
from fpl.prolog.solver.predicates import Predicates
from fpl.prolog.solver.term_builtins import PURE_TESTS, TYPE_TESTS
from fpl.prolog.solver.values import Cell, copied, list_value, unify

# Python's compiler limits nesting, and the functions here recurse. Larger clauses are interpreted.
_MOST_PARTS, _DEEPEST = 800, 40
_RUNTIME = {
    "Cell": Cell,
    "FAIL": FAIL,
    "unify": unify,
    "placed": placed,
    "copied": copied,
    "list_value": list_value,
    "drop_choice": control.drop_choice,
}


def is_worth_compiling(clause: Clause) -> bool:
    """Not a huge clause, nor a fact without variables, which one unification deals with."""
    is_fact = isinstance(clause.body, Compound) and clause.body.indicator == ("true", 0)
    if is_fact and not variables(clause.head):
        return False
    pending: list[tuple[Term, int]] = [(clause.head, 0), (clause.body, 0)]
    for _ in range(_MOST_PARTS):
        if not pending:
            return True
        term, depth = pending.pop()
        if depth > _DEEPEST:
            return False
        if isinstance(term, Compound):
            is_conjunction = depth == 0 and term is not clause.head and term.indicator == (",", 2)
            pending += [(each, 0 if is_conjunction else depth + 1) for each in term.arguments]
    return False


def compile_clause(
    clause: Clause, database: Predicates, in_library: bool, compiled: dict[str, CodeType]
) -> Callable[[Machine, Frame, int], Frame]:
    generator = _Generator(clause, database, in_library)
    source = generator.source()
    if source not in compiled:  # clauses of one shape have one text
        compiled[source] = compile(source, "<clause>", "exec")
    namespace = {**_RUNTIME, **generator.constants, LINE_SPANS: generator.spans}
    exec(compiled[source], namespace)
    function: Callable[[Machine, Frame, int], Frame] = namespace["clause"]
    return function


class _Generator(Emitter):
    def __init__(self, clause: Clause, database: Predicates, in_library: bool) -> None:
        seen: set[Variable] = set()
        once: set[Variable] = set()
        for part in subterms(clause.head, clause.body):
            if isinstance(part, Variable):
                (once.discard if part in seen else once.add)(part)
                seen.add(part)
        super().__init__(once)
        self.clause, self.database, self.in_library = clause, database, in_library
        self.resumptions: list[tuple[list[Variable], Sequence[Instruction]]] = []

    def source(self) -> str:
        height = Variable("height")
        flattener = Flattener(lambda each: self.database.is_own(each, self.in_library), self.is_test)
        body = flattener.body(self.clause.body, height)
        with self.block(f"def clause(machine, frame, {self.name(height)}):"):
            self.known = {height}
            self.match_parts(self.clause.head.arguments, "_, k", "frame")
            self.sequence(body)
        for number, (saved, instructions) in enumerate(self.resumptions):  # grows meanwhile
            with self.block(f"def resume{number}(machine, frame):"):
                self.line(f"{', '.join(['_, k', *map(self.name, saved)])} = frame")
                self.known = set(saved)
                self.sequence(instructions)
        return "\n".join(self.lines)

    def frame_for(self, instructions: Sequence[Instruction]) -> str:
        """A frame that runs the instructions and then goes on to `k`. It holds only what they need."""
        if not instructions:
            return "k"
        saved = [each for each in mentioned(instructions) if each in self.known]
        self.resumptions.append((saved, instructions))
        return f"({', '.join([f'resume{len(self.resumptions) - 1}', 'k', *map(self.name, saved)])})"

    def sequence(self, instructions: Sequence[Instruction]) -> None:
        """Code that ends in `return` on every path."""
        for index, each in enumerate(instructions):
            rest = instructions[index + 1 :]
            if isinstance(each, Branch):
                return self.branch(each, rest)
            if is_failure(each):
                return self.line("return FAIL")
            if isinstance(each, Control):
                self.primitive(each)
            elif not self.in_line(each):
                return self.call(each, rest)
        return self.line("return k")

    def branch(self, branch: Branch, rest: Sequence[Instruction]) -> None:
        later = set(mentioned(rest))
        self.create([each for each in mentioned([branch]) if each in later])
        if rest:
            self.line(f"k = {self.frame_for(rest)}")
        if branch.tests is None:
            choice = f"({self.frame_for(branch.second)}, len(machine.trail), machine.tick())"
            self.line(f"machine.choices.append({choice})")
            return self.sequence(branch.first)
        conditions = [self.test(each) for each in branch.tests]
        self.line("if (True")
        for goal, condition in zip(branch.tests, conditions, strict=True):
            self.locate(goal)
            self.line(f"    and {condition}")
        known = set(self.known)
        with self.block("):"):
            self.sequence(branch.first)
        self.known = known
        return self.sequence(branch.second)

    def primitive(self, primitive: Control) -> None:
        action, subject, term = primitive
        name = self.name(subject)
        self.known.add(subject)
        if action == "mark":
            self.line(f"{name} = len(machine.choices)")
        elif action == "cut":
            self.line(f"del machine.choices[{name}:]")
        elif action == "drop":
            self.line(f"drop_choice(machine, {name})")
        elif action == "bag":
            self.line(f"{name} = []")
        elif action == "collect":
            self.line(f"{name}.append(copied({self.build(term)}, machine.tick))")
            self.line("return FAIL")
        else:
            self.match_value(term, f"list_value({name})")

    def locate(self, goal: Compound) -> None:
        self.span = None if self.in_library else self.database.place_of(goal)

    def is_test(self, goal: Term) -> bool:
        return (
            isinstance(goal, Compound)
            and goal.indicator in PURE_TESTS
            and self.database.deterministic(goal.indicator, self.in_library) is PURE_TESTS[goal.indicator]
        )

    def test(self, goal: Compound) -> str:
        """An expression for a deterministic built-in, after the statements that it needs."""
        if self.is_test(goal) and goal.name in COMPARISONS:
            return self.arithmetic(goal.arguments, f" {COMPARISONS[goal.name][0]} ")
        arguments = [self.resolved(each) for each in goal.arguments]
        if self.is_test(goal) and goal.name in TYPE_TESTS:
            return f"type({arguments[0]}) in {self.constant(TYPE_TESTS[goal.name])}"
        function = self.database.deterministic(goal.indicator, self.in_library)
        return f"{self.constant(function)}({', '.join(['machine', *arguments])})"

    def in_line(self, goal: Compound) -> bool:
        """Emit a deterministic built-in, if the goal is one."""
        self.locate(goal)
        if not self.database.deterministic(goal.indicator, self.in_library):
            return False
        is_standard = not self.database.is_extra(goal.indicator, self.in_library)
        if is_standard and goal.indicator == ("is", 2):
            self.match_value(goal.arguments[0], self.arithmetic(goal.arguments[1:]))
        elif is_standard and goal.indicator == ("=", 2):
            pattern, value = goal.arguments
            if isinstance(pattern, Variable) and pattern in self.known:
                pattern, value = value, pattern
            self.match_value(pattern, self.build(value))
        else:
            self.line(f"if not ({self.test(goal)}): return FAIL")
        return True

    def call(self, goal: Compound, rest: Sequence[Instruction]) -> None:
        is_own = self.database.is_own(goal.indicator, self.in_library)
        if goal.indicator in control.CONTROL and not is_own:  # `catch`, whose goals are interpreted
            code = self.constant(control.prove)
            arguments = [self.build(goal), "0", self.constant(goal), str(self.in_library)]
        else:
            code = self.constant(self.database.code(goal.indicator, self.in_library))
            arguments = [self.build(each) for each in goal.arguments]
        continuation = self.frame_for(rest)
        if self.span and not is_own:
            continuation = f"placed({continuation}, {self.constant(self.span)})"
        self.line(f"return ({', '.join([code, continuation, *arguments])})")
