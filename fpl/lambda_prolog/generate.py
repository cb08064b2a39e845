r"""Python code for the heads and the goals' arguments that are used often.

It does what `LambdaMachine.fits` and `instances` do, with the walk over the template done beforehand.
Whatever is not the common case is left to those two. For the head `p [X|_]`, in outline:

    v0 = arguments[0]
    if v0 is a constant with arguments:
        if it is not a list cell: return False
        environment[X] = v0.parts[1]
    elif not machine.fits(v0, [X|_], ...): return False
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import Any

from fpl.lambda_prolog import values
from fpl.lambda_prolog.values import CONSTANTS, TEMPLATE, Abstraction, Application, Slot, Value

# An argument's number, its pattern, and whether it is an input.
Equation = tuple[int, Value, bool]

# Compiling costs about as much as this many walks over the template.
USES_BEFORE_COMPILING = 24
_LARGEST_TEMPLATE = 40


def matcher(equations: Sequence[Equation]) -> Callable[..., bool]:
    """`(machine, arguments, environment, level)`: whether the arguments fit a head."""
    code = _Code()
    for index, pattern, is_input in equations:
        name = code.temporary()
        code.line(1, f"{name} = arguments[{index}]")
        code.match(1, name, pattern, is_input)
    return code.function("machine, arguments, environment, level", "True")


def builder(templates: Sequence[Value]) -> Callable[..., list[Value]]:
    """`(machine, environment, level)`: the instances of the templates."""
    code, filled = _Code(), dict[int, str]()
    built = [code.build(1, each, filled) for each in templates]
    return code.function("machine, environment, level", f"[{', '.join(built)}]")


def _is_template(term: Value) -> bool:
    return type(term) not in CONSTANTS and term.loose > TEMPLATE


def _parts(template: Value) -> Iterator[Value]:
    pending = [template]
    while pending:
        yield (part := pending.pop())
        if _is_template(part) and type(part) is not Slot:
            pending += part.parts if type(part) is Application else [part.body]


def _is_small(template: Value) -> bool:
    """This bounds the recursion of `_Code`, and the length of its text."""
    return next(islice(_parts(template), _LARGEST_TEMPLATE, None), None) is None


class _Code:
    """The program's own text never enters the code: its names and numbers are constants."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.globals: dict[str, Any] = dict(vars(values))
        self.numbers = count()

    def function(self, parameters: str, result: str) -> Callable[..., Any]:
        exec("\n".join([f"def generated({parameters}):", *self.lines, f" return {result}"]), self.globals)
        generated: Callable[..., Any] = self.globals["generated"]
        return generated

    def line(self, depth: int, text: str) -> None:
        self.lines.append(" " * depth + text)

    def temporary(self) -> str:
        return f"v{next(self.numbers)}"

    def constant(self, value: object) -> str:
        name = f"c{next(self.numbers)}"
        self.globals[name] = value
        return name

    def resolve(self, depth: int, name: str) -> None:
        self.line(depth, f"while type({name}) is Unknown and {name}.value is not None: {name} = {name}.value")

    def build(self, depth: int, template: Value, filled: dict[int, str]) -> str:
        """The name of the instance. `filled` has the slots that have been read."""
        if not _is_template(template):
            return self.constant(template)
        name = self.temporary()
        if type(template) is Slot:
            if filled.setdefault(template.index, name) == name:
                slot = f"environment[{template.index}]"
                self.line(depth, f"{name} = {slot}")
                self.line(depth, f"if {name} is None: {name} = {slot} = Unknown(level, machine.tick())")
                self.resolve(depth, name)
            return filled[template.index]
        if not _is_small(template):
            instance = f"machine.instances([{self.constant(template)}], environment, level)[0]"
        elif type(template) is Abstraction:
            instance = f"Abstraction({self.build(depth, template.body, filled)})"
        else:
            instance = f"Application(({', '.join(self.build(depth, e, filled) for e in template.parts)},))"
        self.line(depth, f"{name} = {instance}")
        return name

    def match(self, depth: int, name: str, pattern: Value, is_input: bool) -> None:
        fits = f"machine.fits({name}, {self.constant(pattern)}, environment, level, {is_input})"
        if type(pattern) is Slot:
            self.line(
                depth, f"if environment[{pattern.index}] is None: environment[{pattern.index}] = {name}"
            )
        elif type(pattern) in CONSTANTS:
            self.resolve(depth, name)
            self.line(depth, f"if type({name}) is type({self.constant(pattern)}):")
            self.line(depth + 1, f"if {name} != {self.constant(pattern)}: return False")
        elif type(pattern) is Application and type(pattern.parts[0]) is str and _is_small(pattern):
            self.match_parts(depth, name, pattern, is_input)
        else:
            return self.line(depth, f"if not {fits}: return False")
        self.line(depth, f"elif not {fits}: return False")

    def match_parts(self, depth: int, name: str, pattern: Application, is_input: bool) -> None:
        head, *patterns = pattern.parts
        if not _is_template(pattern):  # it may be of any size, and has nothing to bind
            return self.line(depth, f"if {name} is {self.constant(pattern)}: pass")
        self.resolve(depth, name)
        self.line(depth, f"if type({name}) is Application and type({name}.parts[0]) is str:")
        differs = f"{name}.parts[0] != {self.constant(head)} or len({name}.parts) != {len(pattern.parts)}"
        self.line(depth + 1, f"if {differs}: return False")
        names = [self.temporary() for _ in patterns]
        self.line(depth + 1, f"_, {', '.join(names)} = {name}.parts")
        for each, part in zip(names, patterns, strict=True):
            self.match(depth + 1, each, part, is_input)
        if not is_input:
            self.line(depth, f"elif type({name}) is Unknown:")
            # There is nothing to check if every slot is empty, or holds a term with no variable.
            slots = [f"environment[{each.index}]" for each in _parts(pattern) if type(each) is Slot]
            closed = [f"({e} is None or type({e}) in CONSTANTS or {e}.reach <= level)" for e in slots]
            self.line(depth + 1, f"is_safe = {name}.level == level and {' and '.join(closed)}")
            built = self.build(depth + 1, pattern, {})
            self.line(depth + 1, f"if is_safe: {name}.value = {built}; machine.trail.append({name})")
            self.line(depth + 1, f"elif not machine.unifier.bind({name}, {built}): return False")
