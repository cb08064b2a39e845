import pytest
from support import ENGINES, evaluate, load

from fpl.base.errors import EvalError, LimitError
from fpl.base.limits import Limits
from fpl.pipeline.evaluation import Evaluation

PROGRAM = """
    import lists
    data NAT = 0 | s(NAT)
    data CHAIN = end | link(CHAIN, INT)

    spin: INT -> BOOL
    spin(n) = spin(n + 1)

    deepen: INT -> BOOL
    deepen(n) = not deepen(n + 1)

    guarded: INT -> BOOL
    guarded(n) = true, guarded(n)

    id: a -> a
    id(x) = x

    both: INT -> INT x INT
    both(in: n; out: m, m + 1) <- id(n) = m

    chain: INT -> CHAIN
    chain(n) = if n == 0 then end else link(chain(n - 1), 0)

    choose: BOOL x a x a -> a
    choose(true, a, _) = a
    choose(false, _, b) = b

    down: INT -> BOOL
    down(n) = choose(n == 0, true, down(n - 1))

    forced: INT -> INT
    forced(n) = 0, 1 div n = _

    fitted: LIST(INT) -> INT
    fitted(l) = h <- l = [h, 0]

    square: INT -> INT
    square(n) = square(n * n), n > 1

    berry: BOOL x BOOL x BOOL -> BOOL
    berry(true, false, _) = true
    berry(false, _, true) = true
    berry(_, true, false) = true
    berry(_, _, _) = false, otherwise

    nested: INT -> BOOL
    nested(n) = n == 0 || berry(spin(0), nested(n - 1), false)
"""


@pytest.fixture(scope="module")
def program():
    return load(PROGRAM)


@pytest.mark.parametrize(
    ("goal", "rewrites"),
    [("id(1) + id(1)", 1), ("both(in: 1; out: a, b)", 2), ("choose(true, 1, id(2))", 1), ("1 + 2", 0)],
)
def test_work_is_done_once_and_only_if_needed(program, goal, rewrites):
    evaluation = Evaluation(program.linker, [program.goal(goal)], [].append, Limits(steps=rewrites))
    evaluation.run("interpreter")
    assert evaluation.statistics.rewrites == rewrites


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("forced(0)", "division by zero: 1 div 0"),
        ("fitted([1, 2])", "2 does not fit the pattern 0"),
        ("chr(-1)", "no character has this code: chr(-1)"),
        ("head([]) = _, 1 = x", "no equation accepts head([])"),
    ],
)
def test_failures(program, engine, goal, message):
    with pytest.raises(EvalError) as failure:
        evaluate(program, goal, engine)
    assert str(failure.value) == message


@pytest.mark.parametrize("engine", ENGINES)
def test_a_numeral_takes_no_space(program, engine):
    assert evaluate(program, f"s({10**12})", engine, numerals=True) == str(10**12 + 1)
    assert evaluate(program, f"s({10**12}) > {10**12}", engine, seconds=20) == "true"


def test_long_and_deep_data(program):
    assert evaluate(program, "range(1, 50000)") == str(list(range(1, 50001)))
    written = "link(" * 5000 + "end" + ", 0)" * 5000
    assert evaluate(program, "chain(5000)") == written
    assert evaluate(program, f"chain(5000) == {written}") == "true"
    nested = "[" * 5000 + "]" * 5000
    assert evaluate(program, f"id({nested})") == nested


def test_a_loop_through_a_users_conditional_takes_constant_space(program):
    assert evaluate(program, "down(300000)", megabytes=10) == "true"


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("berry(deepen(0), down(3000), false)", "true"),
        ("berry(1 div 0 == 0, down(3000), false)", "true"),
        ("berry(down(500), down(500), down(501))", "false"),
        ("nested(40)", "true"),
    ],
)
def test_fair_matching(program, goal, value):
    assert evaluate(program, goal, steps=5_000_000) == value


def test_otherwise_does_not_catch_a_failure(program):
    with pytest.raises(EvalError, match="division by zero"):
        evaluate(program, "berry(1 div 0 == 0, false, false)")


@pytest.mark.parametrize(
    ("goal", "limit"),
    [
        ("spin(0)", {"steps": 100}),
        ("guarded(0)", {"steps": 100}),
        ("spin(0)", {"seconds": 0.1}),
        ("square(2)", {"seconds": 0.1}),
        (f"s({10**12})", {"seconds": 0.1}),
    ],
)
def test_limits(program, goal, limit):
    with pytest.raises(LimitError):
        evaluate(program, goal, **limit)
