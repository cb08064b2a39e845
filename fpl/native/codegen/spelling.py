"""C text for names, values and tests. Nothing here knows of control flow."""

import re
from collections.abc import Sequence

from fpl.core.builtins import CHAR, DECIMAL, INT, Primitive
from fpl.core.flat.graph import Case, Node
from fpl.core.sorts import Constructor, Function, SortFamily
from fpl.native.codegen.statements import after
from fpl.native.codegen.tables import Tables
from fpl.native.codegen.words import cell_size, integer_word, is_flat
from fpl.native.optimise.expressions import FirstHit, Stored, Table
from fpl.native.optimise.from_core import Constants

# By whether the left operand may be less than, equal to and greater than the right.
_RELATIONS = {
    (True, False, False): "<",
    (True, True, False): "<=",
    (False, True, False): "==",
    (True, False, True): "!=",
    (False, True, True): ">=",
    (False, False, True): ">",
}


def string_literal(text: str) -> str:
    """Only harmless characters stand for themselves, so a user's text can never be taken for C."""
    escaped = re.sub(rb"[^\w ()\[\]|,.<>=+-]", lambda byte: b"\\%03o" % ord(byte[0]), text.encode())
    return f'"{escaped.decode()}"'


def word_literal(word: int) -> str:
    return f"{word}u" if word < 1 << 31 else f"(Word){word:#x}u"


def thunk_test(variable: str, family: SortFamily | None) -> str:
    kind = "" if family is None else "integer_" if family is INT.family else "data_"
    return f"is_{kind}thunk({variable})"


def relation_test(
    left: str, right: str, outcomes: Sequence[Case], wanted: Sequence[Case], may_be_big: bool
) -> str:
    """Whether comparing two single words or two `INT`s has one of the `wanted` outcomes."""
    less, equal, greater = (outcome in wanted for outcome in outcomes)
    if less == equal == greater:
        return str(int(equal))
    is_literal = left[0] in "(0123456789" or right[0] in "(0123456789"
    if may_be_big and not (less == greater and is_literal):
        return f"INTEGERS({left}, {_RELATIONS[less, equal, greater]}, {right})"
    return f"(Integer){left} {_RELATIONS[less, equal, greater]} (Integer){right}"


def quick_comparison(families: Sequence[SortFamily | None], is_equality: bool) -> tuple[str, str]:
    """For operands that may be cells: a function that compares their words, and a test that it is right."""
    if DECIMAL.family in families:
        return "compare_scaled", "are_scaled"
    if not is_equality:
        return "compare_words", "are_ordered_as_words"
    return "compare_words", "are_immediate" if any(families) else "are_unique"


def slow_arithmetic(primitive: Primitive, site: str, values: Sequence[str]) -> str | None:
    """The call, which may collect, for when a primitive's `try_` is false. `None` if that is a failure."""
    if CHAR in (*primitive.inputs, primitive.result):
        return None
    return f"big_{primitive.word}({', '.join(values)}, {site})"


def new_thunk(routine: str, captured: Sequence[str]) -> str:
    stores = [f"heap[{place}] = {each}" for place, each in enumerate(captured, 1)]
    return after(stores, f"new_thunk({routine}, {len(captured)})")


def field(cell: str, constructor: Constructor, position: int) -> str:
    return f"predecessor({cell})" if constructor.family.counting else f"fields_of({cell})[{position}]"


def pushing(values: Sequence[str], call: str) -> str:
    return after([f"push({each})" for each in values], call)


class Spelling:
    """The text that depends on how one program's symbols and constants are numbered."""

    def __init__(self, tables: Tables, constants: Constants) -> None:
        self._layout = tables.layout
        self._callees = dict(tables.callees)
        self._constants = constants
        self.tables: dict[tuple[int, ...], str] = {}

    def function(self, symbol: Function) -> str:
        number = self._callees.setdefault(symbol, len(self._callees))
        return f"f{number}_{re.sub(r'[^A-Za-z0-9]', '_', symbol.name[:40])}"

    def early(self, symbol: Function) -> str:
        return f"early_{self.function(symbol)}"

    def unboxed(self, symbol: Function) -> str:
        return f"unboxed_{self.function(symbol)}"

    def kept(self, symbol: Function) -> str:
        return f"kept_{self.function(symbol)}"

    def table(self, function: str, table: Table | FirstHit, inputs: Sequence[str]) -> str:
        """A call of one of the runtime's functions on a table, whose name is noted in `tables`."""
        name = self.tables.setdefault(table.words, f"table_{len(self.tables)}")
        return pushing(inputs, f"{function}({name})")

    def stored(self, stored: Stored, inputs: Sequence[str]) -> str:
        name = self.tables.setdefault(stored.words, f"table_{len(self.tables)}")
        stores = [f"heap[{place}] = {each}" for place, each in enumerate(inputs)]
        return after(stores, f"store_{stored.access.name.lower()}({name}, heap)")

    def constant(self, node: Node) -> str:
        word = self._layout.word(node.operation)
        return f"constants[{self._constants.number(node)}]" if word is None else word_literal(word)

    def word(self, case: Case) -> str:
        word = self._layout.word(case)
        assert word is not None
        return word_literal(word)

    def tag(self, constructor: Constructor) -> str:
        return f"CELL_TAG({self._layout.numbers[constructor]})"

    def new_cell(self, constructor: Constructor, fields: Sequence[str]) -> str:
        if constructor.family.counting:
            return f"successor({self.tag(constructor)}, {fields[0]})"
        stores = [f"heap[{place}] = {each}" for place, each in enumerate(fields)]
        return after(stores, f"new_cell({self.tag(constructor)}, {len(fields)})")

    def case_test(self, value: str, case: Case) -> str:
        if not (isinstance(case, Constructor) and cell_size(case)):
            return f"{value} == {self.word(case)}"
        if counting := case.family.counting:
            return f"{value} != {self.word(counting[0])}"
        return f"tag_of({value}) == {self.tag(case)}"

    def switch(self, value: str, groups: Sequence[Sequence[Case]]) -> tuple[str, list[str]]:
        """The key of a switch over these groups of cases, and the labels of each group."""
        sample = groups[0][0]
        if isinstance(sample, Constructor):
            key = "payload_of" if is_flat(sample.family) else "number_of"
        else:
            key = "integer_key" if isinstance(sample, int) else "payload_of"
        return f"{key}({value})", [" ".join(f"case {self._label(case)}:" for case in each) for each in groups]

    def _label(self, case: Case) -> int | str:
        if isinstance(case, Constructor):
            return self._layout.numbers[case]
        return word_literal(integer_word(case) >> 1) if isinstance(case, int) else ord(case)
