"""The compiler as a whole: from a program to the text of C."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import accumulate, groupby

from fpl.core.builtins import Primitive
from fpl.core.errors import EngineError
from fpl.core.program import Program
from fpl.core.sorts import Function
from fpl.native import sources
from fpl.native.early import Eagerness
from fpl.native.expressions import Procedure
from fpl.native.generate import generate
from fpl.native.lower import Constants, lower
from fpl.native.sort_pairs import FIRST_PAIR, SortPairs
from fpl.native.sources import Unit
from fpl.native.spelling import Spelling, string_literal
from fpl.native.statements import REGISTER_ARGUMENTS, render
from fpl.native.strictness import Strictness, analyse
from fpl.native.tables import RUNTIME_FUNCTIONS, Tables
from fpl.native.words import FIRST_NUMBER, Layout

_ENDLESS_RECURSION_IS_ALLOWED = """\
#if defined(__clang__) || __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif
"""

_EVALUATED_APART = """\
static MAYBE_UNUSED __attribute__((noinline)) Word evaluated_apart(Word word) { return evaluated(word); }
"""

_MOST_HOT_EXPRESSIONS, _MOST_HOT_LINES = 8000, 30_000  # past so many, compiling quickly matters more
_LEAST_COLD_EXPRESSIONS = 60  # fewer are not worth a run of the compiler
_LOOP_EXPRESSIONS = 1000
_UNIT_EXPRESSIONS = 5000


class _Care(Enum):
    HOT = auto()
    COLD = auto()  # no early calls
    COMPACT = auto()  # nor anything else that takes the C compiler long


def emit_c(program: Program) -> str:
    """One file, with the runtime in it, that compiles by itself. Raises `EngineError` past a limit."""
    return sources.runtime() + "\n" + program_text(program)


def program_text(program: Program) -> str:
    """The program's own part, which needs the runtime's interface before it."""
    compiler = _Compiler(program)
    return compiler.code(compiler.procedures, _Care.HOT) + compiler.data()


def program_units(program: Program, entries: Iterable[Function]) -> Iterator[Unit]:
    """The program as translation units, each made when it is asked for.

    What `entries` cannot call is there only for unlikely goals, and is compiled cheaply.
    """
    compiler = _Compiler(program)
    hot = compiler.lowered.called_from(entries)
    first = [each for each in compiler.procedures if each.symbol in hot]
    rest = [each for each in compiler.procedures if each.symbol not in hot]
    if _size(rest) < _LEAST_COLD_EXPRESSIONS:
        first, rest = compiler.procedures, []
    interface = sources.interface()
    text = compiler.code(first, _Care.HOT) if _size(first) <= _MOST_HOT_EXPRESSIONS else None
    is_too_large = text is None or text.count("\n") > _MOST_HOT_LINES
    if text is None or is_too_large:
        chosen = _likely_loops(first)
        rest = [each for each in compiler.procedures if each not in chosen]
        text = compiler.code([each for each in first if each in chosen], _Care.HOT)
    yield Unit(interface + text + ("" if rest else compiler.data()), "-O2")
    care = _Care.COMPACT if is_too_large or _size(rest) > _MOST_HOT_EXPRESSIONS else _Care.COLD
    groups = list(_groups(rest))
    for group in groups:
        text = interface + compiler.code(group, care)
        yield Unit(text + compiler.data() if group is groups[-1] else text, "-O1")


def _likely_loops(procedures: Sequence[Procedure]) -> set[Procedure]:
    """What is optimised of a very large program: functions that call themselves, then callees first."""
    chosen, room = set(), _LOOP_EXPRESSIONS
    for procedure in sorted(procedures, key=lambda each: each.symbol not in each.callees()):
        if len(procedure.expressions) <= room:
            chosen.add(procedure)
            room -= len(procedure.expressions)
    return chosen


def _size(procedures: Iterable[Procedure]) -> int:
    return sum(len(each.expressions) for each in procedures)


def _groups(procedures: list[Procedure]) -> Iterator[list[Procedure]]:
    sizes = accumulate(len(each.expressions) for each in procedures)
    for _, group in groupby(zip(sizes, procedures, strict=True), lambda pair: pair[0] // _UNIT_EXPRESSIONS):
        yield [procedure for _, procedure in group]


class _Compiler:
    def __init__(self, program: Program) -> None:
        self.tables, self.constants = Tables(program), Constants()
        if not self.tables.layout.fits:
            raise EngineError("the program has too many constructors for native code")
        self.lowered = lower(program, self.tables, self.constants)
        self.procedures = self.lowered.procedures
        self.strictness = analyse(self.procedures)
        self.spell = Spelling(self.tables, self.constants)
        self.most_parameters = 0

    def code(self, procedures: Sequence[Procedure], care: _Care) -> str:
        self.spell.tables.clear()
        eagerness, is_compact = Eagerness(procedures if care is _Care.HOT else ()), care is _Care.COMPACT
        routines = generate(procedures, self.strictness, self.spell, eagerness, is_compact)
        self.most_parameters = max([self.most_parameters, *(len(each.parameters) for each in routines)])
        own = {procedure.symbol for procedure in procedures}
        others = {callee: None for each in procedures for callee in each.callees() if callee not in own}
        return "\n".join(
            [
                _ENDLESS_RECURSION_IS_ALLOWED + _EVALUATED_APART * is_compact,
                *(
                    _word_array(f"static MAYBE_UNUSED const Word {name}", each)
                    for each, name in self.spell.tables.items()
                ),
                *map(self.declaration, others),
                *(f"{routine.signature};" for routine in routines),
                "",
                *map(render, routines),
            ]
        )

    def data(self) -> str:
        """What the runtime needs to know of the program. All its code must have been made."""
        numbers = self.constants.numbers
        return "\n".join(
            [
                f"Word constants[{len(numbers) + 1}], spilled[{self.most_parameters + 1}];",
                _word_array("const Word constant_table", self.tables.table(list(numbers))),
                *_constructors(self.tables.layout),
                *(self.declaration(procedure.symbol) for procedure in self.procedures),
                _array("const Function functions", _functions(self.tables, self.strictness, self.spell)),
            ]
        )

    def declaration(self, symbol: Function) -> str:
        parameters = ", ".join(["Word"] * min(len(symbol.inputs), REGISTER_ARGUMENTS))
        return f"Word {self.spell.function(symbol)}({parameters or 'void'});"


def _array(declaration: str, rows: Iterable[str]) -> str:
    return "\n".join([f"{declaration}[] = {{", *(f"    {row}," for row in rows), "};\n"])


def _word_array(declaration: str, words: Sequence[int]) -> str:
    rows = (", ".join(map(hex, words[start : start + 10])) for start in range(0, len(words), 10))
    return _array(declaration, rows)


def _constructors(layout: Layout) -> list[str]:
    sorts = SortPairs()
    rows = ["{0}"] * FIRST_NUMBER
    for constructor in layout.numbers:
        name = constructor.name + ("(" if constructor.inputs else "")
        family, arity = constructor.family, len(constructor.inputs)
        fields = sorts.sequence([sorts.number(sort, family.parameters) for sort in constructor.inputs])
        counts = int(arity > 0 and family.counting is not None)
        numbers = ", ".join(map(str, [len(name.encode()), arity, constructor.rank, fields, counts]))
        rows.append(f"{{{string_literal(name)}, {numbers}}}")
    pairs = [(0, 0)] * FIRST_PAIR + list(sorts.pairs)
    templates = ",\n".join(f"    {{{first}, {rest}}}" for first, rest in pairs)
    return [
        _array("const Constructor constructors", rows),
        f"const int32_t sort_templates[][2] = {{\n{templates},\n}};\n",
    ]


def _functions(tables: Tables, strictness: Strictness, spell: Spelling) -> Iterator[str]:
    for callee in tables.callees:
        if isinstance(callee, str):
            name, (arity, strict) = callee, RUNTIME_FUNCTIONS[callee]
        elif isinstance(callee, Primitive):
            name, arity = f"primitive_{callee.word}", len(callee.inputs) + 1
            strict = (1 << len(callee.inputs)) - 1
        else:
            name, arity, strict = spell.function(callee), len(callee.inputs), strictness[callee]
        yield f"{{(void (*)(void)){name}, {arity}, {strict:#x}}}"
