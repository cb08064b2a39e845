"""What is past a limit is refused at its place, in every language."""

import pytest

from fpl.base.files import DEEPEST_BRACKET, LONGEST_NUMERAL, decoded_source
from fpl.pipeline import languages


@pytest.mark.parametrize("suffix", [".fpl", ".pl", ".elpi", ".rec"])
def test_a_numeral_that_is_too_long(tmp_path, suffix):
    path = tmp_path / f"long{suffix}"
    path.write_text("f(" + "7" * 10_000_000 + ")")
    [fault] = languages.check(path)
    assert (fault.message, fault.span.start) == ("a numeral may have at most 1,000,000 digits", 2)


def test_brackets_that_nest_too_deeply(tmp_path):
    path = tmp_path / "deep.fpl"
    path.write_text("f = " + "[" * 3_000_000 + "]" * 3_000_000)
    [fault] = languages.check(path)
    assert fault.message == "brackets may nest at most 1,000,000 deep"
    assert fault.span.start == len("f = ") + DEEPEST_BRACKET


def test_the_limits_themselves_are_allowed():
    text = "(" * DEEPEST_BRACKET + "7" * LONGEST_NUMERAL + ")()"
    assert decoded_source("most.fpl", text.encode()).text == text


def test_a_pattern_that_is_too_large(tmp_path):
    path = tmp_path / "pattern.fpl"
    path.write_text(f"f: LIST(INT) -> INT\nf([{'_, ' * 20_000}last]) = last\n")
    [fault] = languages.check(path)
    assert fault.message == "the patterns and guards of an equation may make at most 20,000 tests"


def test_a_file_that_is_too_large(tmp_path):
    path = tmp_path / "large.fpl"
    with path.open("wb") as file:
        file.truncate(65 << 20)
    [fault] = languages.check(path)
    assert fault.message.endswith("it is larger than 64 MB")
