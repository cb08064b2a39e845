"""Store functions as the runtime knows them: each is an `Access` of `runtime/store/relations.h`."""

from fpl.core.flat.program import Program
from fpl.core.flat.store import Access, StoreFunction
from fpl.core.sorts import Predicate
from fpl.native.codegen.sites import site_of
from fpl.native.codegen.words import Layout


def store_functions(program: Program) -> list[StoreFunction]:
    return [each for each in program.definitions if isinstance(each, StoreFunction)]


def fact_readers(program: Program) -> dict[Predicate, StoreFunction]:
    """A function for each predicate whose facts the program reads. The runtime numbers them in this order."""
    return {each.predicate: each for each in store_functions(program) if each.access is Access.FACTS}


def access_words(program: Program, layout: Layout) -> dict[StoreFunction, tuple[int, ...]]:
    facts = {each: number for number, each in enumerate(fact_readers(program))}
    tables: dict[object, int] = {}
    indexes: dict[tuple[int, ...], int] = {}
    return {
        each: (
            site_of(owner),
            tables.setdefault(each.table, len(tables)) if each.table else facts[each.predicate],
            each.relation,
            len(each.table.widths) if each.table else 1,
            indexes.setdefault(each.known, len(indexes)),
            layout.tag(each.columns) if each.columns else 0,
            each.width,
            len(each.known),
            *each.known,
            *(column for column in range(each.width) if column not in each.known),
        )
        for owner, each in enumerate(program.definitions)
        if isinstance(each, StoreFunction)
    }
