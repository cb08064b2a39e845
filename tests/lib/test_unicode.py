"""Text beyond ASCII, against Python's own."""

import random
import re
import unicodedata

import pytest
from support import ENGINES, evaluate, load, needs_compiler

from fpl.core.literals import quoted

TEXT = """
import strings

% What each function does with one character, and what that does to a sigma beside it.
probe: CHAR -> LIST(STRING)
probe(c) = [to_upper([c]), to_lower([c, 'Σ']), to_lower(['A', c, 'Σ']), to_lower(['A', 'Σ', c]), trim([c])]

unusual: INT x INT -> LIST(LIST(STRING))
unusual(low, high) = [[[chr(n)] | probe(chr(n))] for between(low, high, n), not is_plain(chr(n))]

is_plain: CHAR -> BOOL
is_plain(c) = probe(c) == [[c], [c, 'σ'], ['a', c, 'σ'], ['a', 'ς', c], [c]]
"""


def listed(texts):
    return f"[{', '.join(map(quoted, texts))}]"


@pytest.fixture(scope="module")
def program():
    return load(TEXT)


@needs_compiler
@pytest.mark.skipif(unicodedata.unidata_version != "14.0.0", reason="this Python has another Unicode")
def test_every_character(program):
    expected = []
    for c in map(chr, [*range(0xD800), *range(0xE000, 0x110000)]):
        probe = [c.upper(), f"{c}Σ".lower(), f"A{c}Σ".lower(), f"AΣ{c}".lower(), c.strip()]
        if probe != [c, f"{c}σ", f"a{c}σ", f"aς{c}", c]:
            expected.append(listed([c, *probe]))
    found = evaluate(program, "unusual(0, 55295) ++ unusual(57344, 1114111)", "native")
    assert found[1:-1].split("], [") == ", ".join(expected).split("], [")


@pytest.mark.parametrize("engine", ENGINES)
def test_texts(program, engine):
    choices = random.Random(0).choices
    letters = "ΣΣΣaZ.'\u0301ʰßİǅᾀﬃĀāЖж𐐀字 \t\x1c\x85\xa0\u2003\u200b\u3000\r\r\n\n"
    calls, expected = [], []
    for _ in range(100):
        text = "".join(choices(letters, k=7))
        calls.append("[to_upper({0}), to_lower({0}), trim({0})], words({0}), lines({0})".format(quoted(text)))
        lines = re.split("\r?\n", text)
        results = [text.upper(), text.lower(), text.strip()], text.split(), lines if lines[-1] else lines[:-1]
        expected += map(listed, results)
    assert evaluate(program, f"[{', '.join(calls)}]", engine) == f"[{', '.join(expected)}]"


def test_texts_without_end(program):
    endless = 'cycle("ßΣ \\r\\n")'
    goal = f"[take(4, to_upper({endless})), take(3, to_lower({endless})), head(lines({endless}))]"
    assert evaluate(program, goal, steps=100_000) == '["SSΣ ", "ßς ", "ßΣ "]'
