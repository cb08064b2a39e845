"""The solver's interface: a program goes in, and each query gives a lazy iterator of answers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from fpl.base.errors import EvalError, FplError
from fpl.base.limits import Limits
from fpl.base.source import Span
from fpl.core.clauses import Clause, ClauseProgram, Compound, Indicator, Term, Variable, variables
from fpl.prolog.solver import fair as fair_selection
from fpl.prolog.solver.builtins import Extra
from fpl.prolog.solver.conversion import Exporter, Template, sketch
from fpl.prolog.solver.faults import Halt, explanation
from fpl.prolog.solver.machine import ANSWER, FAIL, Frame, TermWriter, Uncaught, placed
from fpl.prolog.solver.predicates import PrologMachine
from fpl.prolog.solver.procedures import Database, StoredClause
from fpl.prolog.solver.refusals import missing
from fpl.prolog.solver.tracing import StackTracer, TraceEntry
from fpl.prolog.solver.values import Value, fresh, is_compound, resolved

# The value of each variable of the query whose name does not start with `_`, in order. An unbound one is a
# `Variable`. A cyclic value refers to itself through a `Variable` whose name is also a key.
Answer = dict[str, Term]


class UncaughtError(EvalError):
    """An exception that no `catch` took. `ball` is what was thrown."""

    def __init__(self, message: str, span: Span | None = None, ball: Term = 0) -> None:
        super().__init__(message, span)
        self.ball = ball


@dataclass(eq=False)
class Solver:
    """Keeps the clauses that it has compiled. Its queries are independent, and may be interleaved."""

    program: ClauseProgram
    library: ClauseProgram
    write_term: TermWriter
    extras: Mapping[Indicator, Extra] = field(default_factory=dict)

    @cached_property
    def database(self) -> Database:
        return Database(self.program, self.library, self.extras)

    def solve(
        self,
        query: Term,
        limits: Limits | None = None,
        output: Callable[[str], None] = lambda _: None,
        *,
        fair: bool = False,
        trace: Callable[[TraceEntry], None] | None = None,
        shown: Sequence[Variable] | None = None,
    ) -> "Search":
        """`output` gets what the program writes. `shown` replaces the query's own list of variables."""
        database = Database(self.program, self.library, self.extras, False) if trace else self.database
        machine = PrologMachine(database, limits or Limits(), self.write_term, output)
        return Search(machine, query, variables(query) if shown is None else shown, fair, trace)


class Search(Iterator[Answer]):
    """Raises `CheckError` for an unknown or refused predicate, `UncaughtError` and `LimitError`.

    After any exception, and after `halt`, there are no more answers.
    """

    def __init__(
        self,
        machine: PrologMachine[Database],
        query: Term,
        shown: Sequence[Variable],
        fair: bool,
        trace: Callable[[TraceEntry], None] | None,
    ) -> None:
        self.machine = machine
        self.halt_status: int | None = None
        self._has_answered = False
        cells = {each: fresh(machine.tick) for each in shown if not each.name.startswith("_")}
        self._names = {cell: each.name for each, cell in cells.items()}
        span = machine.database.place_of(query)
        end = placed(ANSWER, span) if span else ANSWER
        self._next: Frame | None
        if fair:
            (goal,) = Template(query).instance(machine.tick, cells)
            self._next = fair_selection.start(fair_selection.Pending(goal, 1, query, False), end)
        else:
            rule = StoredClause(Clause(Compound("?-", tuple(cells)), query), False)
            self._next = (lambda machine, call: rule.attempt(machine, call, 1), end, *cells.values())
        if trace:
            machine.observer = StackTracer(machine, machine.database.indicators, self._show, trace)

    @property
    def met_unsafe_failure(self) -> bool:
        """Whether answers may be missing, by section 5.2 of Sato and Tamaki. `unsafe_span` is the goal."""
        return self.machine.met_unsafe_failure

    @property
    def may_miss_answers(self) -> bool:
        """An unsafe failure loses nothing if the query shows no variable, and was proved."""
        return self.met_unsafe_failure and not (self._has_answered and not self._names)

    @property
    def unsafe_span(self) -> Span | None:
        return self.machine.unsafe_span

    def __next__(self) -> Answer:
        frame, self._next = self._next, None
        try:
            if frame is not None and self.machine.run(frame):
                self._next, self._has_answered = FAIL, True
                return self._answer()
        except Halt as halt:
            self.halt_status = halt.status
        except Uncaught as uncaught:
            raise self._error(uncaught.ball, uncaught.span) from None
        raise StopIteration

    def _answer(self) -> Answer:
        numbers = count(1)
        exporter = Exporter(lambda _: f"_G{next(numbers)}")
        for cell, name in self._names.items():
            exporter.call(cell, name)
        answer = {name: exporter.term(cell) for cell, name in self._names.items()}
        return answer | {variable.name: term for variable, term in exporter.cycles.items()}

    def _show(self, value: Value) -> str:
        term = sketch(value, self._names)
        return self.machine.write_term(term, quoted=True, spaced=True, ignore_ops=False, number_vars=False)

    def _error(self, ball: Value, span: Span | None) -> FplError:
        formal = resolved(ball[1]) if is_compound(ball, "error", 2) else None
        if is_compound(formal, "existence_error", 2):
            match sketch(formal, {}):
                case Compound(_, (Compound("procedure"), Compound("/", (Compound(name), int(arity))))):
                    return missing(Indicator(name, arity), span, self.machine.database.known())
        return UncaughtError(explanation(ball, self._show), span, Exporter().closed_term(ball))
