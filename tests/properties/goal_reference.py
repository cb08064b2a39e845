"""First-order goals as tuples: their text, and their answers by a depth-first search in the order written.

A term is a `Variable`, an int, a character, `(constructor, *terms)`, `("apply", function, *terms)`,
`("holds", goal)` or `("for", locals, term, goal)`. A value is a term of constructors alone.
A goal is `("call", predicate, *terms)`, `("=", a, b)`, `("test", term)`, `("halves", term, a, b)`,
`(",", *goals)`, `(";", *goals)`, `("not", locals, goal)`, `("exists", variables, goal)` or
`("forall", variables, goal, goal)`. Nothing here uses the implementation.
"""

from dataclasses import dataclass
from itertools import islice

NIL, ZERO, LEAF, TRUE, FALSE = ("nil",), ("0",), ("leaf",), ("true",), ("false",)
BINDERS = ("not", "exists", "forall", "for")

PRELUDE = """\
import lists
data NAT = 0 | s(NAT)
data TREE(a) = leaf | node(TREE(a), a, TREE(a))
data ROW(a, b) = row(a, b)
count: NAT -> INT
count(0) = 0
count(s(n)) = count(n) + 1
letters: STRING -> INT
letters(text) = length(text)
halves: INT -> INT x INT
halves(in: n; out: n div 2, n mod 2)
as_set: LIST(a) -> LIST(a)
as_set(l) = sort(distinct(l))
"""


@dataclass(eq=False)
class Variable:
    name: str
    sort: str


def listed(values, tail=NIL):
    for each in reversed(values):
        tail = ("cons", each, tail)
    return tail


def items(value):
    return [value[1], *items(value[2])] if value != NIL else []


def truth(holds):
    return TRUE if holds else FALSE


def count(number):
    return 0 if number == ZERO else 1 + count(number[1])


FUNCTIONS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "<": lambda a, b: truth(a < b),
    ">=": lambda a, b: truth(a >= b),
    "==": lambda a, b: truth(a == b),
    "!=": lambda a, b: truth(a != b),
    "||": lambda a, b: truth(TRUE in (a, b)),
    "length": lambda xs: len(items(xs)),
    "letters": lambda text: len(items(text)),
    "reverse": lambda xs: listed(items(xs)[::-1]),
    "as_set": lambda xs: listed(sorted(set(items(xs)))),
    "count": count,
}


def free(thing):
    """The variables of a term or goal that it does not bind itself, in order. No `_` is one."""
    if isinstance(thing, Variable):
        return [thing] * (thing.name != "_")
    if not isinstance(thing, tuple):
        return []
    bound = thing[1] if thing[0] in BINDERS else ()
    return list(dict.fromkeys(each for part in thing[1:] for each in free(part) if each not in bound))


class Writer:
    """With `shuffles`, conjuncts change places. Quantified variables hide outer ones wherever they can.

    The variables that are local to a `not` or a `for` all take their names from one short list.
    """

    def __init__(self, random, shuffles):
        self.random, self.shuffles = random, shuffles
        self.names = {}
        self.around = []

    def within(self, variables, *things):
        """The texts of things in the reach of these variables."""
        self.around.append(variables)
        for variable in (each for each in variables if each not in self.names):
            taken = {self.names.get(each) for group in self.around for each in group}
            self.names[variable] = next(name for n in range(999) if (name := f"_local{n}") not in taken)
        texts = list(map(self.text, things))
        self.around.pop()
        return texts

    def joined(self, things):
        return ", ".join(map(self.text, things))

    def text(self, thing):
        text, joined = self.text, self.joined
        match thing:
            case Variable():
                return self.names.setdefault(thing, thing.name)
            case int() | str():
                return repr(thing)
            case ("nil",):
                return "[]"
            case ("s", _) if "(" not in text(thing[1]) and text(thing[1]).isdecimal():
                return str(int(text(thing[1])) + 1)
            case ("cons", str(), tail) if tail == NIL or text(tail)[0] == '"':
                return '"' + thing[1] + (text(tail)[1:] if tail != NIL else '"')
            case ("cons", head, tail):
                return f"[{text(head)} | {text(tail)}]"
            case ("apply", name, left, right):
                return f"({text(left)} {name} {text(right)})"
            case ("apply" | "call", name, *arguments):
                return f"{name}({joined(arguments)})"
            case ("holds" | "test", inner):
                return text(inner)
            case ("for", variables, template, goal):
                return "[{} for {}]".format(*self.within(variables, template, goal))
            case ("=", *sides):
                return " = ".join(map(text, self.random.sample(sides, 2)))
            case ("halves", number, *outputs):
                return f"halves(in: {text(number)}; out: {joined(outputs)})"
            case (",", *goals):
                return joined(self.random.sample(goals, len(goals)) if self.shuffles else goals)
            case (";", *goals):
                return f"({' ; '.join(map(text, goals))})"
            case ("not", variables, goal):
                return "not ({})".format(*self.within(variables, goal))
            case ("exists" | "forall" as quantifier, variables, *goals):
                self.hide(variables, thing)
                body = " -> ".join(self.within(variables, *goals))
                return f"{quantifier} {joined(variables) or '_unused'} ({body})"
            case (name, *arguments):
                return f"{name}({joined(arguments)})" if arguments else name

    def hide(self, variables, goal):
        read = {self.text(each) for each in free(goal)} | {"_"}
        others = sorted({name for each, name in self.names.items() if each not in within(goal)} - read)
        if variables and others and variables[0] not in self.names:
            self.names[variables[0]] = self.random.choice(others)


def within(thing):
    if isinstance(thing, tuple | list):
        return {each for part in thing for each in within(part)}
    return {thing} if isinstance(thing, Variable) else set()


def value_text(value, sort):
    if sort == "STRING":
        return '"' + "".join(items(value)) + '"'
    if sort == "LIST(INT)":
        return str(items(value))
    if not isinstance(value, tuple):
        return repr(value)
    return value[0] + (f"({', '.join(value_text(each, '') for each in value[1:])})" if value[1:] else "")


class TooLong(Exception):
    pass


class Search:
    """`clauses` has each predicate's heads and bodies. An environment maps variables to values."""

    def __init__(self, clauses, steps=1500):
        self.clauses, self.steps = clauses, steps

    def value(self, term, known):
        match term:
            case Variable():
                return known[term]
            case ("apply", name, *arguments):
                return FUNCTIONS[name](*(self.value(each, known) for each in arguments))
            case ("holds", goal):
                return truth(self.holds(goal, known))
            case ("for", _, template, goal):
                values = [self.value(template, each) for each in self.answers(goal, known)]
                if len(values) > 40:
                    raise TooLong
                return listed(values)
            case (name, *arguments):
                return (name, *(self.value(each, known) for each in arguments))
        return term

    def is_known(self, term, known):
        is_open = any(each.name == "_" for each in _outside_goals(term))
        return not is_open and all(each in known for each in free(term))

    def match(self, pairs, known):
        """An extended environment and the calls that are still to compare, if the patterns fit."""
        known, calls, pairs = dict(known), [], list(pairs)
        for pattern, value in pairs:
            if isinstance(pattern, Variable):
                if known.setdefault(pattern, value) != value:
                    return
            elif not isinstance(pattern, tuple):
                if pattern != value:
                    return
            elif pattern[0] in ("apply", "holds", "for"):
                calls.append((pattern, value))
            elif pattern[0] != value[0]:
                return
            else:
                pairs += zip(pattern[1:], value[1:], strict=True)
        yield known, calls

    def agrees(self, calls, known):
        return all(self.value(call, known) == value for call, value in calls)

    def fits(self, patterns, values, known):
        matches = self.match(zip(patterns, values, strict=True), known)
        return (each for each, calls in matches if self.agrees(calls, each))

    def holds(self, goal, known):
        return bool(list(islice(self.answers(goal, known), 1)))

    def answers(self, goal, known):
        self.steps -= 1
        if self.steps < 0:
            raise TooLong
        match goal:
            case (",",):
                yield known
            case (",", first, *others):
                for each in self.answers(first, known):
                    yield from self.answers((",", *others), each)
            case (";", *goals):
                for each in goals:
                    yield from self.answers(each, known)
            case ("test", term):
                yield from self.fits([TRUE], [self.value(term, known)], known)
            case ("=", term, pattern):
                yield from self.fits([pattern], [self.value(term, known)], known)
            case ("halves", number, *outputs):
                yield from self.fits(outputs, divmod(self.value(number, known), 2), known)
            case ("not", _, body):
                yield from [known] * (not self.holds(body, known))
            case ("exists", _, body) if all(each in known for each in free(goal)):
                yield from [known] * self.holds(body, known)
            case ("exists", _, body):
                yield from self.answers(body, known)
            case ("forall", _, generator, test):
                yield from [known] * all(self.holds(test, each) for each in self.answers(generator, known))
            case ("call", name, *arguments):
                given = [
                    self.value(each, known) if self.is_known(each, known) else None for each in arguments
                ]
                wanted = [index for index, each in enumerate(given) if each is None]
                for head, body in self.clauses[name]:
                    pairs = [pair for pair in zip(head, given, strict=True) if pair[1] is not None]
                    for start, calls in self.match(pairs, {}):
                        for end in self.answers(body, start):
                            if self.agrees(calls, end):
                                values = [self.value(head[index], end) for index in wanted]
                                yield from self.fits([arguments[index] for index in wanted], values, known)


def _outside_goals(term):
    if isinstance(term, tuple) and term[0] not in ("holds", "for"):
        return [each for part in term[1:] for each in _outside_goals(part)]
    return [term] if isinstance(term, Variable) else []
