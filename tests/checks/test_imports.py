import pytest
from support import command_here, evaluate

from fpl.pipeline import languages, loading
from fpl.pipeline.translation import translation


@pytest.fixture
def files(tmp_path):
    def write(**texts):
        for name, text in texts.items():
            path = tmp_path / f"{name.replace('__', '/')}.fpl"
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        return tmp_path / "main.fpl"

    return write


def constant(name, value):
    return f"{name}: -> INT\n{name} = {value}\n"


def test_own_names_hide_imported_ones_in_that_file_only(files):
    main = files(
        main='import "dir/near.fpl"\n' + constant("a", 1) + "+: INT x INT -> INT\nx + y = x * y",
        dir__near='import "far.fpl"\n' + constant("a", 2) + constant("b", "a + 10"),
        dir__far=constant("b", 3) + constant("c", 4),
    )
    assert evaluate(loading.load(main), "[a, b, c, 3 + 5]") == "[1, 12, 4, 15]"


def test_a_file_imported_twice_has_one_set_of_sorts(files):
    main = files(
        main='import "left.fpl"\nimport "right.fpl"',
        left='import "base.fpl"\nl: -> T\nl = t',
        right='import "./base.fpl"\nr: -> T\nr = t',
        base="data T = t",
    )
    assert evaluate(loading.load(main), "l == r") == "true"


def test_rival_names_are_an_error_only_where_they_are_used(files):
    imports = 'import "one.fpl"\nimport "two.fpl"\n'
    assert not languages.check(files(main=imports, one=constant("a", 1), two=constant("a", 2)))
    (found,) = languages.check(files(main=imports + constant("b", "a")))
    assert (found.code, found.span.line, len(found.labels)) == ("import", 4, 2)


def test_a_cycle(files):
    (found,) = languages.check(files(main='import "other.fpl"', other='import "main.fpl"'))
    assert found.message == "the imports form a cycle: main.fpl imports other.fpl imports main.fpl"


def test_every_missing_import_is_reported(files):
    found = languages.check(files(main='import "absent.fpl"\nimport "\\u{0}"\nimport main\nf: T -> T'))
    assert [(each.code, each.span.line) for each in found] == [("import", 1), ("import", 2), ("import", 3)]


def test_the_translation_can_be_saved_elsewhere(files):
    main = files(main='import "dir/near.fpl"\n' + constant("b", "a"), dir__near=constant("a", 2))
    assert evaluate(translation(loading.load(main)), "b") == "2"


def test_a_translation_that_is_written_to_a_file_keeps_its_laws_and_moves_with_its_imports(files, tmp_path):
    text = 'import "dir/near.fpl"\nlaw small: n < a -> n < 2\nlaw goal: a = 2\n'
    text += "pred p: INT\nlaw listed: not p(a)\n"
    main = files(main=text, dir__near=constant("a", 2))
    assert command_here("compile", main, "-o", tmp_path / "dir" / "near.fpl").returncode == 2
    assert command_here("compile", main, "-o", tmp_path / "dir" / "out.fpl").returncode == 0
    assert (tmp_path / "dir" / "out.fpl").read_text().startswith('import "near.fpl"\n')
    assert (tmp_path / "dir" / "out.fpl").read_text().splitlines()[-3:] == [
        "law small: n < a -> n < 2",
        "law goal: (a = 2)",
        "% The law listed has goals, and is left out.",
    ]


@pytest.mark.parametrize(
    ("value", "codes"), [("true", ["import", "sort"]), ("[true, perhaps_imported(1)]", ["import"])]
)
def test_a_missing_import_hides_only_what_may_depend_on_it(files, value, codes):
    main = files(main="import math\n" + constant("a", value))
    assert [each.code for each in languages.check(main)] == codes
