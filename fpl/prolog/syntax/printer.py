"""Terms, clauses and programs as Prolog text, which reads back the same here and in SWI-Prolog."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import count, islice
from types import MappingProxyType
from typing import NamedTuple

from fpl.core.clauses import (
    EMPTY_LIST,
    LIST_CELL,
    Clause,
    ClauseProgram,
    Compound,
    Indicator,
    Term,
    Variable,
    list_items,
    operands,
    subterms,
    variables,
)
from fpl.core.literals import decimal
from fpl.prolog.syntax.operators import ARGUMENT_PRIORITY, TERM_PRIORITY, Operators
from fpl.prolog.syntax.tokens import ESCAPES, SYMBOL, WORD, is_variable_name

_WORD = re.compile(WORD)
_SYMBOLS = re.compile(f"{SYMBOL}+")
_ESCAPED = {character: "\\" + letter for letter, character in ESCAPES.items()} | {"\\": "\\\\", "'": "\\'"}
_CHOICES = (";", "->", "*->")
_INDENT = 4
_DEEPEST_INDENT = 80
_ARITHMETIC_PRIORITY = 699


def term_text(
    term: Term,
    operators: Operators,
    *,
    quoted: bool = True,
    spaced: bool = True,
    priority: int = TERM_PRIORITY,
    ignore_ops: bool = False,
    number_vars: bool = False,
) -> str:
    """What SWI-Prolog's `write_term` prints. `spaced` adds a space after each comma."""
    return _Writer(operators, quoted, spaced, ignore_ops, number_vars).text(term, priority)


def atom_text(name: str) -> str:
    """An atom, in quotes if it needs them."""
    if _WORD.fullmatch(name):
        is_plain = name[0].isalpha() and not is_variable_name(name)
    elif _SYMBOLS.fullmatch(name):
        is_plain = name != "." and not name.startswith("/*")
    else:
        is_plain = name in (EMPTY_LIST, "{}", "!", ";")
    if is_plain:
        return name
    escaped = (_ESCAPED.get(each) or (each if each.isprintable() else f"\\x{ord(each):X}\\") for each in name)
    return f"'{''.join(escaped)}'"


def number_text(number: int | float) -> str:
    if isinstance(number, int):
        return decimal(number)
    if not math.isfinite(number):
        return "1.5NaN" if math.isnan(number) else "1.0Inf" if number > 0 else "-1.0Inf"
    text = repr(number)
    if 1e15 <= abs(number) < 1e16 and number.is_integer():
        text = re.sub(r"\.?0*e", "e", f"{number:.15e}")
    digits, mark, exponent = text.partition("e")
    return digits + ("" if "." in digits else ".0") + mark + exponent.replace("-0", "-")


class _Part(NamedTuple):
    """A term still to be written. An operator that is an operand needs parentheses; an argument does not."""

    term: Term
    priority: int
    is_operand: bool = False


class _Prefix(NamedTuple):
    """A prefix operator, which must not run into a bracket or become the sign of a number."""

    text: str


class _Infix(NamedTuple):
    """An infix operator, which has a space after it if it needs one before it."""

    text: str


_Piece = str | _Part | _Prefix | _Infix


class _Writer:
    def __init__(
        self,
        operators: Operators,
        quoted: bool = True,
        spaced: bool = True,
        ignore_ops: bool = False,
        number_vars: bool = False,
        names: Mapping[Variable, str] | None = None,
    ) -> None:
        """With `names` for the variables, the text is for a clause, and has spaces around `=` and its kin."""
        self.operators = operators
        self.quoted = quoted
        self.comma = ", " if spaced else ","
        self.ignore_ops = ignore_ops
        self.number_vars = number_vars
        self.names = names

    def text(self, term: Term, priority: int, is_operand: bool = False) -> str:
        written: list[str] = []
        pending: list[_Piece] = [_Part(term, priority, is_operand)]
        last = prefix = ""
        while pending:
            piece = pending.pop()
            if isinstance(piece, _Part):
                pending += reversed(self._pieces(*piece))
            elif text := piece if isinstance(piece, str) else piece.text:
                first = text[0]
                if (
                    _run_together(last, first)
                    or (prefix and first in "({")
                    or (prefix == "-" and first.isdigit())
                ):
                    text = f" {text} " if isinstance(piece, _Infix) else f" {text}"
                written.append(text)
                last, prefix = text[-1], piece.text if isinstance(piece, _Prefix) else ""
        return "".join(written)

    def _atom(self, name: str) -> str:
        return atom_text(name) if self.quoted else name

    def _pieces(self, term: Term, priority: int, is_operand: bool) -> list[_Piece]:
        if isinstance(term, Variable):
            return [self.names[term] if self.names else term.name]
        if not isinstance(term, Compound):
            return [number_text(term)]
        name, arguments = term.name, term.arguments
        if not arguments:
            is_operator = name in self.operators or name == "."  # as it is in SWI-Prolog
            return ["(", self._atom(name), ")"] if is_operand and is_operator else [self._atom(name)]
        if name == LIST_CELL and len(arguments) == 2:
            items, tail = list_items(term)
            is_proper = isinstance(tail, Compound) and tail.indicator == (EMPTY_LIST, 0)
            ending: list[_Piece] = [] if is_proper else ["|", _Part(tail, ARGUMENT_PRIORITY)]
            return ["[", *self._separated(items), *ending, "]"]
        if len(arguments) == 1:
            (only,) = arguments
            if name == "$VAR" and self.number_vars and isinstance(only, int) and only >= 0:
                return [chr(ord("A") + only % 26) + (decimal(only // 26) if only >= 26 else "")]
            if name == "$VAR" and self.number_vars and _names_variable(only):
                return [term_text(only, self.operators, quoted=False)]
            if name == "{}":
                return ["{", _Part(only, TERM_PRIORITY), "}"]
        if not self.ignore_ops and (operation := self._operation(name, arguments)):
            own_priority, pieces = operation
            return ["(", *pieces, ")"] if own_priority > priority else pieces
        return [self._atom(name) + "(", *self._separated(list(arguments)), ")"]

    def _separated(self, terms: list[Term]) -> list[_Piece]:
        pieces: list[_Piece] = [self.comma] * (2 * len(terms) - 1)
        pieces[::2] = [_Part(term, ARGUMENT_PRIORITY) for term in terms]
        return pieces

    def _operation(self, name: str, arguments: tuple[Term, ...]) -> tuple[int, list[_Piece]] | None:
        text, first = self._atom(name), arguments[0]
        if len(arguments) == 2 and (infix := self.operators.infix.get(name)):
            left, right = _Part(first, infix.left, True), _Part(arguments[1], infix.right, True)
            if name in (",", "|"):
                text = self.comma if name == "," else name
            elif self.names is not None and (text[:1].isalpha() or infix.priority > _ARITHMETIC_PRIORITY):
                text = f" {text} "
            return infix.priority, [left, _Infix(text), right]
        if len(arguments) == 1 and (prefix := self.operators.prefix.get(name)):
            return prefix.priority, [_Prefix(text), _Part(first, prefix.right, True)]
        if len(arguments) == 1 and (postfix := self.operators.postfix.get(name)):
            return postfix.priority, [_Part(first, postfix.left, True), text]
        return None


def _names_variable(term: Term) -> bool:
    if not isinstance(term, Compound) or term.arguments:
        return False
    return bool(_WORD.fullmatch(term.name)) and is_variable_name(term.name)


def _run_together(last: str, first: str) -> bool:
    """Whether two tokens that end and begin in these characters would be read as one."""
    if last.isalnum() or last == "_":
        return first.isalnum() or first == "_" or (first == "'" and last.isdigit())
    return last == first == "'" or bool(last and _SYMBOLS.fullmatch(last + first))


def clause_text(clause: Clause, operators: Operators) -> str:
    """A clause with its full stop, a goal on each line."""
    writer = _Writer(operators, names=_variable_names(clause))
    text = writer.text(clause.head, ARGUMENT_PRIORITY, is_operand=True)
    if not (isinstance(clause.body, Compound) and clause.body.indicator == ("true", 0)):
        text += " :-" + _new_line(_INDENT) + _body_text(clause.body, writer)
    return text + (" ." if _run_together(text[-1], ".") else ".")


def fact_lines(atoms: Iterable[Compound], operators: Operators) -> Iterator[str]:
    """The `clause_text` of atoms whose arguments are constants, quickly if many share those objects."""

    def text(name: str, *arguments: Term) -> str:
        return clause_text(Clause(Compound(name, arguments), Compound("true")), operators)

    @cache
    def opening(name: str, arity: int) -> str | None:
        """`None` for an operator, or another name that has a notation."""
        start = text(name, *[0] * arity).removesuffix(", ".join("0" * arity) + ").")
        is_plain = text(name, *[Compound("a")] * arity) == start + ", ".join("a" * arity) + ")."
        return start if is_plain and start[1:].endswith("(") else None

    # By identity, since `1 == 1.0`. Each is held, so that its identity is not used again.
    constants: dict[int, tuple[str, Term]] = {}
    for atom in atoms:
        if not (start := opening(atom.name, len(atom.arguments))):
            yield text(atom.name, *atom.arguments) + "\n"
            continue
        for each in atom.arguments:
            if id(each) not in constants:
                constants[id(each)] = _Writer(operators).text(each, ARGUMENT_PRIORITY), each
        yield f"{start}{', '.join([constants[id(each)][0] for each in atom.arguments])}).\n"


def _new_line(column: int) -> str:
    return "\n" + " " * min(column, _DEEPEST_INDENT)


def _body_text(body: Term, writer: _Writer) -> str:
    written: list[str] = []
    # A goal, the highest priority that it may have without parentheses, and its column.
    pending: list[str | tuple[Term, int, int]] = [(body, 1000, _INDENT)]
    standard = Operators().infix if isinstance(body, Compound) and _is_connective(body) else {}
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            written.append(piece)
            continue
        goal, priority, column = piece
        if not isinstance(goal, Compound) or not _is_connective(goal):
            written.append(writer.text(goal, ARGUMENT_PRIORITY, is_operand=True))
            continue
        binding = standard[goal.name]
        if writer.operators.infix.get(goal.name) != binding:
            written.append(writer.text(goal, ARGUMENT_PRIORITY))
        elif binding.priority > priority:
            inside = (goal, TERM_PRIORITY, column + _INDENT)
            pending += [_new_line(column) + ")", inside, "(".ljust(_INDENT)]
        else:
            between = "," + _new_line(column)
            if goal.name != ",":
                between = _new_line(column - _INDENT) + goal.name.ljust(_INDENT)
            left, right = goal.arguments
            pending += [(right, binding.right, column), between, (left, binding.left, column)]
    return "".join(written)


def _is_connective(goal: Compound) -> bool:
    return len(goal.arguments) == 2 and (goal.name == "," or goal.name in _CHOICES)


def _variable_names(clause: Clause) -> dict[Variable, str]:
    counts = Counter(each for each in subterms(clause.head, clause.body) if isinstance(each, Variable))
    names = dict.fromkeys(counts, "_")
    stems = {variable: _stem(variable.name) for variable in counts if counts[variable] > 1}
    reserved = set(stems.values())
    uses: Counter[str] = Counter()
    for variable, stem in stems.items():
        name = stem
        while uses[stem] and name in reserved:
            name = f"{stem}{'_' if stem[-1].isdigit() else ''}{uses[stem]}"
            uses[stem] += 1
        uses[stem] = uses[stem] or 1
        reserved.add(name)
        names[variable] = name
    return names


def _has_branch_singleton(clause: Clause) -> bool:
    """Whether a named variable has no other use on some path through a disjunct or a negation.

    SWI-Prolog warns of these, whatever their names.
    """
    places: dict[Variable, list[tuple[int, ...]]] = {each: [(), ()] for each in variables(clause.head)}
    # A place is the branches around a goal, by number. A negation's number is below zero.
    pending: list[tuple[Term, tuple[int, ...]]] = [(clause.body, ())]
    numbers = count(1)
    while pending:
        goal, place = pending.pop()
        match goal:
            case Compound("," | "->" | "*->", (left, right)):
                pending += [(right, place), (left, place)]
            case Compound(";", (_, _)):
                pending += [(each, (*place, next(numbers))) for each in reversed(operands(goal, ";"))]
            case Compound("\\+", (negated,)):
                pending.append((negated, (*place, -next(numbers))))
            case _:
                for each in subterms(goal):
                    if isinstance(each, Variable):
                        places.setdefault(each, []).append(place)
    return any(_is_alone(uses, index) for uses in places.values() if uses[1:] for index in range(len(uses)))


def _is_alone(uses: list[tuple[int, ...]], index: int) -> bool:
    place = uses[index]
    if any(place[: len(earlier)] == earlier for earlier in islice(uses, index)):
        return False
    # A binding made in a negation does not get out of it.
    scope = max((depth for depth, number in enumerate(place, 1) if number < 0), default=0)
    return bool(place) and not any(
        later[: len(place)] == place or (len(later) >= scope and place[: len(later)] == later)
        for later in uses[index + 1 :]
    )


def _stem(name: str) -> str:
    """A variable's name that is close to `name`, and does not mark it as a singleton."""
    stem = re.sub(r"\W", "", name).lstrip("_")
    stem = stem[:1].upper() + stem[1:]
    return stem if stem[:1].isupper() else "V" + stem


def program_text(program: ClauseProgram, comments: Mapping[Indicator, str] = MappingProxyType({})) -> str:
    """The whole program as a file, with each of `comments` above its predicate."""
    operators = Operators()
    declarations = (
        [":- style_check(-singleton)."] if any(map(_has_branch_singleton, program.clauses())) else []
    )
    for operator in program.operators:
        declarations.append(f":- op({operator.priority}, {operator.kind}, {atom_text(operator.name)}).")
        operators.declare(operator)
    paragraphs = [declarations] if declarations else []
    for indicator, clauses in program.predicates.items():
        lines = [f"% {line}".rstrip() for line in comments.get(indicator, "").splitlines()]
        if not clauses:
            predicate = Compound("/", (Compound(indicator.name), indicator.arity))
            lines.append(f":- {term_text(Compound('dynamic', (predicate,)), operators)}.")
        paragraphs.append(lines + [clause_text(clause, operators) for clause in clauses])
    text = "\n".join("\n".join(lines) + "\n" for lines in paragraphs)
    return text if text.isascii() else ":- encoding(utf8).\n\n" + text
