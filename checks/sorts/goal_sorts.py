"""Sort checking for clauses, and for the first-order goals that stand in terms."""

from collections.abc import Hashable, Sequence

from fpl.base.diagnostics import Diagnostic, error
from fpl.checks.lint.typos import find_singletons
from fpl.checks.names.binding import Binding, is_goal_term, is_negation
from fpl.checks.names.scope import Scope, Symbol
from fpl.checks.sorts.checker import Checker, Sorted, Task, outputs_of
from fpl.checks.sorts.unification import Unknown, instantiate, resolved
from fpl.core.builtins import BOOL, LIST
from fpl.core.clauses import Variable
from fpl.core.notation import sort_text
from fpl.core.sorts import AnySort, Predicate, Sort
from fpl.core.surface.terms import Application, Logical, Term

_MISPLACED = {
    ",": (
        "a list of goals is not a term",
        "there are no tuples: use a constructor, or a relation with several outputs",
    ),
    ";": ("a disjunction of goals is not a term", "between `BOOL` terms write `||`"),
    "=": ("an invocation is not a term", "compare with `==`"),
    "relation": ("a relation is not invoked inside a term", "invoke it after `<-`, and use its outputs here"),
    "->": (
        "`->` stands only directly inside `forall`",
        "there is no if-then-else on goals: write `(c, a ; not c, b)`, or use `if c then a else b` in a term",
    ),
}


class GoalChecker(Checker):
    """`element_sorts` has the sort of the answers of each `[... for ...]`."""

    def __init__(self, scope: Scope, diagnostics: list[Diagnostic], binding: Binding) -> None:
        super().__init__(scope, diagnostics)
        self.binding = binding
        self.element_sorts: dict[Term, AnySort] = {}
        self.calls: list[tuple[Predicate, Sequence[AnySort]]] = []

    def finish(self) -> Sorted:
        # A name whose declaration is at fault passes for a variable, and would be said to have no value.
        self.is_sound &= all(each.name not in self.scope.broken for each in self.binding.variables.values())
        return super().finish()

    def variable_key(self, term: Application) -> Hashable:
        variable = self.binding.variables.get(term)
        return term.name if variable is None or self.binding.outer.get(term.name) is variable else variable

    def sort_of(self, variable: Variable) -> AnySort:
        key = variable.name if self.binding.outer.get(variable.name) is variable else variable
        return self.variables.get(key) or Unknown()

    def local_singletons(self) -> list[Diagnostic]:
        """For the goals in an equation, a law or a query, whose own variables may well occur once."""
        return list(find_singletons(self.binding, self.sort_of, self.binding.outer.values()))

    def recurses_uniformly(self, predicate: Predicate) -> bool:
        """Whether every call of a predicate here is at the sorts that it is declared with."""
        declared = list(map(sort_text, predicate.inputs))
        calls = [sorts for callee, sorts in self.calls if callee is predicate]
        return all([sort_text(resolved(each)) for each in sorts] == declared for sorts in calls)

    def check_application(
        self, term: Application, sort: AnySort, context: Symbol | None, is_pattern: bool
    ) -> list[Task]:
        if not is_goal_term(term, self.scope):
            return super().check_application(term, sort, context, is_pattern)
        self.check_logical(term, sort, context, is_pattern)
        return []

    def check_logical(self, term: Term, sort: AnySort, context: Symbol | None, is_pattern: bool) -> None:
        """A goal where a value is wanted."""
        if isinstance(term, Logical) and term.operator in _MISPLACED:
            self.misplaced(term)
        elif is_pattern:
            self.report(
                error("pattern", term.span, "a goal cannot stand in a pattern", hint="test it in a guard")
            )
        elif isinstance(term, Logical) and term.operator == "for":
            element = self.element_sorts[term] = Unknown("a")
            self.require(term, Sort(LIST, (element,)), sort, context)
            self.check_goal(term.parts[1])
            self.check_all(term.parts[:1], [element])
        else:
            self.require(term, BOOL, sort, context)
            self.check_goal(term)

    def misplaced(self, term: Logical) -> None:
        message, hint = _MISPLACED[term.operator]
        self.report(error("syntax", term.span, message, hint=hint))

    def check_goal(self, goal: Term) -> None:
        match goal:
            case Logical("," | ";", parts):
                for part in parts:
                    self.check_goal(part)
            case Logical("=", parts):
                self.check_all(parts, [Unknown()] * 2)
            case Logical("->"):
                self.misplaced(goal)
            case Logical("forall" | "exists" as quantifier, [*names, body]):
                self.check_quantified(quantifier, names, body)
            case Logical("relation", [Application() as call, *outputs]):
                self.check_call(call, outputs)
            case Application(arguments=arguments) if is_negation(goal, self.scope):
                for part in arguments:
                    self.check_goal(part)
            case Application() if is_goal_term(goal, self.scope):
                self.check_call(goal, None)
            case _:
                self.check_all([goal], [BOOL])

    def check_quantified(self, quantifier: str, names: Sequence[Term], body: Term) -> None:
        for name in names:
            if not self.scope.is_variable(name):
                message = f"`{name.span.text}` is a constant, so it cannot be quantified"
                self.report(error("syntax", name.span, message, hint="give the variable another name"))
        if quantifier == "exists":
            self.check_goal(body)
        elif isinstance(body, Logical) and body.operator == "->":
            for part in body.parts:
                self.check_goal(part)
        else:
            hint = "say where the values come from: `forall x (member(x, list) -> x > 0)`"
            self.report(error("syntax", body.span, "the body of a `forall` is `goal -> goal`", hint=hint))

    def check_call(self, call: Application, outputs: Sequence[Term] | None) -> None:
        """A predicate's call or, with `outputs`, a relation's."""
        symbol = self.find(call.name, len(call.arguments), call.span)
        sorts = None
        if symbol and self.has_form(
            symbol, outputs is not None, call.arguments, [call] if outputs is None else outputs, call.span
        ):
            self.meanings[call] = symbol
            sorts = instantiate([*symbol.inputs, *(() if outputs is None else outputs_of(symbol))])
            if isinstance(symbol, Predicate):
                self.calls.append((symbol, sorts))
        self.check_all([*call.arguments, *(outputs or ())], sorts, symbol)
