"""Loads translated clauses and goals into the machine, and reads the answers off it."""

from collections.abc import Callable, Iterator, Sequence, Set

from fpl.base.errors import CheckError, EvalError
from fpl.base.limits import Limits
from fpl.base.source import Span
from fpl.core.clauses import Term, Variable
from fpl.lambda_prolog.conversion import FormulaReader, Reader
from fpl.lambda_prolog.instructions import Instruction, start
from fpl.lambda_prolog.loading import Loader
from fpl.lambda_prolog.machine import Environment, LambdaMachine, Scope, TermPrinter, shortened
from fpl.lambda_prolog.terms import CALL, free_variables
from fpl.lambda_prolog.translate import Translator
from fpl.lambda_prolog.unify import OutsideFragment
from fpl.lambda_prolog.values import Stuck, Unknown, Value, head_normal
from fpl.prolog.solver.machine import ANSWER, FAIL, Frame


class LambdaSearch(LambdaMachine):
    """`clauses` come from `translator`."""

    def __init__(
        self,
        translator: Translator,
        clauses: Sequence[Term],
        constants: Set[str],
        limits: Limits,
        printer: TermPrinter,
        output: Callable[[str], None],
    ) -> None:
        super().__init__(constants, limits, printer, output)
        self.translator = translator
        for clause in reversed(clauses):
            loader = Loader(translator.modes)
            procedure = loader.clause(clause)
            rest = self.procedures.get(procedure.predicate)
            self.procedures[procedure.predicate] = procedure.before(rest, [None] * len(loader.slots))

    def answers(
        self, goal: Term, span: Span, begin: Callable[..., Frame] = start
    ) -> Iterator[dict[str, Term]]:
        """The values of the goal's variables, less those that begin with `_`. Raises `EvalError`.

        `begin` makes the first frame, and so chooses the rule of selection.
        """
        self.span = span
        unknowns = {each: Unknown(0, self.tick()) for each in free_variables(goal)}
        self.named = {value: each for each, value in unknowns.items() if each.name != "_"}
        shown = {each.name: value for each, value in unknowns.items() if not each.name.startswith("_")}
        instruction, environment = self._loaded(goal, unknowns, Loader(self.translator.modes))
        frame = begin(instruction, ANSWER, environment, ({}, 0, len(self.choices)))
        try:
            while self.run(frame):
                yield self._answer(shown)
                frame = FAIL
        except OutsideFragment as problem:
            reader = Reader(self.poll, self.constants, 0, self._printed)
            left, right = (shortened(self.printer(reader.term(each), quoted=True)) for each in problem.args)
            message = f"`{left}` = `{right}` is outside the pattern fragment: a variable may be applied only"
            raise EvalError(
                f"{message} to distinct names that are bound inside its scope", self.span
            ) from None
        except Stuck as stuck:
            raise EvalError(str(stuck), self.span) from None

    def _answer(self, shown: dict[str, Unknown]) -> dict[str, Term]:
        reader = Reader(self.poll, {*self.constants, *shown}, 0, dict(self._printed))
        for name, unknown in shown.items():
            if type(value := head_normal(unknown, self.poll)) is Unknown:
                reader.variables.setdefault(value, Variable(name))
        return {name: reader.term(unknown) for name, unknown in shown.items()}

    def computed_goal(self, formula: Value, continuation: Frame, scope: Scope) -> Frame:
        reader = FormulaReader(self.poll)
        goal = reader.term(formula)
        try:
            loader = Loader(self.translator.modes, reader.constants)
            instruction, environment = self._loaded(goal, reader.values, loader)
        except CheckError as fault:
            raise Stuck(fault.diagnostics[0].message) from None
        if instruction.name == CALL:
            raise Stuck("this goal, or a clause that it assumes, is a variable that has no value")
        return start(instruction, continuation, environment, scope)

    def _loaded(
        self, goal: Term, values: dict[Variable, Value], loader: Loader
    ) -> tuple[Instruction, Environment]:
        instruction = loader.goal(self.translator.goal(goal, self.span))
        return instruction, [values.get(each) for each in loader.slots]
