"""The compiler as a whole: from a program to the text of C."""

from collections.abc import Iterable, Iterator, Sequence

from fpl.core.builtins import Primitive
from fpl.core.errors import EngineError
from fpl.core.program import Program
from fpl.native import sources
from fpl.native.generate import generate
from fpl.native.lower import Constants, lower
from fpl.native.sort_pairs import FIRST_PAIR, SortPairs
from fpl.native.spelling import Spelling, slow_arithmetic, string_literal
from fpl.native.statements import render
from fpl.native.strictness import Strictness, analyse
from fpl.native.tables import ARITHMETIC, RUNTIME_FUNCTIONS, Tables
from fpl.native.words import FIRST_NUMBER, Layout

_ENDLESS_RECURSION_IS_ALLOWED = """\
#if defined(__clang__) || __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif
"""


def emit_c(program: Program) -> str:
    """One file, with the runtime in it, that compiles by itself. Raises `EngineError` past a limit."""
    return sources.runtime() + "\n" + program_text(program)


def program_text(program: Program) -> str:
    """The program's own part, which needs the runtime's interface before it."""
    tables, constants = Tables(program), Constants()
    if not tables.layout.fits:
        raise EngineError("the program has too many constructors for native code")
    procedures = lower(program, tables, constants)
    strictness = analyse(procedures)
    spell = Spelling(tables, constants)
    routines = [routine for procedure in procedures for routine in generate(procedure, strictness, spell)]
    most_parameters = max((len(routine.parameters) for routine in routines), default=0)
    return "\n".join(
        [
            _ENDLESS_RECURSION_IS_ALLOWED,
            f"Word constants[{len(constants.numbers) + 1}], spilled[{most_parameters + 1}];",
            _word_array("const Word constant_table", tables.table(list(constants.numbers))),
            *(
                _word_array(f"static MAYBE_UNUSED const Word {name}", each)
                for each, name in spell.tables.items()
            ),
            *_constructors(tables.layout),
            *(f"{routine.signature};" for routine in routines),
            "",
            *map(render, routines),
            *map(_arithmetic_function, ARITHMETIC),
            _array("const Function functions", _functions(tables, strictness, spell)),
        ]
    )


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


def _arithmetic_function(primitive: Primitive) -> str:
    """What a table calls for a primitive."""
    operands = ["left", "right"][: len(primitive.inputs)]
    parameters = ", ".join(f"Word {each}" for each in [*operands, "site"])
    attempt = f"try_{primitive.word}(&result, {', '.join(operands)})"
    slow = slow_arithmetic(primitive, "site", operands)
    otherwise = f"return {slow}" if slow else f"fail_on(site, left, {operands[-1]})"
    return (
        f"static Word primitive_{primitive.word}({parameters}) {{\n"
        f"    Word result;\n"
        f"    if (!{attempt}) {otherwise};\n"
        f"    return result;\n"
        f"}}\n"
    )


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
