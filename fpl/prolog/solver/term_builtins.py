"""Built-ins that test, compare, take apart and sort terms. Each gets the machine and resolved arguments."""

from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key
from itertools import count

from fpl.core.clauses import EMPTY_LIST
from fpl.prolog.solver.arithmetic import COMPARISONS, Function, evaluate
from fpl.prolog.solver.faults import (
    Halt,
    Refused,
    Thrown,
    check_partial_list,
    fault,
    integer_of,
    items_of,
    natural_of,
    size_of,
    unbound,
    wrong_type,
)
from fpl.prolog.solver.machine import Machine
from fpl.prolog.solver.values import (
    Cell,
    Value,
    can_unify,
    compare,
    copied,
    fresh,
    is_compound,
    is_cyclic,
    is_ground,
    list_prefix,
    list_value,
    resolved,
    unbound_cells,
)

Table = dict[tuple[str, int], Callable[..., bool]]
Solutions = Iterator[Sequence[Value]]

BYTES_PER_ITEM = 150
TYPE_TESTS = {
    "var": (Cell,),
    "nonvar": (tuple, str, int, float),
    "atom": (str,),
    "integer": (int,),
    "float": (float,),
    "number": (int, float),
    "atomic": (str, int, float),
    "compound": (tuple,),
    "callable": (tuple, str),
}
_ORDERS = {"==": "=:=", "\\==": "=\\=", "@<": "<", "@>": ">", "@=<": "=<", "@>=": ">="}


def _type_test(kinds: Sequence[type]) -> Callable[..., bool]:
    return lambda _, term: type(term) in kinds


def _comparison(holds: Function) -> Callable[..., bool]:
    return lambda _, left, right: holds(evaluate(left), evaluate(right))


def _order_test(holds: Function) -> Callable[..., bool]:
    return lambda _, left, right: holds(compare(left, right), 0)


def _compare(machine: Machine, order: Value, left: Value, right: Value) -> bool:
    if type(order) is not Cell and order not in ("<", "=", ">"):
        raise fault("domain_error", "order", order) if type(order) is str else wrong_type("atom", order)
    return machine.unify(order, "=><"[compare(left, right)])


def _is_variant(machine: Machine, left: Value, right: Value) -> bool:
    left, right = copied(left, machine.tick), copied(right, machine.tick)
    for one, other in zip(list(unbound_cells(left)), list(unbound_cells(right)), strict=False):
        one.value = other
    return compare(left, right) == 0


def are_distinct_variables(cells: Sequence[Cell]) -> bool:
    return len({each for each in map(resolved, cells) if type(each) is Cell}) == len(cells)


def _functor(machine: Machine, term: Value, name: Value, arity: Value) -> bool:
    if type(term) is not Cell:
        found = (term[0], len(term) - 1) if type(term) is tuple else (term, 0)
        return machine.unify(name, found[0]) and machine.unify(arity, found[1])
    machine.reserve(size_of(arity) * BYTES_PER_ITEM)
    return machine.unify(term, _composed(name, [fresh(machine.tick) for _ in range(arity)]))


def _composed(name: Value, arguments: Sequence[Value]) -> Value:
    if type(name) in (tuple, Cell):
        raise wrong_type("atomic", name)
    if arguments and type(name) is not str:
        raise wrong_type("atom", name)
    return (name, *arguments) if arguments else name


def _univ(machine: Machine, term: Value, parts: Value) -> bool:
    if type(term) is not Cell:
        check_partial_list(parts)
        return machine.unify(parts, list_value(term if type(term) is tuple else [term]))
    items = items_of(parts)
    if not items:
        raise fault("domain_error", "non_empty_list", parts)
    return machine.unify(term, _composed(items[0], items[1:]))


def _arguments(machine: Machine, number: Value, term: Value, argument: Value) -> Solutions:
    if type(term) is not tuple:
        raise wrong_type("compound", term)
    if type(number) is Cell:
        yield from ((each, term, term[each]) for each in range(1, len(term)))
    elif 0 < size_of(number) < len(term):
        yield number, term, term[number]


def _between(machine: Machine, low: Value, high: Value, number: Value) -> Solutions:
    is_endless = high in ("inf", "infinite")
    numbers = count(integer_of(low)) if is_endless else range(integer_of(low), integer_of(high) + 1)
    if type(number) is Cell:
        yield from ((low, high, each) for each in numbers)
    elif low <= integer_of(number) and (is_endless or number <= high):
        yield low, high, number


def _length(machine: Machine, term: Value, length: Value) -> Solutions:
    items, tail = list_prefix(term)
    if type(length) is not Cell:
        size_of(length)
    if tail == EMPTY_LIST:
        yield term, len(items)
    elif type(tail) is not Cell:
        raise wrong_type("list", term)
    elif tail is length:
        raise fault("resource_error", "memory")
    else:
        for total in count(len(items)) if type(length) is Cell else [length] * (length >= len(items)):
            machine.reserve(total * BYTES_PER_ITEM)
            yield list_value(items + [fresh(machine.tick) for _ in range(total - len(items))]), total


def _successor(machine: Machine, number: Value, following: Value) -> bool:
    if type(number) is Cell:
        return natural_of(following) > 0 and machine.unify(number, following - 1)
    if type(following) is not Cell:
        natural_of(following)
    return machine.unify(following, natural_of(number) + 1)


def _plus(machine: Machine, left: Value, right: Value, total: Value) -> bool:
    for each in (left, right, total):
        if type(each) is not Cell:
            integer_of(each)
    if type(left) is Cell:
        left, right = right, left
    if type(right) is Cell:
        return machine.unify(right, integer_of(total) - integer_of(left))
    return machine.unify(total, left + right)


def _sort(machine: Machine, position: Value, order: Value, unsorted: Value, result: Value) -> bool:
    """`sort/4`: stable, and `@<` and `@>` keep only the first of equals."""
    if order not in ("@<", "@=<", "@>", "@>="):
        raise unbound() if type(order) is Cell else fault("domain_error", "order", order)
    items = keys = items_of(unsorted)
    if natural_of(position):
        for item in items:
            if type(item) is not tuple:
                raise wrong_type("compound", item)
            if len(item) <= position:
                raise fault("existence_error", "argument", position, item)
        keys = [resolved(item[position]) for item in items]
    kinds = set(map(type, keys))
    if kinds != {int} and (kinds != {str} or EMPTY_LIST in keys):
        keys = list(map(cmp_to_key(compare), keys))
    numbers = sorted(range(len(items)), key=keys.__getitem__, reverse=">" in order)
    if "=" not in order:
        numbers = [each for at, each in enumerate(numbers) if not at or keys[each] != keys[numbers[at - 1]]]
    return machine.unify(result, list_value([items[each] for each in numbers]))


def _keysort(machine: Machine, pairs: Value, result: Value) -> bool:
    for pair in items_of(pairs):
        if not is_compound(pair, "-", 2):
            raise wrong_type("pair", pair)
    return _sort(machine, 1, "@=<", pairs, result)


def _number_variables(machine: Machine, term: Value, start: Value, end: Value) -> bool:
    cells = list(unbound_cells(term))
    for number, cell in enumerate(cells, integer_of(start)):
        machine.unify(cell, ("$VAR", number))
    return machine.unify(end, start + len(cells))


def _free_variables(machine: Machine, template: Value, goal: Value, inner: Value, free: Value) -> bool:
    """For `bagof`: the goal without its `^`, and its variables that neither they nor the template bind."""
    bound, seen = [template], set()
    while is_compound(goal, "^", 2) and id(goal) not in seen:
        seen.add(id(goal))
        bound.append(goal[1])
        goal = resolved(goal[2])
    hidden = set(unbound_cells(list_value(bound)))
    cells = [each for each in unbound_cells(goal) if each not in hidden]
    return machine.unify(inner, goal) and machine.unify(free, list_value(cells))


def _throw(machine: Machine, ball: Value) -> bool:
    raise unbound() if type(ball) is Cell else Thrown(ball)


def _refuse_type(machine: Machine, kind: Value) -> bool:
    raise Refused(f"the type `{kind[0] if type(kind) is tuple else kind}` of `must_be/2`")


def _halt(machine: Machine, status: Value = 0) -> bool:
    raise Halt(integer_of(status))


# These bind nothing, so a condition made of them needs no choice.
PURE_TESTS: Table = {
    **{(name, 1): _type_test(kinds) for name, kinds in TYPE_TESTS.items()},
    **{(name, 2): _comparison(holds) for name, (_, holds) in COMPARISONS.items()},
    **{(name, 2): _order_test(COMPARISONS[like][1]) for name, like in _ORDERS.items()},
    ("\\=", 2): lambda _, left, right: not can_unify(left, right),
    ("=@=", 2): _is_variant,
    ("\\=@=", 2): lambda machine, left, right: not _is_variant(machine, left, right),
    ("is_list", 1): lambda _, term: list_prefix(term)[1] == EMPTY_LIST,
    ("ground", 1): lambda _, term: is_ground(term),
    ("cyclic_term", 1): lambda _, term: is_cyclic(term),
    ("acyclic_term", 1): lambda _, term: not is_cyclic(term),
    ("fail", 0): lambda _: False,
    ("false", 0): lambda _: False,
}
DETERMINISTIC: Table = {
    **PURE_TESTS,
    ("=", 2): Machine.unify,
    ("unify_with_occurs_check", 2): lambda machine, left, right: (
        machine.unify(left, right) and not is_cyclic(left)
    ),
    ("is", 2): lambda machine, result, term: machine.unify(result, evaluate(term)),
    ("compare", 3): _compare,
    ("functor", 3): _functor,
    ("=..", 2): _univ,
    ("copy_term", 2): lambda machine, term, copy: machine.unify(copy, copied(term, machine.tick)),
    ("term_variables", 2): lambda machine, term, cells: machine.unify(
        cells, list_value(list(unbound_cells(term)))
    ),
    ("numbervars", 3): _number_variables,
    ("succ", 2): _successor,
    ("plus", 3): _plus,
    ("sort", 4): _sort,
    ("sort", 2): lambda machine, items, result: _sort(machine, 0, "@<", items, result),
    ("msort", 2): lambda machine, items, result: _sort(machine, 0, "@=<", items, result),
    ("keysort", 2): _keysort,
    ("$free_variables", 4): _free_variables,
    ("$refuse_type", 1): _refuse_type,
    ("throw", 1): _throw,
    ("halt", 0): _halt,
    ("halt", 1): _halt,
}
ENUMERATING: dict[tuple[str, int], Callable[..., Solutions]] = {
    ("arg", 3): _arguments,
    ("between", 3): _between,
    ("length", 2): _length,
}
