"""The functions that stand for procedures: their names and sorts, and the tuples that hold their answers."""

from collections import deque
from collections.abc import Sequence
from enum import Enum
from itertools import count

from fpl.base.source import Span
from fpl.core.builtins import BOOL, INT, LIST, TRUE
from fpl.core.clauses import Term
from fpl.core.flat.store import Access, StoreFunction, Table
from fpl.core.notation import applied
from fpl.core.sorts import BUNDLE, AnySort, Constructor, Function, Predicate, Sort, SortFamily, SortVariable
from fpl.lower.predicates.procedures import INPUT, OUTPUT, Procedure
from fpl.lower.predicates.vocabulary import Vocabulary


class Form(Enum):
    HOLDS = "whether it has an answer"
    ONLY = "its one answer"
    FIRST = "its answer, if it has one, in a list"
    LIST = "its answers"
    STREAM = "its answers, then `rest`"
    UNIVERSAL = "whether all its answers pass, and `rest` holds"


class Functions:
    """`undefined` has those that still lack their equations, and `new_tuples` the sorts not yet handed on."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.known: dict[tuple[Procedure, Form], Function] = {}
        self.undefined: deque[tuple[Function, Procedure, Form]] = deque()
        self.tuples: dict[int, Constructor] = {}
        self.new_tuples: list[SortFamily] = []
        self.new_store_functions: dict[object, StoreFunction] = {}
        self.name_counts: dict[str, int] = {}

    def function(self, procedure: Procedure, form: Form) -> Function:
        """The function of a predicate's procedure. A test of all arguments has the predicate's own name."""
        if (procedure, form) in self.known:
            return self.known[procedure, form]
        predicate, mode = procedure.predicate, procedure.mode
        assert predicate is not None
        inputs, outputs = (
            [sort for sort, letter in zip(procedure.sorts, mode, strict=True) if letter == wanted]
            for wanted in (INPUT, OUTPUT)
        )
        is_plain = predicate.is_lifted or (form is Form.HOLDS and len(inputs) == len(mode))
        function = self.new_function(
            predicate.name if is_plain else f"{predicate.name}_{mode or 'all'}", predicate.span
        )
        function.written, function.serves = _written(predicate, mode), predicate
        answers = Sort(LIST, (self.tuple_sort(outputs),)) if form not in (Form.HOLDS, Form.ONLY) else BOOL
        function.inputs = (*inputs, *[answers] * (form is Form.STREAM))
        function.outputs = tuple(outputs) if form is Form.ONLY else (answers,)
        if form in (Form.ONLY, Form.STREAM):
            function.bundle = SortFamily(function.name).add_constructor(BUNDLE, *function.outputs)
        self.known[procedure, form] = function
        self.undefined.append((function, procedure, form))
        return function

    def store_function(
        self, access: Access, procedure: Procedure, table: Table | None, relation: int, known: tuple[int, ...]
    ) -> StoreFunction:
        """Its sorts are variables: the store keeps any values, and the equations fix their sorts."""
        predicate, key = procedure.predicate, (access, table or procedure, relation, known)
        assert predicate
        if key in self.new_store_functions:
            return self.new_store_functions[key]
        width = table.widths[relation] if table else len(predicate.inputs)
        columns = [SortVariable(f"a{each + 1}") for each in range(width)]
        given, others = (
            [columns[each] for each in known],
            [each for place, each in enumerate(columns) if place not in known],
        )
        signatures: dict[Access, tuple[Sequence[AnySort], AnySort | None]] = {
            Access.OPEN: (given, INT),
            Access.ADD: (columns, BOOL),
            Access.TAKE: ([INT], None),
            Access.ANSWERS: ([BOOL, *given], None),
        }
        inputs, result = signatures.get(access, (given, None))
        self.new_store_functions[key] = function = StoreFunction(
            self.new_function(f"{predicate.name}_{access.name.lower()}", predicate.span).name,
            (INT, *inputs),
            (result or Sort(LIST, (self.tuple_sort(others),)),),
            predicate.span,
            written=tuple(
                each + 1 + (access is Access.ANSWERS) if type(each) is int else each
                for each in _written(predicate, procedure.mode)
            )
            if access in (Access.FACTS, Access.OPEN, Access.ANSWERS)
            else (f"{predicate.name}(...)",),
            serves=predicate,
            access=access,
            predicate=predicate,
            table=table,
            relation=relation,
            known=known,
            written_facts=self.vocabulary.written_facts.get(predicate),
            columns=self.tuple_constructor(len(others)) if len(others) > 1 and not result else None,
        )
        return function

    def new_function(self, name: str, span: Span) -> Function:
        number = self.name_counts[name] = self.name_counts.get(name, 0) + 1
        return Function(name if number == 1 else f"{name}_{number}", (), (), span)

    # An answer of several values is one tuple. An answer of none is `true`.

    def tuple_term(self, parts: Sequence[Term]) -> Term:
        if len(parts) == 1:
            return parts[0]
        return self.vocabulary.term(self.tuple_constructor(len(parts)), *parts)

    def tuple_sort(self, sorts: Sequence[AnySort]) -> AnySort:
        return sorts[0] if len(sorts) == 1 else Sort(self.tuple_constructor(len(sorts)).family, tuple(sorts))

    def tuple_constructor(self, size: int) -> Constructor:
        if size and size not in self.tuples:
            parameters = tuple(SortVariable(f"a{each + 1}") for each in range(size))
            self.new_tuples.append(SortFamily(f"ANSWER{size}", parameters))
            self.tuples[size] = self.new_tuples[-1].add_constructor(f"answer{size}", *parameters)
        return self.tuples[size] if size else TRUE


def _written(predicate: Predicate, mode: str) -> tuple[str | int, ...]:
    """The goal as the user wrote it, or the predicate's call with `_` for what is not known."""
    if predicate.is_lifted:
        return (predicate.span.excerpt(50),)
    positions = count()
    return tuple(applied(predicate.name, [next(positions) if each == INPUT else "_" for each in mode]))
