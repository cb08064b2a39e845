"""Modules and terms as FPL text that reads back as the same program."""

from collections.abc import Container, Mapping
from textwrap import wrap
from typing import assert_never

from fpl.core.literals import decimal, quoted, rational_text
from fpl.core.notation import PREDICATE_KEYWORDS, applied, separated, tree_text
from fpl.core.sorts import ARROW
from fpl.core.surface.modules import (
    AliasDeclaration,
    DataDeclaration,
    Declaration,
    Equation,
    Formula,
    Import,
    Module,
    PredicateDeclaration,
    SortTerm,
    WrittenClause,
    WrittenLaw,
)
from fpl.core.surface.terms import (
    Abstraction,
    Application,
    Conditional,
    FieldAccess,
    ListTerm,
    Logical,
    Number,
    Quoted,
    Record,
    Section,
    Term,
    ValueCall,
    children,
    subterms,
)
from fpl.syntax.operators import ATOM_LEVEL, CONDITIONAL_LEVEL, INFIX, PREFIX_LEVELS
from fpl.syntax.spelling import respellings

_LINE_WIDTH = 100

# A term, with the loosest level that it may have in its place without brackets.
_Part = tuple[Term, int]


def module_text(module: Module, comments: Mapping[str, str] = {}, kept: Container[str] = ()) -> str:
    """Imports, sorts, each symbol's declaration with its comment and equations, and then the laws.

    Predicates are left out, with the laws that need them, unless they are `kept` as they were written.
    """
    printer = Printer(respellings(module) if module.is_rewrite_system else {})
    equations: dict[str, list[str]] = {}
    for equation in module.equations:
        equations.setdefault(equation.name, []).append(printer.equation(equation))
    functions = [each for each in module.declarations if each.name in equations]
    predicates = {each.name: [printer.predicate(each)] for each in module.predicates if each.name in kept}
    for clause in (each for each in module.clauses if each.head.name in predicates):
        predicates[clause.head.name].append(clause.span.text)
    left_out = {each.name for each in module.predicates} - predicates.keys()

    def comment(name: str) -> list[str]:
        return [f"% {line}" for line in wrap(comments.get(name, ""), _LINE_WIDTH)]

    paragraphs = [
        list(map(printer.import_, module.imports)),
        [*map(printer.data, module.data), *map(printer.alias, module.aliases)],
        [printer.declaration(each) for each in module.declarations if each.name not in equations],
        *predicates.values(),
        *(
            [*comment(each.name), printer.declaration(each), *equations.pop(each.name, ())]
            for each in functions
        ),
        [printer.law(each, left_out) for each in module.laws],
        [f"% EVAL {printer.formula(goal.read())}" for goal in module.own_goals],
    ]
    return "\n".join("\n".join(lines) + "\n" for lines in paragraphs if lines)


class Printer:
    """`spellings` gives the text for names that cannot be written as they are."""

    def __init__(self, spellings: Mapping[str, str]) -> None:
        self.spellings = spellings

    def name(self, name: str) -> str:
        return self.spellings.get(name, name)

    def declaration(self, declaration: Declaration) -> str:
        inputs = " x ".join(map(self.sort, declaration.inputs))
        outputs = " x ".join(map(self.sort, declaration.outputs)) or "()"
        keyword = "private " * declaration.is_private + "extern " * declaration.is_extern
        return f"{keyword}{self.name(declaration.name)}: {inputs}{' ' if inputs else ''}-> {outputs}"

    def predicate(self, declaration: PredicateDeclaration) -> str:
        keywords = f"{'private ' * declaration.is_private}{PREDICATE_KEYWORDS[declaration.kind]}"
        sorts = list(map(self.sort, declaration.sorts))
        if not declaration.fields:
            return f"{keywords} {declaration.name}: {' x '.join(sorts) or '()'}"
        fields = (f"{name}: {sort}" for (name, _), sort in zip(declaration.fields, sorts, strict=True))
        return f"{keywords} {declaration.name}({', '.join(fields)})"

    def data(self, data: DataDeclaration) -> str:
        constructors = []
        for each in data.constructors:
            labels = [f"{name}: " for name, _ in each.fields] or [""] * len(each.inputs)
            fields = [label + self.sort(sort) for label, sort in zip(labels, each.inputs, strict=True)]
            constructors.append("".join(applied(self.name(each.name), fields)))
        line = f"{'private ' * data.is_private}data {self.sort(data.sort)} = {' | '.join(constructors)}"
        return (
            line if len(line) <= _LINE_WIDTH else line.replace(" = ", "\n    = ").replace(" | ", "\n    | ")
        )

    def alias(self, alias: AliasDeclaration) -> str:
        return f"{'private ' * alias.is_private}type {self.sort(alias.sort)} = {self.sort(alias.meaning)}"

    def import_(self, wanted: Import) -> str:
        name = quoted(wanted.name) if wanted.is_file else wanted.name
        return f"import {name} as {wanted.qualifier}" if wanted.qualifier else f"import {name}"

    def sort(self, sort: SortTerm) -> str:
        arguments = [self.sort(each) for each in sort.arguments]
        if sort.name == ARROW:
            return f"({' x '.join(arguments[:-1])} -> {arguments[-1]})"
        return "".join(applied("" if sort.name == "," else self.name(sort.name), arguments))

    def equation(self, equation: Equation) -> str:
        if equation.is_relational:
            header = self.formula(Formula(equation.name, equation.patterns, equation.results, equation.span))
        else:
            call = Application(equation.name, equation.patterns, equation.span)
            header = self.formula(Formula(None, [call], equation.results, equation.span))
        left = [header, *["otherwise"] * equation.otherwise, *map(self.formula, equation.guards)]
        right = [self.formula(each) for each in equation.right_part]
        line = ", ".join(left) + f" <- {', '.join(right)}" * bool(right)
        if len(line) <= _LINE_WIDTH:
            return line
        indented = ",\n    ".join
        return indented(left) + f" <-\n    {indented(right)}" * bool(right)

    def clause(self, clause: WrittenClause) -> str:
        return " :- ".join(self.term(each) for each in (clause.head, clause.body) if each)

    def law(self, law: WrittenLaw, predicates: Container[str]) -> str:
        claim = law.claim
        parts = claim.parts if isinstance(claim, Logical) and claim.operator == "->" else [claim]
        for term in subterms(parts):
            if isinstance(term, Application) and term.name in predicates:
                return f"% The law {law.name} has goals, and is left out."
        return f"law {law.name}: {' -> '.join(map(self.term, parts))}"

    def formula(self, formula: Formula) -> str:
        inputs, outputs = ([self.term(each) for each in terms] for terms in (formula.inputs, formula.outputs))
        if formula.relation is None:
            return " = ".join(inputs + outputs)
        parts = f"in: {', '.join(inputs)}".rstrip(), f"out: {', '.join(outputs)}".rstrip()
        return f"{self.name(formula.relation)}({'; '.join(parts)})"

    def term(self, term: Term) -> str:
        return tree_text((term, CONDITIONAL_LEVEL), self.bracketed, width=None)

    def bracketed(self, part: _Part) -> list[str | _Part]:
        level, pieces = self.layout(part[0])
        return pieces if level >= part[1] else ["(", *pieces, ")"]

    def layout(self, term: Term) -> tuple[int, list[str | _Part]]:
        """The level of the term's outermost operator, and its pieces."""
        parts = [(each, CONDITIONAL_LEVEL) for each in children(term)]
        match term:
            case Number(value):
                return ATOM_LEVEL, [
                    decimal(value)
                    if isinstance(value, int)
                    else rational_text(value.numerator, value.denominator)
                ]
            case Quoted(text, is_character):
                return ATOM_LEVEL, [quoted(text, "'" if is_character else '"')]
            case ListTerm(_, tail):
                rest: list[str | _Part] = [" | ", parts.pop()] if tail else []
                return ATOM_LEVEL, ["[", *separated(parts), *rest, "]"]
            case Conditional():
                return CONDITIONAL_LEVEL, ["if ", parts[0], " then ", parts[1], " else ", parts[2]]
            case Application(name, (left, right)) if name in INFIX:
                level, side = INFIX[name]
                return level, [
                    (left, level + (side != "left")),
                    f" {name} ",
                    (right, level + (side != "right")),
                ]
            case Application(name, (operand,)) if name in PREFIX_LEVELS:
                level = PREFIX_LEVELS[name]
                return level, ["not ", (operand, level)] if name == "not" else [name, (operand, ATOM_LEVEL)]
            case Application(name):
                return ATOM_LEVEL, applied(self.name(name), parts)
            case Abstraction(parameters):
                is_name = (
                    len(parameters) == 1
                    and isinstance(parameters[0], Application)
                    and not parameters[0].arguments
                )
                return CONDITIONAL_LEVEL, [
                    *(parts[:1] if is_name else applied("", parts[:-1])),
                    " => ",
                    parts[-1],
                ]
            case Section(name):
                return ATOM_LEVEL, [f"({name})"]
            case ValueCall(function):
                return ATOM_LEVEL, [(function, ATOM_LEVEL), *applied("", parts[1:])]
            case FieldAccess(record, name):
                return ATOM_LEVEL, [(record, ATOM_LEVEL), f".{name}"]
            case Record(name, base, fields):
                labels = [".."] * (base is not None) + [f"{each.name}: " for each in fields]
                pieces = [
                    piece for label, part in zip(labels, parts, strict=True) for piece in (", ", label, part)
                ]
                return ATOM_LEVEL, [f"{self.name(name)}(", *pieces[1:], ")"]
            case Logical():
                return ATOM_LEVEL, self.goal_layout(term, parts)
        assert_never(term)

    def goal_layout(self, goal: Logical, parts: list[_Part]) -> list[str | _Part]:
        match goal.operator:
            case "," | ";" | "->" | "=":
                between = ", " if goal.operator == "," else f" {goal.operator} "
                return ["(", *(between if each == ", " else each for each in separated(parts)), ")"]
            case "forall" | "exists":
                is_bracketed = isinstance(body := goal.parts[-1], Logical) and body.operator in (
                    ",",
                    ";",
                    "->",
                    "=",
                )
                body_pieces: list[str | _Part] = [parts[-1]] if is_bracketed else ["(", parts[-1], ")"]
                return [f"{goal.operator} ", *separated(parts[:-1]), " ", *body_pieces]
            case "for":
                return ["[", parts[0], " for ", parts[1], "]"]
            case "relation":
                call, *outputs = goal.parts
                assert isinstance(call, Application)
                return [self.formula(Formula(call.name, call.arguments, outputs, goal.span))]
        assert_never(goal.operator)
