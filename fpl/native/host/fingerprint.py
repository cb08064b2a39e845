"""Keys for the cache: digests of all that an executable depends on, found without compiling."""

import hashlib
import os
from collections.abc import Iterator
from math import inf
from pathlib import Path

from fpl.core.builtins import PRIMITIVES, Primitive
from fpl.core.flat.graph import Argument, Expect, Numeral, Operation, Rational, Select, reachable
from fpl.core.flat.match_trees import Accept, Scan, Switch, subtrees
from fpl.core.flat.program import Definition, Program
from fpl.core.sorts import AnySort, Constructor, Function, Sort, SortFamily
from fpl.native.codegen.accesses import access_words
from fpl.native.codegen.words import Layout


def digest(*parts: bytes) -> str:
    summary = hashlib.blake2b(digest_size=16)
    for part in parts:
        summary.update(b"%d:" % len(part))
        summary.update(part)
    return summary.hexdigest()


def machine_key() -> str:
    """Stands for the choice of compiler and of GMP, and the kind of machine."""
    system = os.uname()
    return ascii([*(os.environ.get(name, "") for name in ("CC", "FPL_GMP")), system.sysname, system.machine])


def engine_key() -> str:
    """Stands for this package's own files, and for all that `machine_key` does."""
    folder = Path(__file__).parent.parent
    files = sorted([*folder.rglob("*.py"), *folder.rglob("*.[ch]")])
    setting = [machine_key(), *(each.word for each in PRIMITIVES)]
    return digest(ascii(setting).encode(), *(file.read_bytes() for file in files))


def runtime_key(engine: str, compiler: str) -> str:
    """Object code fits only that of the same compiler, whichever one a name such as `cc` stands for today."""
    status = os.stat(compiler)
    return digest(ascii([engine, os.path.realpath(compiler), status.st_size, status.st_mtime]).encode())


def executable_key(engine: str, program: Program) -> str:
    return digest(engine.encode(), program_key(program).encode())


def program_key(program: Program) -> str:
    """Stands for a program's core. Comments, layout and the names of variables do not count."""
    return digest(ascii(list(_Outline(program).facts())).encode())


class _Outline:
    """A program as plain values, in which symbols are their numbers."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.layout = Layout(program)
        self.constructors = self.layout.numbers
        self.functions = {symbol: number for number, symbol in enumerate(program.definitions)}

    def facts(self) -> Iterator[object]:
        for each in self.constructors:
            yield (
                each.name,
                each.field_names,
                each.rank,
                each.code and self.functions.get(each.code),
                self.sort(each.result, each.family),
            )
            yield [self.sort(sort, each.family) for sort in each.inputs]
        for symbol, definition in self.program.definitions.items():
            yield symbol.name, symbol.is_extern, symbol.bundle and self.constructors[symbol.bundle]
            yield [[self.sort(sort, None) for sort in sorts] for sorts in (symbol.inputs, symbol.outputs)]
            yield from self.definition(definition)
        for function, words in access_words(self.program, self.layout).items():
            yield function.access.name, words

    def sort(self, sort: AnySort, owner: SortFamily | None) -> object:
        if not isinstance(sort, Sort):
            return owner.parameters.index(sort) if owner and sort in owner.parameters else None
        family = sort.family
        identity = self.constructors[family.constructors[0]] if family.constructors else family.name
        return identity, [self.sort(each, owner) for each in sort.arguments]

    def definition(self, definition: Definition) -> Iterator[object]:
        trees = {tree: number for number, tree in enumerate(subtrees(definition.tree))}
        subjects = [tree.subject for tree in trees if isinstance(tree, Switch)]
        if scan := definition.scan:
            subjects += scan.table.columns
            for column, landmarks in scan.table.landmarks.items():
                yield column, [self.operation(each.operands[1].operation) for each in landmarks]
            yield [each.index for each in scan.table.columns]
            for row, box in zip(scan.table_rows, scan.table.boxes, strict=True):
                yield row.equation.position, row.equation.result.index
                yield [(column, [each == -inf or hex(int(each)) for each in box[column]]) for column in box]
        for node in reachable([*subjects, *definition.roots()]):
            yield node.index, self.operation(node.operation), [each.index for each in node.operands]
        for tree in trees:
            if isinstance(tree, Switch):
                branches = [(self.operation(case), trees[branch]) for case, branch in tree.branches.items()]
                yield tree.subject.index, branches, tree.default and trees[tree.default]
            elif isinstance(tree, Scan):
                yield tree.known
            else:
                yield tree.equation.result.index if isinstance(tree, Accept) else type(tree).__name__

    def operation(self, operation: Operation) -> object:
        match operation:
            case Constructor():
                return self.constructors[operation]
            case Function():
                return "call", self.functions[operation]
            case Select(constructor, position):
                return "select", self.constructors[constructor], position
            case Argument(position):
                return "argument", position
            case Numeral(zero, _, count):
                return "numeral", self.constructors[zero], hex(count)
            case Rational(numerator, denominator):
                return "decimal", hex(numerator), hex(denominator)
            case Expect(case):
                return "expect", self.operation(case)
            case Primitive():
                return "primitive", operation.word
        return ("integer", hex(operation)) if isinstance(operation, int) else ("character", operation)
