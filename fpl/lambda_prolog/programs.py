"""From a λProlog file and the text of a query to answers: read, check, translate, run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fpl.base.diagnostics import Diagnostic, has_errors, in_source_order
from fpl.base.errors import CheckError
from fpl.base.files import text_source
from fpl.base.limits import Limits
from fpl.base.source import Source, Span
from fpl.core.answer_lines import VALUE_PRIORITY, answer_line
from fpl.core.clauses import Compound, Term, subterms
from fpl.core.unification import renamed
from fpl.lambda_prolog.discards import scoped
from fpl.lambda_prolog.fair import start as start_fairly
from fpl.lambda_prolog.formulas import Rule, program_rules
from fpl.lambda_prolog.hiding import hide_built_ins, with_own_names
from fpl.lambda_prolog.modes import ModeAnalysis
from fpl.lambda_prolog.search import LambdaSearch
from fpl.lambda_prolog.static_checks import declaration_errors, refusals, unknown_calls
from fpl.lambda_prolog.syntax.printer import clause_text, name_apart, term_text
from fpl.lambda_prolog.syntax.reader import read_goal, read_lambda_prolog
from fpl.lambda_prolog.terms import LambdaProgram
from fpl.lambda_prolog.tracing import LambdaTracer
from fpl.lambda_prolog.translate import Form, Translator
from fpl.prolog.solver.tracing import TraceEntry

Answer = dict[str, Term]


@dataclass(eq=False)
class LoadedLambdaProlog:
    """`diagnostics` are warnings. A program that breaks its modes is loaded, since Elpi runs it too."""

    program: LambdaProgram
    rules: list[Rule]
    diagnostics: list[Diagnostic]

    def analysis(self) -> ModeAnalysis:
        return ModeAnalysis(self.program.modes, self.rules)

    def translation(self, form: Form, *, simplify: bool = True) -> str:
        translator = Translator(form, self.program.modes, self.analysis().functional(), simplify)
        # Clauses share variables, and `name_apart` changes their names.
        clauses = (renamed(translator.clause(each)) for each in self.rules)
        return "\n".join(clause_text(name_apart(each)) for each in clauses)

    def solve(
        self,
        query: str,
        form: Form = "lc1",
        limits: Limits | None = None,
        output: Callable[[str], None] = lambda _: None,
        warn: Callable[[list[Diagnostic]], None] = lambda _: None,
        trace: Callable[[TraceEntry], None] | None = None,
        *,
        fair: bool = False,
    ) -> Iterator[Answer]:
        """Raises `CheckError`; the answers raise `EvalError` or `LimitError`. `print` calls `output`."""
        source = text_source("<goal>", query)
        span = Span(source, 0, len(source.text))
        goal, diagnostics = read_goal(source)
        goal = scoped(with_own_names(goal, self.program.hidden), is_goal=True)
        analysis = self.analysis()
        analysis.calls.clear()
        analysis.add_query(goal, span)
        diagnostics += [*refusals([goal]), *unknown_calls(self.program, analysis)]
        if has_errors(diagnostics):
            raise CheckError(diagnostics)
        warn(diagnostics)
        translator = Translator(form, self.program.modes, analysis.functional())
        clauses = [translator.clause(each) for each in self.rules]
        names = {each.name for each in subterms(goal, *clauses) if isinstance(each, Compound)}
        machine = LambdaSearch(translator, clauses, names, limits or Limits(), term_text, output)
        if trace:
            machine.observer = LambdaTracer(machine, trace)
        return machine.answers(goal, span, start_fairly) if fair else machine.answers(goal, span)


def answer_text(answer: Answer) -> str:
    return answer_line(answer, lambda value: term_text(value, priority=VALUE_PRIORITY))


def loads_lambda_prolog(text: str, name: str = "<text>") -> LoadedLambdaProlog:
    return _loaded(text_source(name, text), Path(name))


def check_lambda_prolog(source: Source, path: Path) -> list[Diagnostic]:
    try:
        loaded = _loaded(source, path)
    except CheckError as fault:
        return fault.diagnostics
    analysis = loaded.analysis()
    errors = [*analysis.diagnostics, *declaration_errors(loaded.program, analysis)]
    places = {each.span for each in errors}
    return in_source_order(errors + [each for each in loaded.diagnostics if each.span not in places])


def _loaded(source: Source, path: Path) -> LoadedLambdaProlog:
    program, diagnostics = read_lambda_prolog(source, path)
    hide_built_ins(program)
    program.formulas = [(scoped(formula, is_goal=False), span) for formula, span in program.formulas]
    diagnostics += refusals(formula for formula, _ in program.formulas)
    rules: list[Rule] = []
    try:
        rules = program_rules(program)
    except CheckError as fault:
        diagnostics += fault.diagnostics
    for rule in rules:
        try:
            Translator("lc0", {}).clause(rule)
        except CheckError as fault:
            diagnostics += fault.diagnostics
    if not has_errors(diagnostics):
        diagnostics += unknown_calls(program, ModeAnalysis(program.modes, rules))
    if has_errors(diagnostics):
        raise CheckError(in_source_order(diagnostics))
    return LoadedLambdaProlog(program, rules, in_source_order(diagnostics))
