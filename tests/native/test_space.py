"""Loops and streams run in constant space, and deep data and recursion need only memory."""

import pytest

from fpl.base.errors import LimitError
from native.engines import Compiled


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("last(take(10000000, from(1)))", "10000000"),
        ("length(take(10000000, from(1)), 0)", "10000000"),
        ("countdown(10000000)", "7"),
        ("is_even(30000001)", "false"),
        ("rotate(30000001, 1, 2, 3, 4, 5, 6, 7, 8)", "[2, 3, 4, 5, 6, 7, 8, 1]"),
        ("both_parts(10000000)", "[10000000, 10000000]"),
        ("take(5000000, from(1)) == take(5000000, from(1))", "true"),
        ("times(3000, 3000)", "9000000"),
    ],
)
def test_constant_space(sample: Compiled, goal: str, value: str) -> None:
    assert sample.value(goal, numerals=True, megabytes=30) == value


def test_what_is_printed_is_not_kept(sample: Compiled) -> None:
    assert sample.value("take(3000000, from(1))", megabytes=30).endswith(", 3000000]")
    assert len(sample.value("times(2000, 2000)", megabytes=30)) == 3 * 2000 * 2000 + 1


def test_deep_recursion(sample: Compiled) -> None:
    assert sample.value("total(take(3000000, from(1)))") == "4500001500000"


def test_deep_values(sample: Compiled) -> None:
    assert sample.value("spine(200000)") == "node(" * 200000 + "leaf" + ", 0, leaf)" * 200000
    assert sample.value("spine(200000) < spine(200001)") == "true"


@pytest.mark.parametrize("goal", ["total(from(1))", "from(1) = _l, length(_l, 0) + second(_l) = n"])
def test_the_memory_limit(sample: Compiled, goal: str) -> None:
    with pytest.raises(LimitError, match="memory limit of 60 MB"):
        sample.native(goal, megabytes=60)
