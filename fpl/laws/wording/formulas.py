"""Writes terms of the logic as FPL."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count

from fpl.checks.names.scope import Scope
from fpl.core import builtins
from fpl.core.builtins import CONS, IF, NIL, Primitive
from fpl.core.flat.graph import Select
from fpl.core.literals import literal_text, quoted
from fpl.core.notation import applied, constructed, separated, tree_text
from fpl.core.sorts import Accessor, Constructor, Function
from fpl.laws.exploration.testing import clause_of
from fpl.laws.kernel import definitions, terms
from fpl.laws.kernel.terms import CHAR, FALSE, TRUE, Defined, Is, LogicSort, Operator, Term, Variable, make
from fpl.laws.kernel.theory import Theory
from fpl.laws.search.shapes import instance, is_value, without_negations
from fpl.syntax.operators import ATOM_LEVEL, CONDITIONAL_LEVEL, INFIX, KEYWORDS, PREFIX_LEVELS

# A term, and the loosest operator that may stand at its top without brackets.
_Part = tuple[Term, int]
_Layout = tuple[int, Sequence[str | _Part]]

_WIDEST = 2000
_OPPOSITES = {"==": "!=", "<": ">="}
_MIRRORS = {"==": "==", "!=": "!=", "<": ">", ">=": "<="}


class Wording:
    """One for each formula or proof: a variable keeps the name that it is first given."""

    def __init__(self, theory: Theory, scope: Scope, names: Mapping[str, str] = {}) -> None:
        """`names` has what the user calls some of the logic's variables."""
        self._theory, self._scope, self._names = theory, scope, dict(names)
        self._spellings: dict[object, str] = {}
        for name, symbol in sorted(scope.symbols.meanings.items(), key=lambda each: "." not in each[0]):
            self._spellings[symbol] = name
            if isinstance(symbol, Function) and symbol.on_decimals:
                self._spellings[symbol.on_decimals] = name
        self._numbers = count()

    def text(self, term: Term) -> str:
        return tree_text((term, CONDITIONAL_LEVEL), self._bracketed, _WIDEST)

    def claim(self, formula: Term) -> str:
        """As `premise -> claim`, with patterns in place of the logic's tests and fields."""
        premises, conclusion = clause_of(formula := self._with_patterns(formula))
        self._name_as_parameters(formula)
        stated = ", ".join(self._premise(each) for each in premises if each is not TRUE)
        return f"{stated} -> {self.text(conclusion)}" if stated else self.text(conclusion)

    def _premise(self, formula: Term) -> str:
        if formula.head is Operator.EQUAL:
            call, outputs = formula.arguments
            if isinstance(call.head, Function) and call.head.bundle and is_value(outputs):
                inputs, results = (", ".join(map(self.text, each.arguments)) for each in (call, outputs))
                return f"{self._spelling(call.head)}(in: {inputs}; out: {results})"
        return self.text(formula)

    def _with_patterns(self, formula: Term) -> Term:
        while found := next(self._shapes(formula), None):
            subject, constructor = found
            fields = list(map(self._new_variable, terms.field_sorts(constructor, subject.sort)))
            value = make(constructor, fields, subject.sort)
            formula = terms.transformed(instance(formula, {subject: value}), _taken_apart)
            if not isinstance(subject.head, Variable):
                formula = terms.implication(terms.equal(subject, value), formula)
        return formula

    def _shapes(self, formula: Term) -> Iterator[tuple[Term, Constructor]]:
        """The terms whose constructors the premises settle."""
        premises, _ = clause_of(formula)
        for term in terms.subterms([formula]):
            if isinstance(head := term.head, Is | Select) and not is_value(subject := term.arguments[0]):
                is_record = len(head.constructor.family.constructors) == 1
                test = make(Is(head.constructor), [subject], terms.BOOL)
                if test in premises or (is_record and not head.constructor.field_names):
                    yield subject, head.constructor

    # Names

    def _new_variable(self, sort: LogicSort) -> Term:
        return terms.variable(f"worded {next(self._numbers)}", sort)

    def _name(self, variable: str, sort: LogicSort) -> str:
        if variable not in self._names:
            stems = _stems(sort)
            options = chain(stems, (f"{stems[0]}{number}" for number in count(2)))
            self._names[variable] = next(filter(self._is_free, options))
        return self._names[variable]

    def _name_as_parameters(self, formula: Term) -> None:
        """A variable that is passed to a function is called what that function's equations call it."""
        for call in terms.subterms([formula]):
            if isinstance(call.head, Function) and not (call.head.written or call.head.name in INFIX):
                definition = self._theory.program[call.head]
                for argument, node in zip(call.arguments, definition.arguments, strict=True):
                    names = (each.names.get(node, "_") for each in definition.equations)
                    name = next((each for each in names if each != "_" and self._is_free(each)), None)
                    if name and isinstance(argument.head, Variable):
                        self._names.setdefault(argument.head.name, name)

    def _is_free(self, name: str) -> bool:
        return not (name in self._names.values() or name in self._scope.symbols.meanings or name in KEYWORDS)

    def _spelling(self, symbol: Function | Constructor | Primitive) -> str:
        return self._spellings.get(symbol, symbol.name).removeprefix("unary ")

    # Terms

    def _bracketed(self, part: _Part) -> Sequence[str | _Part]:
        level, pieces = self._layout(part[0])
        return pieces if level >= part[1] else ["(", *pieces, ")"]

    def _layout(self, term: Term) -> _Layout:
        head, arguments = term.head, term.arguments
        if isinstance(head, Variable):
            return ATOM_LEVEL, [self._name(head.name, term.sort)]
        if terms.is_literal(head):
            text = literal_text(chr(int(head)) if term.sort is CHAR else head)
            return INFIX["/"].level if " / " in text else ATOM_LEVEL - (head < 0), [text]
        if head is IF:
            return self._conditional(term)
        if isinstance(head, Constructor):
            return self._function_value(term, head.code) if head.code else self._data(term, head)
        if isinstance(head, Function | Primitive):
            return self._call(term, head)
        if isinstance(head, Select):
            if names := head.constructor.field_names:
                return ATOM_LEVEL, [(arguments[0], ATOM_LEVEL), f".{names[head.position]}"]
            words = ("head", "tail") if head.constructor is CONS else None
            name = words[head.position] if words else f"{head.constructor.name}.{head.position + 1}"
            return ATOM_LEVEL, applied(name, _parts(arguments))
        if isinstance(head, Is):
            return self._test(arguments[0], head.constructor)
        if isinstance(head, Defined):
            name = self._spelling(head.function)
            return ATOM_LEVEL, ["has_value(", *applied(name, _parts(arguments)), ")"]
        if head in (Operator.EQUAL, Operator.LESS):
            return _comparison(term, True)
        if head is Operator.APPLY:
            return ATOM_LEVEL, [(arguments[0], ATOM_LEVEL), "(", *separated(_parts(arguments[1:])), ")"]
        if head is Operator.AFTER:
            return self._layout(arguments[1])
        return ATOM_LEVEL, applied("size" if head is Operator.SIZE else "undefined", _parts(arguments))

    def _conditional(self, term: Term) -> _Layout:
        inner, holds = without_negations(term, True)
        if inner is not term:
            if holds:
                return self._layout(inner)
            if inner.head in (Operator.EQUAL, Operator.LESS):
                return _comparison(inner, False)
            return PREFIX_LEVELS["not"], ["not ", (inner, PREFIX_LEVELS["not"])]
        test, consequent, alternative = term.arguments
        if alternative in (TRUE, FALSE):
            is_and = alternative is FALSE
            return (
                _infix("&&", test, consequent) if is_and else _infix("||", terms.negation(test), consequent)
            )
        if consequent in (TRUE, FALSE):
            is_or = consequent is TRUE
            return (
                _infix("||", test, alternative) if is_or else _infix("&&", terms.negation(test), alternative)
            )
        parts = _parts(term.arguments)
        return CONDITIONAL_LEVEL, ["if ", parts[0], " then ", parts[1], " else ", parts[2]]

    def _test(self, subject: Term, constructor: Constructor) -> _Layout:
        siblings = [each for each in constructor.family.constructors if each is not constructor]
        if not constructor.inputs:
            return _infix("==", subject, make(constructor, (), subject.sort))
        if len(siblings) == 1 and not siblings[0].inputs:
            return _infix("!=", subject, make(siblings[0], (), subject.sort))
        fields = list(map(self._new_variable, terms.field_sorts(constructor, subject.sort)))
        sides = _parts([subject, make(constructor, fields, subject.sort)])
        return ATOM_LEVEL, ["exists ", *separated(_parts(fields)), " (", sides[0], " = ", sides[1], ")"]

    def _data(self, term: Term, constructor: Constructor) -> _Layout:
        if constructor is CONS:
            items = []
            while term.head is CONS:
                item, term = term.arguments
                items.append(item)
            codes = [each.head for each in items if each.sort is CHAR and type(each.head) is int]
            if term.head is NIL and len(codes) == len(items):
                return ATOM_LEVEL, [quoted("".join(map(chr, codes)))]
            rest: list[str | _Part] = [] if term.head is NIL else [" | ", *_parts([term])]
            return ATOM_LEVEL, ["[", *separated(_parts(items)), *rest, "]"]
        if constructor in builtins.TUPLES.values():
            return ATOM_LEVEL, ["(", *separated(_parts(term.arguments)), ")"]
        return ATOM_LEVEL, [
            self._spelling(constructor),
            *constructed(constructor, _parts(term.arguments))[1:],
        ]

    def _call(self, term: Term, symbol: Function | Primitive) -> _Layout:
        arguments = term.arguments
        if symbol is builtins.TO_DECIMAL:
            return self._layout(arguments[0])
        if isinstance(symbol, Accessor):
            return ATOM_LEVEL, [(arguments[0], ATOM_LEVEL), f".{symbol.name}"]
        if isinstance(symbol, Function) and symbol.lifted_from:
            return self._layout(self._body(term))
        name = self._spelling(symbol)
        if name in INFIX and len(arguments) == 2:
            return _infix(name, *arguments)
        if name == "-":
            return PREFIX_LEVELS["-"], ["-", (arguments[0], ATOM_LEVEL)]
        if isinstance(symbol, Function) and symbol.bundle and not symbol.serves:
            return ATOM_LEVEL, [f"{name}(in: ", *separated(_parts(arguments)), ")"]
        return ATOM_LEVEL, applied(name, _parts(arguments))

    def _function_value(self, term: Term, code: Function) -> _Layout:
        if not code.lifted_from:
            name = self._spelling(code)
            return ATOM_LEVEL, [f"({name})" if name in INFIX else name]
        *inputs, result = term.sort.arguments
        variables = list(map(self._new_variable, inputs))
        body = self._body(make(code, (*term.arguments, *variables), result))
        names = separated(_parts(variables))
        before: list[str | _Part] = names if len(variables) == 1 else ["(", *names, ")"]
        return CONDITIONAL_LEVEL, [*before, " => ", *_parts([body])]

    def _body(self, call: Term) -> Term:
        assert isinstance(call.head, Function)
        sorts = terms.instance(call.head, *(each.sort for each in call.arguments), call.sort)
        parameters = definitions.parameters(self._theory.program[call.head])
        values = dict(zip(parameters, call.arguments, strict=True))
        return terms.substituted(self._theory.source(call.head), values, sorts)


def _parts(arguments: Sequence[Term]) -> list[_Part]:
    return [(each, CONDITIONAL_LEVEL) for each in arguments]


def _infix(operator: str, left: Term, right: Term) -> _Layout:
    level, side = INFIX[operator]
    return level, [(left, level + (side != "left")), f" {operator} ", (right, level + (side != "right"))]


def _comparison(term: Term, holds: bool) -> _Layout:
    operator = "==" if term.head is Operator.EQUAL else "<"
    operator = operator if holds else _OPPOSITES[operator]
    left, right = term.arguments
    is_turned = terms.is_literal(left.head) or (operator == ">=" and not terms.is_literal(right.head))
    return _infix(_MIRRORS[operator], right, left) if is_turned else _infix(operator, left, right)


def _taken_apart(term: Term, parts: list[Term]) -> Term:
    head = term.head
    if isinstance(head, Is) and is_value(parts[0]):
        return TRUE if parts[0].head is head.constructor else FALSE
    if isinstance(head, Select) and parts[0].head is head.constructor:
        return parts[0].arguments[head.position]
    return terms.conditional(*parts) if head is IF else make(head, parts, term.sort)


def _stems(sort: LogicSort) -> Sequence[str]:
    if isinstance(sort.head, str):
        return "xyzw"
    if sort.head is builtins.LIST:
        return "xs", "ys", "zs", "ws"
    if sort.head.is_function:
        return "pq" if sort.arguments[-1] is terms.BOOL else "fgh"
    if sort is terms.INT or sort.head.counting:
        return "nmkij"
    initial = sort.head.name[0].lower()
    return [initial if initial.isalpha() else "v"]
