"""Terms as tables, which `runtime/tables.c` builds: goals, ground data and very large right sides.

A table is three counts (inputs, instructions, results), the instructions, and an operand for each result.
Instructions and operands are told apart by their low bits, as values are.

    instruction   a cell's tag, then its fields
                  a function's number as an INT, then its arguments: a thunk of that call
                  position << 16 | number << 3 | CODE, then a subject: a field of that constructor
                  the tag of a big INT, then its limbs as `big_words` gives them
    operand       an INT or an immediate: itself
                  n << 3 | THUNK: the nth of the inputs and instructions
                  n << 3 | CODE: the program's nth constant

So `[f(1)]` is `0 2 1   f 1   cons #0 []   #1`.
"""

from collections.abc import Callable, Sequence
from functools import cache

from fpl.core.builtins import CONS, IF, NIL, PRIMITIVES, Primitive
from fpl.core.flat.graph import Expect, Node, Rational, Select, reachable
from fpl.core.flat.program import Program
from fpl.core.sorts import Constructor, Function
from fpl.native.codegen.sites import site_of
from fpl.native.codegen.words import (
    CELL,
    CODE,
    QUOTIENT_TAG,
    TAG_BITS,
    THUNK,
    Layout,
    big_words,
    cell_size,
    integer_word,
    is_big,
)

ARITHMETIC = [each for each in PRIMITIVES if each.compute]

# The runtime's functions that tables call: their names, their arities, and a bit for each strict argument.
RUNTIME_FUNCTIONS = {
    "item": (2, 0b1),
    "choose": (3, 0b1),
    "compare": (6, 0),
    "expect": (4, 0b1),
    "too_large": (0, 0),
    "call_extern": (2, 0),
}

Callee = str | Primitive | Function


class Tables:
    """Writes the tables of one program. `callees` numbers all that they can call."""

    def __init__(self, program: Program) -> None:
        self.layout = Layout(program)
        callees: list[Callee] = [*RUNTIME_FUNCTIONS, *ARITHMETIC, *program.definitions]
        self.callees = {callee: number for number, callee in enumerate(callees)}
        # A file can have thousands of goals, and nearly all their nodes need no more than these.
        self._word = cache(self.layout.word)
        self._heads: dict[object, int] = {each: self.layout.tag(each) for each in self.layout.numbers}
        self._heads.update((each, integer_word(self.callees[each])) for each in program.definitions)

    def table(
        self,
        results: Sequence[Node],
        owner: int = 0,
        inputs: Sequence[Node] = (),
        constant_number: Callable[[Node], int] | None = None,
    ) -> list[int]:
        """The table of these nodes. With `constant_number` it only refers to ground data."""
        operands = {node: place << 3 | THUNK for place, node in enumerate(inputs)}

        def operand(node: Node) -> int:
            if node in operands:
                return operands[node]
            assert constant_number
            word = self.layout.word(node.operation)
            return constant_number(node) << 3 | CODE if word is None else word

        def integer_operand(number: int) -> int:
            if not is_big(number):
                return integer_word(number)
            words.extend(big_words(number))
            words[1] += 1
            return (words[0] + words[1] - 1) << 3 | THUNK

        words = [len(inputs), 0, len(results)]
        for node in reachable(results, operands):
            if constant_number and node.is_data:
                continue
            if not node.operands and (word := self._word(node.operation)) is not None:
                operands[node] = word
                continue
            if head := self._heads.get(node.operation):
                words.append(head)
                words += map(operand if constant_number else operands.__getitem__, node.operands)
                if not node.operands and isinstance(node.operation, Constructor):
                    words += [0] * cell_size(node.operation)
            else:
                arguments = [operand(each) for each in node.operands]
                if isinstance(node.operation, Expect) and is_big(pattern := node.operation.case):
                    arguments.append(integer_operand(pattern))
                elif isinstance(quotient := node.operation, Rational):
                    arguments += map(integer_operand, (quotient.numerator, quotient.denominator))
                words += self._instruction(node, arguments, owner)
            operands[node] = (words[0] + words[1]) << 3 | THUNK
            words[1] += 1
        return words + [operand(node) for node in results]

    def item(self, place: int) -> list[int]:
        """The table of an item of its one input, a list whose cells are all there."""
        return [1, 1, 1, *self._call("item", THUNK, integer_word(place)), 1 << 3 | THUNK]

    def extern(self, owner: int, arity: int) -> list[int]:
        """The table of a call of an extern on its inputs."""
        words, rest = [arity, arity + 1, 1], self._word(NIL) or 0
        for count in range(arity):
            words += self.layout.tag(CONS), (arity - 1 - count) << 3 | THUNK, rest
            rest = (arity + count) << 3 | THUNK
        return [*words, *self._call("call_extern", integer_word(owner), rest), 2 * arity << 3 | THUNK]

    def _instruction(self, node: Node, operands: list[int], owner: int) -> list[int]:
        match operation := node.operation:
            case Select(constructor, position):
                return [position << TAG_BITS | self.layout.tag(constructor) - CELL + CODE, *operands]
            case Expect(Constructor(inputs=[_, *_]) as constructor):
                pattern = integer_word(self.layout.tag(constructor))
                return self._call("expect", *operands, pattern, site_of(owner, node))
            case Expect(case) if (word := self.layout.word(case)) is not None:
                return self._call("expect", *operands, word, site_of(owner, node))
            case Expect(int()):  # a big pattern, which is the last operand
                return self._call("expect", *operands, site_of(owner, node))
            case int():
                return big_words(operation)
            case Rational():
                return [QUOTIENT_TAG, *operands]
            case Primitive() if operation is IF:
                return self._call("choose", *operands)
            case Primitive(outcomes=tuple() as outcomes):
                results = (self.layout.word(each) or 0 for each in outcomes)
                return self._call("compare", *operands, *results, site_of(owner, node))
            case Primitive():
                return self._call(operation, *operands, site_of(owner, node))
        return self._call("too_large")

    def _call(self, callee: Callee, *arguments: int) -> list[int]:
        return [integer_word(self.callees[callee]), *arguments]
