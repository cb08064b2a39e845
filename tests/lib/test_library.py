"""The standard modules against Python's own lists, dictionaries, sets, integers and strings."""

import math
import re
import string
from collections import Counter
from functools import reduce
from itertools import accumulate, dropwhile, groupby, takewhile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from properties import seeds
from support import ENGINES, evaluate, load, needs_compiler

from fpl.base.errors import EvalError
from fpl.core.literals import quoted
from fpl.pipeline import languages, loading

INTERNAL = ("prelude", "unicode_tables")
MODULES = sorted(path.stem for path in loading.LIBRARY.glob("*.fpl") if path.stem not in INTERNAL)
PARTIAL = {
    "head": "head(drop(1, [1]))",
    "tail": "tail(drop(1, [1]))",
    "last": "last(drop(1, [1]))",
    "nth": "nth(-1, from(0))",
    "set_nth": "set_nth(1, 0, drop(1, [1]))",
    "index_of": "index_of([1], 2)",
    "cycle": "cycle(drop(1, [1]))",
    "chunks": "chunks(0, [1])",
    "replace": 'replace("", "a", "b")',
    "minimum": "minimum(drop(1, [1]))",
    "maximum": "maximum(drop(1, [1]))",
    "minimum_by": "minimum_by(abs, drop(1, [1]))",
    "maximum_by": "maximum_by(abs, drop(1, [1]))",
    "days_in_month": "days_in_month(2000, 13)",
    "add_days": "add_days(date(2000, 0, 1), 1)",
    "days_between": "days_between(date(2000, 1, 1), date(2000, 1, 32))",
    "years_between": "years_between(date(2000, 1, 0), date(2000, 1, 1))",
    "weekday": "weekday(date(1900, 2, 29))",
    "show_date": "show_date(date(2000, 4, 31))",
    "from_just": "from_just(parse_int([]))",
    "divide": "quotient(1, 0)",
    "to_nat": "to_nat(-1)",
    "power": "power(2, -1)",
    "square_root": "square_root(-1)",
}
HELPERS = """
% A pair with a negative value deletes its key. The tree must be in balance after every change.
changed: LIST(PAIR(INT, INT)) x MAP(INT, INT) -> MAP(INT, INT)
changed([], map) = map
changed([pair(k, v) | rest], map) = changed(rest, next),
    (if v < 0 then delete(k, map) else insert(k, v, map)) = next, balanced(next)

balanced: MAP(k, v) -> BOOL
balanced(empty_map) = true
balanced(map_node(n, l, _, _, r)) = n == size(l) + size(r) + 1
    && size(l) + 1 <= 3 * (size(r) + 1) && size(r) + 1 <= 3 * (size(l) + 1) && balanced(l) && balanced(r)

infinity: -> NAT
infinity = s(infinity)
"""

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=len(seeds(12)))
small = st.integers(-9, 9)
numbers = st.lists(small, max_size=20)
texts = st.text("abZ09 \t\n,é", max_size=16)


def written(value):
    """A Python value as FPL prints it. A tuple is a pair."""
    match value:
        case bool():
            return str(value).lower()
        case str():
            return quoted(value)
        case list():
            return f"[{', '.join(map(written, value))}]"
        case (first, second):
            return f"pair({written(first)}, {written(second)})"
    return str(value)


def maybe(value):
    return "nothing" if value is None else f"just({written(value)})"


@pytest.fixture(scope="module")
def library():
    return load("".join(f"import {name}\n" for name in MODULES) + HELPERS)


@pytest.fixture(scope="module")
def agree(library):
    def check(expected):
        assert {goal: evaluate(library, goal) for goal in expected} == {
            goal: written(value) for goal, value in expected.items()
        }

    return check


def test_only_the_partial_functions_draw_warnings():
    found = [each for name in MODULES for each in languages.check(loading.LIBRARY / f"{name}.fpl")]
    assert {each.code for each in found} == {"incomplete"}
    assert {each.span.text for each in found} == set(PARTIAL)


@pytest.mark.parametrize("goal", PARTIAL.values())
def test_partial_functions_fail(library, goal):
    with pytest.raises(EvalError, match="no equation"):
        evaluate(library, goal, steps=1000)


def test_all_modules_can_be_imported_together(library):
    symbols = library.scope.symbols
    assert not symbols.rivals and not library.scope.sorts.rivals
    constants = {name for name, symbol in symbols.meanings.items() if not symbol.inputs}
    assert constants - {"true", "false", "infinity"} == {"nothing", "empty_map", "empty_set"}


@seeded
@given(xs=numbers, ys=numbers, n=small)
def test_lists(library, agree, xs, ys, n):
    count = max(n, 0)
    agree({
        f"length({xs})": len(xs),
        f"is_empty({xs})": not xs,
        f"reverse({xs})": xs[::-1],
        f"take({n}, {xs})": xs[:count],
        f"drop({n}, {xs})": xs[count:],
        f"take_below({n}, {xs})": list(takewhile(n.__gt__, xs)),
        f"drop_below({n}, {xs})": list(dropwhile(n.__gt__, xs)),
        f"take_until({n}, {xs})": list(takewhile(n.__ne__, xs)),
        f"drop_until({n}, {xs})": list(dropwhile(n.__ne__, xs)),
        f"concat([{xs}, [], {ys}])": xs + ys,
        f"sum({xs})": sum(xs),
        f"product({xs})": math.prod(xs),
        f"range({n}, 3)": list(range(n, 4)),
        f"replicate({n}, 7)": [7] * n,
        f"contains({xs}, {n})": n in xs,
        f"starts_with({xs}, {ys})": xs[: len(ys)] == ys,
        f"starts_with({xs}, {xs[:count]})": True,
        f"ends_with({xs}, {ys})": xs[::-1][: len(ys)] == ys[::-1],
        f"ends_with({xs}, {xs[count:]})": True,
        f"group(sort({xs}) ++ {ys})": [list(run) for _, run in groupby(sorted(xs) + ys)],
        f"from_just(just({n}))": n,
        f"sort({xs})": sorted(xs),
        f"distinct({xs})": list(dict.fromkeys(xs)),
        f"zip({xs}, {ys})": list(zip(xs, ys, strict=False)),
    })  # fmt: skip
    assert evaluate(library, f"split_at(in: {n}, {xs}; out: a, b)") == f"a = {xs[:count]}\nb = {xs[count:]}"
    if xs:
        agree({
            f"head({xs})": xs[0],
            f"tail({xs})": xs[1:],
            f"last({xs})": xs[-1],
            f"nth({n % len(xs)}, {xs})": xs[n % len(xs)],
            f"minimum({xs})": min(xs),
            f"maximum({xs})": max(xs),
        })  # fmt: skip


@seeded
@given(pairs=st.lists(st.tuples(st.integers(0, 3), small), max_size=30))
def test_sorting_is_stable(library, pairs):
    keys, values = ([pair[side] for pair in sorted(pairs, key=lambda pair: pair[0])] for side in (0, 1))
    goal = f"unzip(in: sort_by_key({written(pairs)}); out: k, v)"
    assert evaluate(library, goal) == f"k = {keys}\nv = {values}"


def test_sorting_takes_n_log_n_steps(library):
    assert evaluate(library, "sort(reverse(range(1, 2048))) == range(1, 2048)", steps=5 * 2048 * 11) == "true"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("take(2, [1, 2 | tail([])])", "[1, 2]"),
        ("take(3, distinct(concat([[2, 1], from(1)])))", "[2, 1, 3]"),
        ('zip(from(0), "a")', "[pair(0, 'a')]"),
        ("length([1 div 0])", "1"),
        ("or_else(just(1), 1 div 0)", "1"),
        ("keys(insert(1, 1 div 0, empty_map))", "[1]"),
        ("plus(1, infinity) > 5", "true"),
        ("head(words(['a', ' ' | tail([])]))", '"a"'),
        ("head(lines(['a', '\\n' | tail([])]))", '"a"'),
    ],
)
def test_laziness(library, engine, goal, value):
    assert evaluate(library, goal, engine, seconds=60) == value


@needs_compiler
@pytest.mark.parametrize(
    "goal",
    [
        "length(range(1, {n}))",
        "sum(replicate({n}, 1))",
        "maximum(range(1, {n}))",
        "nth({n}, from(0))",
        "to_int(to_nat({n}))",
        "set_size(set_from_list(replicate({n}, 1))) * {n}",
    ],
)
def test_accumulators_take_constant_space(library, goal):
    assert evaluate(library, goal.format(n=5_000_000), "native", megabytes=64) == "5000000"


@seeded
@given(m=st.integers(0, 30), n=st.integers(1, 30))
def test_naturals(agree, m, n):
    agree({
        f"to_int(plus({m}, {n}))": m + n,
        f"to_int(minus({m}, {n}))": max(m - n, 0),
        f"to_int(times({m}, {n}))": m * n,
        f"to_int(quotient({m}, {n}))": m // n,
        f"to_int(remainder({m}, {n}))": m % n,
        f"to_nat({m}) < to_nat({n})": m < n,
    })  # fmt: skip


@seeded
@given(a=small | st.integers(), b=small | st.integers(), exponent=st.integers(0, 40))
def test_integers(agree, a, b, exponent):
    agree({
        f"even({a})": a % 2 == 0,
        f"odd({a})": a % 2 == 1,
        f"sign({a})": (a > 0) - (a < 0),
        f"power({a}, {exponent})": a**exponent,
        f"gcd({a}, {b})": math.gcd(a, b),
        f"lcm({a}, {b})": math.lcm(a, b),
        f"square_root({abs(a)})": math.isqrt(abs(a)),
        f"show_int({a})": str(a),
        f'or_else(parse_int("{a}"), {a + 1})': a,
    })  # fmt: skip


@seeded
@given(
    changes=st.lists(st.tuples(st.integers(0, 40), small), min_size=30, max_size=90), key=st.integers(0, 40)
)
def test_maps_agree_with_dict_and_stay_balanced(library, agree, changes, key):
    model = {}
    for k, v in changes:
        model[k] = v
        if v < 0:
            del model[k]
    items = sorted(model.items())
    goal = f"""changed({written(changes)}, empty_map) = _m, map_to_list(_m) = a, keys(_m) = b, values(_m) = c,
        size(_m) = d, lookup({key}, _m) = e, has_key({key}, _m) = f"""
    assert [line.partition(" = ")[2] for line in evaluate(library, goal).splitlines()] == [
        *map(written, [items, sorted(model), [v for _, v in items], len(model)]),
        maybe(model.get(key)),
        written(key in model),
    ]
    agree({f"map_to_list(map_from_list({written(changes)}))": sorted(dict(changes).items())})


@pytest.mark.parametrize("order", ["range(1, 100)", "reverse(range(1, 100))"])
def test_maps_stay_balanced_under_ordered_changes(agree, order):
    changes = f"zip({order}, from(0)) ++ zip({order}, replicate(99, -1))"
    agree({f"values(changed({changes}, empty_map))": [99]})


@seeded
@given(xs=numbers, ys=numbers, n=small)
def test_sets(agree, xs, ys, n):
    a, b = f"set_from_list({xs})", f"set_from_list({ys})"
    agree({
        f"set_size({a})": len(set(xs)),
        f"set_contains({a}, {n})": n in xs,
        f"set_to_list(set_insert({n}, {a}))": sorted({*xs, n}),
        f"set_to_list(set_delete({n}, {a}))": sorted(set(xs) - {n}),
        f"set_to_list(union({a}, {b}))": sorted({*xs, *ys}),
        f"set_to_list(intersection({a}, {b}))": sorted(set(xs) & set(ys)),
        f"set_to_list(difference({a}, {b}))": sorted(set(xs) - set(ys)),
        f"is_subset({a}, {b})": set(xs) <= set(ys),
        f"set_equal({a}, {b})": set(xs) == set(ys),
        f"set_equal({a}, set_from_list({xs[::-1]}))": True,
    })  # fmt: skip


@seeded
@given(text=texts, pieces=st.lists(texts, max_size=4))
def test_strings(agree, text, pieces):
    agree({
        f"split(',', {quoted(text)})": text.split(","),
        f"words({quoted(text)})": text.split(),
        f"lines({quoted(text)})": text.splitlines(),
        f"pad_left(8, {quoted(text)})": text.rjust(8),
        f"pad_right(8, {quoted(text)})": text.ljust(8),
        f"length(unlines({written(pieces)}))": sum(len(each) + 1 for each in pieces),
        f'unlines([{quoted(text)}, ""])': text + "\n\n",
        f"trim({quoted(text)})": text.strip(),
        f"to_upper({quoted(text)})": text.upper(),
        f"to_lower({quoted(text)})": text.lower(),
        f'join(", ", {written(pieces)})': ", ".join(pieces),
    })  # fmt: skip


@seeded
@given(text=st.text("+-019x ", max_size=4))
def test_parse_int(library, text):
    expected = int(text) if re.fullmatch("[+-]?[0-9]+", text) else None
    assert evaluate(library, f'parse_int("{text}")') == maybe(expected)


@pytest.mark.parametrize(
    ("name", "members"),
    [
        ("is_digit", string.digits),
        ("is_lower", string.ascii_lowercase),
        ("is_upper", string.ascii_uppercase),
        ("is_letter", string.ascii_letters),
        ("is_space", string.whitespace),
    ],
)
def test_character_classes(agree, name, members):
    agree({f"{name}(chr({code}))": chr(code) in members for code in range(130)})


@seeded
@given(xs=numbers, x=small, n=st.integers(1, 5))
def test_searching_and_editing_lists(agree, xs, x, n):
    ys, part = [*xs, x], xs[1:n]
    agree({
        f"index_of({ys}, {x})": ys.index(x),
        f"set_nth({len(xs) // 2}, 99, {ys})": [*ys[: len(xs) // 2], 99, *ys[len(xs) // 2 + 1 :]],
        f"drop_last({xs})": xs[:-1],
        f"chunks({n}, {xs})": [xs[start : start + n] for start in range(0, len(xs), n)],
        f"without({xs}, {x})": [each for each in xs if each != x],
        f"occurrences({xs}, {x})": xs.count(x),
        f"enumerate({xs})": list(enumerate(xs)),
        f"take({3 * len(ys)}, cycle({ys}))": ys * 3,
        f"has_infix({xs}, {part})": True,
        f"justs([nothing, just({x}), nothing, just({n})])": [x, n],
        f"map_to_list(map_union(map_from_list(zip({xs}, from(0))), insert({x}, -1, empty_map)))": sorted(
            ({key: place for place, key in enumerate(xs)} | {x: -1}).items()
        ),
    })  # fmt: skip


@seeded
@given(text=st.text("ab ", max_size=12), old=st.text("ab", min_size=1, max_size=3))
def test_searching_and_editing_text(agree, text, old):
    agree({
        f'replace("{old}", "ba", "{text}")': text.replace(old, "ba"),
        f'has_infix("{text}", "{old}")': old in text,
        f'trim_end("{text}")': text.rstrip(),
        f"is_alphanumeric('{(text + '7')[0]}')": (text + "7")[0].isalnum(),
    })  # fmt: skip


@seeded
@given(numbers, numbers, small)
def test_lists_with_functions(agree, xs, ys, n):
    def test(x):
        return x < n

    def step(total, x):
        return 2 * total - x

    written_test, written_step = f"x => x < {n}", "(total, x) => 2 * total - x"
    passed, others = [x for x in xs if test(x)], [x for x in xs if not test(x)]
    agree(
        {
            f"map(x => x * {n}, {xs})": [x * n for x in xs],
            f"flat_map(x => [x, {n}], {xs})": [each for x in xs for each in (x, n)],
            f"zip_with((-), {xs}, {ys})": [x - y for x, y in zip(xs, ys, strict=False)],
            f"take(3, iterate(x => 2 * x, {n}))": [n, 2 * n, 4 * n],
            f"filter({written_test}, {xs})": passed,
            f"partition({written_test}, {xs})": (passed, others),
            f"take_while({written_test}, {xs})": list(takewhile(test, xs)),
            f"drop_while({written_test}, {xs})": list(dropwhile(test, xs)),
            f"or_else(find({written_test}, {xs}), 99)": next(iter(passed), 99),
            f"any({written_test}, {xs})": bool(passed),
            f"all({written_test}, {xs})": not others,
            f"count({written_test}, {xs})": len(passed),
            f"fold({written_step}, {n}, {xs})": reduce(step, xs, n),
            f"fold_right((x, total) => 2 * total - x, {n}, {xs})": reduce(step, xs[::-1], n),
            f"scan({written_step}, {n}, {xs})": list(accumulate(xs, step, initial=n)),
            f"sort_by(abs, {xs})": sorted(xs, key=abs),
            f"minimum_by(abs, {[n, *xs]})": min([n, *xs], key=abs),
            f"maximum_by(abs, {[n, *xs]})": max([n, *xs], key=abs),
        }
    )


@seeded
@given(numbers, numbers)
def test_maps_with_functions(agree, xs, ys):
    first, second = Counter(xs), Counter(ys)
    a, b = f"count_by(x => x, {xs})", f"count_by(x => x, {ys})"
    both = {**first, **second} | {key: 10 * first[key] + second[key] for key in first if key in second}
    expected = {
        a: first,
        f"update(n => 2 * n, 0, 7, {a})": {**first, 0: 2 * first.get(0, 7)},
        f"map_values(n => -n, {a})": {key: -count for key, count in first.items()},
        f"map_filter((<), {a})": {key: count for key, count in first.items() if key < count},
        f"union_with((m, n) => 10 * m + n, {a}, {b})": both,
        f"group_by(abs, {xs})": {abs(key): [x for x in xs if abs(x) == abs(key)] for key in xs},
    }
    agree({f"map_to_list({goal})": sorted(value.items()) for goal, value in expected.items()})
    agree({f"balanced({goal})": True for goal in expected})


def test_functions_on_infinite_lists_and_missing_values(agree):
    agree(
        {
            "take(3, scan((+), 0, from(1)))": [0, 1, 3],
            "take(2, first(partition(even, from(1))))": [2, 4],
            "fold_right((x, rest) => x > 3 || rest, false, from(1))": True,
            "justs([map_maybe(abs, just(-1)), map_maybe(abs, nothing)])": [1],
            'justs(map(m => and_then(parse_int, m), [just("1"), just("a"), nothing]))': [1],
        }
    )
