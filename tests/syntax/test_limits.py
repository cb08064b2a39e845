"""What is past a limit is refused at its place, in every language."""

import pytest

from fpl import pipeline
from fpl.syntax.files import DEEPEST_BRACKET, LONGEST_NUMERAL, decoded_source


@pytest.mark.parametrize("suffix", [".fpl", ".pl", ".elpi", ".rec"])
def test_a_numeral_that_is_too_long(tmp_path, suffix):
    path = tmp_path / f"long{suffix}"
    path.write_text("f(" + "7" * 10_000_000 + ")")
    [fault] = pipeline.check(path)
    assert (fault.message, fault.span.start) == ("a numeral may have at most 1,000,000 digits", 2)


def test_brackets_that_nest_too_deeply(tmp_path):
    path = tmp_path / "deep.fpl"
    path.write_text("f = " + "[" * 3_000_000 + "]" * 3_000_000)
    [fault] = pipeline.check(path)
    assert fault.message == "brackets may nest at most 1,000,000 deep"
    assert fault.span.start == len("f = ") + DEEPEST_BRACKET


def test_the_limits_themselves_are_allowed():
    text = "(" * DEEPEST_BRACKET + "7" * LONGEST_NUMERAL + ")()"
    assert decoded_source("most.fpl", text.encode()).text == text
