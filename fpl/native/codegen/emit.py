"""The compiler as a whole: from a program to the text of C."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import accumulate, chain, groupby

from fpl.base.errors import EngineError
from fpl.core.flat.program import Program
from fpl.core.sorts import Function
from fpl.native.codegen import sources
from fpl.native.codegen.accesses import store_functions
from fpl.native.codegen.arrays import constructor_arrays, function_array, word_array
from fpl.native.codegen.routines import routines_of
from fpl.native.codegen.sources import Unit
from fpl.native.codegen.spelling import Spelling
from fpl.native.codegen.statements import REGISTER_ARGUMENTS, Kind, body
from fpl.native.codegen.tables import Tables
from fpl.native.optimise.expressions import Procedure
from fpl.native.optimise.from_core import Constants, lower
from fpl.native.optimise.specialise import specialise
from fpl.native.optimise.strictness import analyse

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
_LEAST_SPLIT_LINES = 3000  # less is left whole, for the C compiler to inline in
_LOOP_EXPRESSIONS = 1000
_UNIT_EXPRESSIONS = 5000


class _Care(Enum):
    HOT = auto()
    COLD = auto()  # no early or unboxed routines
    COMPACT = auto()  # nor anything else that takes the C compiler long


def emit_c(program: Program) -> str:
    """One file, with the runtime in it, that compiles by itself. Raises `EngineError` past a limit."""
    return sources.runtime(bool(store_functions(program))) + "\n" + program_text(program)


def program_text(program: Program) -> str:
    """The program's own part, which needs the runtime's interface before it."""
    compiler = _Compiler(program, program.definitions)
    return compiler.code(compiler.procedures, _Care.HOT) + compiler.data()


def program_units(program: Program, entries: Iterable[Function], cores: int = 1) -> Iterator[Unit]:
    """The program as translation units, each made when it is asked for. More `cores` get more units.

    What `entries` cannot call is there only for unlikely goals, and is compiled cheaply.
    """
    compiler = _Compiler(program, entries)
    first = [each for each in compiler.procedures if each.symbol in compiler.called]
    rest = [each for each in compiler.procedures if each.symbol not in compiler.called]
    if _size(rest) < _LEAST_COLD_EXPRESSIONS:
        first, rest = compiler.procedures, []
    parts = compiler.parts(first, _Care.HOT, cores) if _size(first) <= _MOST_HOT_EXPRESSIONS else []
    is_too_large = not parts or sum(each.count("\n") for each in parts) > _MOST_HOT_LINES
    if is_too_large:
        chosen = _likely_loops(first)
        rest = [each for each in compiler.procedures if each not in chosen]
        parts = [compiler.code([each for each in first if each in chosen], _Care.HOT)]
    yield from compiler.units(parts, "-O2", has_data=not rest)
    care = _Care.COMPACT if is_too_large or _size(rest) > _MOST_HOT_EXPRESSIONS else _Care.COLD
    yield from compiler.cheap_units(rest, care)


def hasty_units(program: Program) -> Iterator[Unit]:
    """As `program_units`, for a run so short that compiling would take longer than it does."""
    compiler = _Compiler(program, ())
    return compiler.cheap_units(compiler.procedures, _Care.COMPACT)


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


def _groups(procedures: Sequence[Procedure], sizes: Iterable[int], size: int) -> list[list[Procedure]]:
    """Runs of procedures whose `sizes` add up to about `size`."""
    runs = groupby(zip(accumulate(sizes), procedures, strict=True), lambda pair: pair[0] // size)
    return [[procedure for _, procedure in run] for _, run in runs]


class _Compiler:
    def __init__(self, program: Program, entries: Iterable[Function]) -> None:
        self.tables, self.constants = Tables(program), Constants()
        if not self.tables.layout.fits:
            raise EngineError("the program has too many constructors for native code")
        lowered = lower(program, self.tables, self.constants)
        entries = (lowered.output_functions.get(each, each) for each in entries)
        self.procedures, self.called = specialise(lowered.procedures, entries, self.constants.graph)
        self.strictness = analyse(self.procedures)
        self.spell = Spelling(self.tables, self.constants)
        self.interface = sources.interface()
        self.most_parameters = 0
        self.has_store = bool(store_functions(program))

    def units(self, parts: list[str], level: str, has_data: bool) -> Iterator[Unit]:
        for text in parts:
            yield Unit(self.interface + text + (self.data() if has_data and text is parts[-1] else ""), level)

    def cheap_units(self, procedures: Sequence[Procedure], care: _Care) -> Iterator[Unit]:
        """The last of them has the program's data."""
        groups = _groups(procedures, (len(each.expressions) for each in procedures), _UNIT_EXPRESSIONS)
        for group in groups:
            yield from self.units([self.code(group, care)], "-O1", has_data=group is groups[-1])

    def code(self, procedures: Sequence[Procedure], care: _Care) -> str:
        return self.parts(procedures, care, 1)[0]

    def parts(self, procedures: Sequence[Procedure], care: _Care, most: int) -> list[str]:
        """The code, in up to `most` parts of about equal length that can be compiled apart."""
        self.spell.tables.clear()
        is_compact = care is _Care.COMPACT
        made = routines_of(procedures, self.strictness, self.spell, care is _Care.HOT, is_compact)
        routines = dict(zip(procedures, made, strict=True))
        self.most_parameters = max([self.most_parameters, *(len(each.parameters) for each in chain(*made))])
        bodies = {each: body(each) for each in chain(*made)}
        lines = [sum(bodies[each].count("\n") for each in own) for own in made]
        count = min(most, 1 + sum(lines) // _LEAST_SPLIT_LINES)
        twins = [each for each in chain(*made) if each.kind in (Kind.EARLY, Kind.UNBOXED) and count > 1]
        for each in twins:
            each.is_entry = True
        preamble = [
            _ENDLESS_RECURSION_IS_ALLOWED + _EVALUATED_APART * is_compact,
            *(
                word_array(f"static MAYBE_UNUSED const Word {name}", each)
                for each, name in self.spell.tables.items()
            ),
            *(f"{each.signature};" for each in twins),
        ]

        def text(part: list[Procedure]) -> str:
            symbols = {procedure.symbol for procedure in part}
            others = {callee: None for each in part for callee in each.callees() if callee not in symbols}
            own = [routine for each in part for routine in routines[each]]
            return "\n".join(
                [
                    *preamble,
                    *map(self.declaration, others),
                    *(static for each in own for static in each.statics),
                    *(f"{each.signature};" for each in own),
                    "",
                    *(f"{each.signature} {bodies[each]}" for each in own),
                ]
            )

        return [text(part) for part in _groups(procedures, lines, 1 + sum(lines) // count)] or [text([])]

    def data(self) -> str:
        """What the runtime needs to know of the program. All its code must have been made."""
        numbers = self.constants.numbers
        return "\n".join(
            [
                f"Word constants[{len(numbers) + 1}], spilled[{self.most_parameters + 1}];",
                f"const Store *const store = {'&linked_store' if self.has_store else 'NULL'};",
                word_array("const Word constant_table", self.tables.table(list(numbers))),
                *constructor_arrays(self.tables.layout),
                *(self.declaration(procedure.symbol) for procedure in self.procedures),
                function_array(self.tables, self.strictness, self.spell),
            ]
        )

    def declaration(self, symbol: Function) -> str:
        parameters = ", ".join(["Word"] * min(len(symbol.inputs), REGISTER_ARGUMENTS))
        return f"Word {self.spell.function(symbol)}({parameters or 'void'});"
