"""examples/access_policy.fpl against a search of the same files in Python."""

import csv
from pathlib import Path

from support import command_here

import fpl

FOLDER = Path(__file__).parents[2] / "examples" / "access_policy"
PATH = FOLDER.with_suffix(".fpl")
FILES = {"inside": FOLDER / "groups.csv", "parent": FOLDER / "folders.csv", "grant": FOLDER / "grants.csv"}
OPTIONS = [f"--facts={name}={path}" for name, path in FILES.items()]
INSIDE, PARENT, GRANT = (list(csv.reader(each.read_text().splitlines()))[1:] for each in FILES.values())


def below(top, pairs):
    found = set()
    while more := {lower for lower, upper in pairs if upper in {top, *found}} - found:
        found |= more
    return found


def test_every_right():
    rights = {
        (user, action, item)
        for group, action, place in GRANT
        for user in below(group, INSIDE)
        for item in {place, *below(place, PARENT)}
    }
    program = fpl.load(PATH, facts=FILES, engine="interpreter")
    assert [tuple(each.values()) for each in program.query("allowed(u, a, i)")] == sorted(rights)
    assert not program.function("allowed")("dee", "read", "payroll")
    assert program.eval("circular_groups") == ["on-call", "platform", "security"]


def test_its_laws_hold():
    result = command_here("test", PATH, *OPTIONS)
    assert result.stdout.count("no counter-example") == 2
