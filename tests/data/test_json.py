"""Reading and writing JSON, held against Python's module."""

import json
import random
from decimal import Decimal

import pytest

from fpl.data import json_records, text
from fpl.data.json_records import lines_of, read_array
from fpl.data.records import DEEPEST_JSON, DataError, one_by_one
from fpl.data.results import JsonLines, _pieces, json_text
from fpl.data.text import Block, blocks


def random_value(generator, depth=3):
    word = "".join(generator.choices('a"\\\n\0é😀,] ', k=generator.randrange(20)))
    parts = [random_value(generator, depth - 1) for _ in range(generator.randrange(3) if depth else 0)]
    number = generator.randrange(-(10**20), 10**20)
    return generator.choice(
        [None, True, word, number, number % 4096 / 8, parts, dict.fromkeys([word], parts)]
    )


VALUES = [random_value(random.Random(seed)) for seed in range(300)]


def array(whole, size=1 << 16):
    pieces = (whole[start : start + size] for start in range(0, len(whole), size))
    return one_by_one(read_array(pieces, "a.json"))


@pytest.mark.parametrize("size", [1, 7, 100, 1 << 16])
@pytest.mark.parametrize("indent", [None, 1])
def test_an_array_in_pieces_of_any_size(size, indent):
    values = [*VALUES, 1e22, 2**-20]
    whole = json.dumps(values, indent=indent)
    assert [value for _, value in array(whole, size)] == json.loads(whole, parse_float=Decimal)


def test_lines_of_records():
    assert list(array('[\n{"a":\n1},\n\n2, 3\n]\n', 2)) == [(2, {"a": 1}), (5, 2), (5, 3)]
    assert list(array('{\n"a": 1\n}\n{}')) == [(1, {"a": 1}), (4, {})]
    assert list(array(" [ ] ")) == list(array("")) == []
    assert lines_of(Block(5, " 1 \n\n\ufeff0.1"), "a")[:2] == ([5, 7], [1, Decimal("0.1")])


def test_an_array_is_not_read_ahead():
    pieces = iter(["[1,", "2,", "3,", "4]"])
    assert next(one_by_one(read_array(pieces, "a"))) == (1, 1) and len(list(pieces)) >= 2


@pytest.mark.parametrize("size", [1, 1 << 16])
@pytest.mark.parametrize(
    ("whole", "message"),
    [
        ("[1,\n 2,]", "2: this is not JSON: no comma may stand before `]`, at column 4"),
        ("[1 2]", "1: this is not JSON: expecting `,` or `]`, at column 4"),
        ("[1] 2", "1: this is not JSON: more follows the array"),
        ('[{"a": 1', "it ends too early"),
        ("[1", "it ends too early"),
        ("[{'a': 1}]", "double quotes"),
        ("// note\n[]", "no comments"),
        ("[1e99999999999999999999999]", "exponent past the limit"),
        ("[" * 100_000, "deeper than the limit"),
        ('["\udcff"]', "the byte 0xFF"),
    ],
    ids=lambda each: ascii(each[:20]),
)
def test_bad_arrays(whole, message, size):
    with pytest.raises(DataError) as caught:
        list(array(whole, size))
    assert message in str(caught.value)


def test_the_limit_of_nesting():
    nested = "[" * DEEPEST_JSON + '"[["' + "]" * DEEPEST_JSON
    within, past = lines_of(Block(1, f"{nested}\n[{nested}]"), "a").values
    assert json_text(within) == nested and "deeper than the limit of 500" in str(past)


def test_the_limit_of_size(monkeypatch):
    for module in (text, json_records):
        monkeypatch.setattr(module, "LARGEST_RECORD", 100)
    with pytest.raises(DataError, match="a:2: the record is larger"):
        list(blocks(["1\n", *"1" * 101], "a"))
    with pytest.raises(DataError, match="json:2: the record is larger"):
        list(array('[1,\n"' + "a" * 1000, 10))


def test_what_is_written():
    exact = json.loads(json.dumps(VALUES), parse_float=Decimal)
    lines = [json.dumps(each, ensure_ascii=False) for each in VALUES]
    assert JsonLines().results(exact) == "".join(each + "\n" for each in lines)
    assert ["".join(_pieces(each)) for each in exact] == lines


def test_any_size_and_depth_is_written():
    deep = Decimal("1E-7")
    for _ in range(5000):
        deep = [deep]
    assert JsonLines().results([deep, 10**5000]) == f"{'[' * 5000}0.0000001{']' * 5000}\n1{'0' * 5000}\n"
    assert lines_of(Block(1, "1" + "0" * 5000), "a").values == [10**5000]
