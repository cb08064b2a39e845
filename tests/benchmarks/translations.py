"""A REC specification, rule for rule, as a Haskell program and as a Maude module.

    f(s(X)) -> g(X) if h(X) ->/<- d0
    f_f (C_s v_X) | f_h v_X /= C_d0 = f_g v_X                           Haskell
    ceq f(s(X:S-Nat)) = g(X:S-Nat) if h(X:S-Nat) =/= d0 .               Maude

Both peers try rules that overlap from the top, as FPL does.
"""

import re
from collections import Counter
from functools import cached_property

from fpl.base.errors import CheckError
from fpl.base.files import read_source
from fpl.base.folding import reached
from fpl.core.notation import applied, tree_text
from fpl.core.surface.terms import Number, children, subterms
from fpl.syntax.rec.reader import read_rec

# Maude's own words get a `!`. To Maude `_` is a place for an argument, and `"` opens a string.
_MAUDE_WORDS = {"true", "false", "if", "then", "else", "fi", "and", "or", "not", "xor", "implies", "in", "is"}
_TO_MAUDE = str.maketrans('_"', "-^")
_FROM_MAUDE = bytes.maketrans(b"-^", b'_"')


def name_of(term):
    return str(term.value) if isinstance(term, Number) else term.name


def conditions(rule):
    """Each as its left side, `==` or `!=`, and its right side."""
    tests = (guard.inputs[0] for guard in rule.guards)
    return [(test.arguments[0], test.name, test.arguments[1]) for test in tests]


def right_sides(rule):
    return [*rule.results, *(side for left, _, right in conditions(rule) for side in (left, right))]


class Specification:
    def __init__(self, path):
        module, diagnostics = read_rec(read_source(path), path)
        if errors := [each for each in diagnostics if each.severity == "error"]:
            raise CheckError(errors)
        self.constructors = {each.name: each for data in module.data for each in data.constructors}
        self.operations = {each.name: each for each in module.declarations}
        self.symbols = self.constructors | self.operations
        self.goals = [goal.read().inputs[0] for goal in module.own_goals]
        self.sorts = {sort.name: [] for each in self.symbols.values() for sort in each.inputs + each.outputs}
        for each in self.constructors.values():
            self.sorts[each.outputs[0].name].append(each)
        self.rules = {name: [] for name in self.operations}
        for rule in module.equations:
            if rule.span != self.operations[rule.name].span:  # else the reader's stand-in for no rules
                self.rules[rule.name].append(rule)

    @cached_property
    def _callees(self):
        return {
            name: {name_of(term) for rule in rules for term in subterms(right_sides(rule))} & set(self.rules)
            for name, rules in self.rules.items()
        }

    def _leads_to(self, start, target):
        return target in reached([start], self._callees.get)

    def repeated_recursion(self, rule):
        """The calls that a rule makes twice and that lead back to it. Unshared, they are exponential."""
        calls = [term for term in subterms(right_sides(rule)) if name_of(term) in self.operations]
        counts = Counter(map(plain_text, calls))
        repeated = {plain_text(term): term for term in calls if counts[plain_text(term)] > 1}
        return {text: term for text, term in repeated.items() if self._leads_to(term.name, rule.name)}

    def needs_sharing(self):
        return any(self.repeated_recursion(rule) for rules in self.rules.values() for rule in rules)


def plain_text(root, spell=str):
    return tree_text(root, lambda term: applied(spell(name_of(term)), children(term)), None)


# Haskell


def _identifier(prefix, name):
    return prefix + "_" + re.sub(r"[^A-Za-z0-9_]", lambda found: f"'{ord(found[0])}'", name)


def _written(text):
    return " >> ".join(f"byte {byte}" for byte in text.encode())


def _haskell_term(specification, root, shared=None, is_definition=False):
    def layout(term):
        name = name_of(term)
        if shared and not (is_definition and term is root) and (variable := shared.get(plain_text(term))):
            return [variable]
        kind = "C" if name in specification.constructors else "f" if name in specification.operations else "v"
        head, arguments = _identifier(kind, name), [piece for each in children(term) for piece in (" ", each)]
        return ["(", head, *arguments, ")"] if arguments else [head]

    return tree_text(root, layout, None)


def _haskell_sort(name, constructors):
    sort, printer = _identifier("T", name), _identifier("put", name)
    shapes = [
        " ".join([_identifier("C", each.name), *(_identifier("T", field.name) for field in each.inputs)])
        for each in constructors
    ]
    yield f"data {sort} = {' | '.join(shapes) or _identifier('Empty', name)} deriving Eq"
    yield f"{printer} :: {sort} -> IO ()"
    if not constructors:
        yield f"{printer} _ = return ()"
    for each in constructors:
        variables = [f"x{place}" for place in range(len(each.inputs))]
        fields = [f"{_identifier('put', field.name)} x{place}" for place, field in enumerate(each.inputs)]
        inside = f" >> {_written(',')} >> ".join(fields)
        text = (
            f"{_written(each.name + '(')} >> {inside} >> {_written(')')}" if fields else _written(each.name)
        )
        yield f"{printer} ({' '.join([_identifier('C', each.name), *variables])}) = {text}"


def _haskell_rule(specification, rule):
    repeated = specification.repeated_recursion(rule)
    shared = {text: f"shared{number}" for number, text in enumerate(repeated)}

    def text(term, is_definition=False):
        return _haskell_term(specification, term, shared, is_definition)

    head = " ".join([_identifier("f", rule.name), *map(text, rule.patterns)])
    tests = [f"{text(left)} {sign.replace('!', '/')} {text(right)}" for left, sign, right in conditions(rule)]
    bindings = [f"{shared[key]} = {text(term, True)}" for key, term in repeated.items()]
    guard = f" | {', '.join(tests)}" if tests else ""
    where = f" where {{ {'; '.join(bindings)} }}" if bindings else ""
    return f"{head}{guard} = {text(rule.results[0])}{where}"


def haskell(specification):
    """A program that prints a line for each `EVAL` term, into C's buffer: that beats a `Builder`."""
    lines = [
        "module Main (main) where",
        "import Foreign.C.Types (CInt (..))",
        'foreign import ccall unsafe "putchar_unlocked" byte :: CInt -> IO ()',
    ]
    for name, constructors in specification.sorts.items():
        lines += _haskell_sort(name, constructors)
    for name, each in specification.operations.items():
        function = _identifier("f", name)
        sorts = " -> ".join(_identifier("T", sort.name) for sort in each.inputs + each.outputs)
        rules = [_haskell_rule(specification, rule) for rule in specification.rules[name]]
        lines += [f"{function} :: {sorts}", *(rules or [f"{function} = undefined"])]
    lines += ["main :: IO ()", "main = do"]
    for goal in specification.goals:
        printer = _identifier("put", specification.symbols[name_of(goal)].outputs[0].name)
        lines.append(f"  {printer} {_haskell_term(specification, goal)} >> byte 10")
    return "\n".join([*lines, "  return ()\n"])


# Maude


def _maude_name(name):
    return name.translate(_TO_MAUDE) + "!" * (name in _MAUDE_WORDS)


def _maude_sort(name):
    return "S-" + name.translate(_TO_MAUDE)


def _maude_rule(specification, rule):
    variables = {}
    applications = [(name_of(term), children(term)) for term in subterms(rule.patterns)]
    for name, arguments in [(rule.name, rule.patterns), *applications]:
        for place, argument in enumerate(map(name_of, arguments)):
            if argument not in specification.symbols:
                sort = specification.symbols[name].inputs[place].name
                variables[argument] = f"{_maude_name(argument)}:{_maude_sort(sort)}"

    def text(term):
        return plain_text(term, lambda name: variables.get(name) or _maude_name(name))

    head = "".join(applied(_maude_name(rule.name), list(map(text, rule.patterns))))
    signs = {"==": "=", "!=": "=/="}
    tests = " /\\ ".join(
        f"{text(left)} {signs[sign]} {text(right)}" for left, sign, right in conditions(rule)
    )
    equation = f"{head} = {text(rule.results[0])}"
    return f"  ceq {equation} if {tests} ." if tests else f"  eq {equation} ."


def maude(specification):
    """A script that reduces each `EVAL` term. `maude_answer` reads what it prints."""
    lines = ["set show command off .", "set show stats off .", "fmod SPECIFICATION is"]
    lines += [f"  sort {_maude_sort(name)} ." for name in specification.sorts]
    for name, each in specification.symbols.items():
        *inputs, output = (_maude_sort(sort.name) for sort in each.inputs + each.outputs)
        attribute = " [ctor]" * (name in specification.constructors)
        lines.append(f"  op {_maude_name(name)} : {' '.join(inputs)} -> {output}{attribute} .")
    lines += [_maude_rule(specification, rule) for rules in specification.rules.values() for rule in rules]
    lines += ["endfm", *(f"reduce {plain_text(goal, _maude_name)} ." for goal in specification.goals)]
    return "\n".join([*lines, "quit\n"])


def maude_answer(line):
    """A line of Maude's output in the specification's own names, or nothing if it is no answer."""
    return line.partition(b": ")[2].translate(_FROM_MAUDE, b"!") if line.startswith(b"result ") else b""
