"""Saved proofs: those of the library and the examples, the format, and files that are stale or damaged."""

import json
from pathlib import Path
from random import Random

import pytest

import fpl
from fpl.laws.saved.library import LAWS

EXAMPLES = Path(__file__).parents[2] / "examples"
SAMPLE = Path(__file__).with_name("saved") / "sample.fpl"
PROOFS = SAMPLE.with_suffix(".json")
ADVICE = "run scripts/save_proofs"
# The laws of the examples that have proofs. The rest are beyond the search, or speak of tables.
PROVED_EXAMPLES = {
    "laws": ["adding_twice", "keeps_order", "loses_nothing", "never_longer"],
    "tax": ["earning_more_never_leaves_less", "instalments_add_up", "the_share_is_a_share"],
}


def verdicts(program, *laws, **options):
    return {each.law: each.verdict for each in program.prove(*laws, effort=60, **options)}


@pytest.mark.parametrize("path", sorted(LAWS.glob("*.fpl")), ids=lambda path: path.stem)
def test_the_laws_of_the_library_are_proved(path):
    assert set(verdicts(fpl.load(path), replay=path.with_suffix(".json")).values()) == {"PROVED"}, ADVICE


@pytest.mark.parametrize("name", PROVED_EXAMPLES)
def test_the_laws_of_the_examples_are_proved(name):
    program, proofs = fpl.load(EXAMPLES / f"{name}.fpl"), EXAMPLES / "proofs" / f"{name}.json"
    assert set(verdicts(program, *PROVED_EXAMPLES[name], replay=proofs).values()) == {"PROVED"}, ADVICE


def test_files_of_the_first_format_are_read():
    assert list(verdicts(fpl.load(SAMPLE), replay=PROOFS).values()) == ["PROVED"] * 7


def test_a_change_refuses_only_the_proofs_that_rest_on_it():
    text = "% moved\n\n" + SAMPLE.read_text(encoding="utf-8").replace("triangle(0) = 0", "triangle(0) = 1")
    found = fpl.loads(text + "law new: 1 < 2\n").prove(replay=PROOFS, effort=60)
    assert {each.law: each.details[0].split()[-1] for each in found if each.verdict != "PROVED"} == {
        "gauss": "--save",
        "new": "it",
    }


def test_what_is_replayed_can_be_saved_again(tmp_path):
    program, file = fpl.load(SAMPLE), tmp_path / "fewer.json"
    program.prove("joined", replay=PROOFS, save=file, effort=60)
    assert [law for law, verdict in verdicts(program, replay=file).items() if verdict == "PROVED"] == [
        "joined"
    ]


def test_a_file_that_only_says_that_a_law_holds_proves_nothing(tmp_path):
    whole = json.loads(PROOFS.read_bytes())
    whole["entries"] = [each for each in whole["entries"] if each[0] != "theorem"]
    (file := tmp_path / "bare.json").write_text(json.dumps(whole))
    assert set(verdicts(fpl.load(SAMPLE), replay=file).values()) == {"OPEN"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not JSON"),
        (PROOFS.read_bytes()[:500], "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[]", "not a file that `fpl prove --save` wrote"),
        (b'{"format": "fpl proofs", "version": 2}', "format 2"),
        (b'{"format": "fpl proofs", "version": 1}', 'damaged, in "symbols"'),
        (PROOFS.read_bytes().replace(b'"unfold"', b'"trust"'), 'damaged, in item 0 of "entries"'),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_an_error(tmp_path, content, words):
    (file := tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(fpl.FplError, match=words):
        fpl.load(SAMPLE).prove(replay=file)


def test_no_damage_proves_a_false_law_or_crashes(tmp_path):
    random, file, errors = Random(1), tmp_path / "bad.json", 0
    program = fpl.loads(SAMPLE.read_text(encoding="utf-8").replace("count(xs) >= 0", "count(xs) > 0"))
    for _ in range(25):
        whole = json.loads(PROOFS.read_bytes())
        for _ in range(3):
            part = whole[random.choice(["symbols", "sorts", "terms", "entries"])]
            while isinstance(inner := part[place := random.randrange(len(part))], list) and inner:
                part = inner
            part[place] = random.choice(
                [0, 1, 2, 3, 5, 8, 13] * 3 + [-1, 10**30, True, None, "", [], {}, 0.5]
            )
        file.write_text(json.dumps(whole))
        try:
            assert verdicts(program, "natural", replay=file) == {"natural": "OPEN"}
        except fpl.FplError:
            errors += 1
    assert 0 < errors < 25
