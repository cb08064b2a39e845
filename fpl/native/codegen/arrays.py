"""The C arrays that describe a program to the runtime, as `runtime/runtime.h` declares them."""

from collections.abc import Iterable, Sequence

from fpl.core.builtins import Primitive
from fpl.native.codegen.sort_pairs import FIRST_PAIR, SortPairs
from fpl.native.codegen.spelling import Spelling, string_literal
from fpl.native.codegen.tables import RUNTIME_FUNCTIONS, Tables
from fpl.native.codegen.words import QUOTIENT_TAG, Layout, cell_size
from fpl.native.optimise.strictness import Strictness


def _array(declaration: str, rows: Iterable[str]) -> str:
    return "\n".join([f"{declaration}[] = {{", *(f"    {row}," for row in rows), "};\n"])


def word_array(declaration: str, words: Sequence[int]) -> str:
    rows = (", ".join(map(hex, words[start : start + 10])) for start in range(0, len(words), 10))
    return _array(declaration, rows)


def constructor_arrays(layout: Layout) -> list[str]:
    sorts = SortPairs()
    rows, labels = [f"[{QUOTIENT_TAG >> 3}] = {{.arity = 2}}"], [""]
    for constructor, number in layout.numbers.items():
        name = constructor.opening if constructor.inputs and not constructor.code else constructor.name
        family, arity = constructor.family, cell_size(constructor)
        fields = sorts.sequence([sorts.number(sort, family.parameters) for sort in constructor.inputs])
        counts = int(arity > 0 and family.counting is not None)
        label = len(labels) if constructor.field_names else 0
        labels += constructor.labels[1:] if label else ()
        facts = [len(name.encode()), arity, constructor.rank, fields, label, counts, int(family.is_function)]
        numbers = ", ".join(map(str, facts))
        rows.append(f"[{number}] = {{{string_literal(name)}, {numbers}}}")
    pairs = [(0, 0)] * FIRST_PAIR + list(sorts.pairs)
    templates = ",\n".join(f"    {{{first}, {rest}}}" for first, rest in pairs)
    return [
        _array("const Constructor constructors", rows),
        _array("const char *const field_labels", map(string_literal, labels)),
        f"const int32_t sort_templates[][2] = {{\n{templates},\n}};\n",
    ]


def function_array(tables: Tables, strictness: Strictness, spell: Spelling) -> str:
    rows = []
    for callee in tables.callees:
        if isinstance(callee, str):
            name, (arity, strict) = callee, RUNTIME_FUNCTIONS[callee]
        elif isinstance(callee, Primitive):
            name, arity = f"primitive_{callee.word}", len(callee.inputs) + 1
            strict = (1 << len(callee.inputs)) - 1
        else:
            name, arity, strict = spell.function(callee), len(callee.inputs), strictness[callee]
        rows.append(f"{{(void (*)(void)){name}, {arity}, {strict:#x}}}")
    return _array("const Function functions", rows)
