"""`-o` never writes over a file that the run has read."""

import os
from pathlib import Path

import pytest

from fpl.cli.main import main
from fpl.pipeline import loading

FPL = {"main.fpl": 'import "middle.fpl"', "middle.fpl": 'import "deep.fpl"', "deep.fpl": "data A = a"}
REC = {
    "main.rec": "REC-SPEC Main : Deep\nSORTS\nCONS\nOPNS\nVARS\nRULES\nEVAL\n a\nEND-SPEC\n",
    "deep.rec": "REC-SPEC Deep\nSORTS\n A\nCONS\n a : -> A\nOPNS\nVARS\nRULES\nEND-SPEC\n",
}
LAMBDA_PROLOG = {
    "main.mod": "module main.\naccumulate deep.\n",
    "main.sig": "sig main.\n",
    "deep.mod": "module deep.\np.\n",
    "deep.sig": "sig deep.\ntype p o.\n",
}
RUNS = [
    (FPL, ["compile", "main.fpl"]),
    (FPL, ["trace", "main.fpl", "1"]),
    (FPL, ["build", "main.fpl", "1"]),
    (REC, ["compile", "main.rec"]),
    (REC, ["trace", "main.rec"]),
    (REC, ["build", "main.rec"]),
    (LAMBDA_PROLOG, ["compile", "main.mod"]),
    ({"main.pl": "p(a).\n"}, ["compile", "main.pl"]),
    ({"main.pl": "p(a).\n"}, ["compile", "main.pl", "--mode", "p(-)"]),
]


@pytest.mark.parametrize(("files", "arguments"), RUNS)
def test_by_any_name(files, arguments, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for name, text in files.items():
        Path(name).write_text(text)
    for name, text in files.items():
        os.symlink(name, f"soft-{name}.out")
        os.link(name, f"hard-{name}.out")
        for output in (name, f"soft-{name}.out", f"hard-{name}.out", f"missing/../{name}"):
            assert main([*arguments, "-o", output]) == 2
            assert "would overwrite" in capfd.readouterr().err
            assert Path(name).read_text() == text


def test_the_library(tmp_path, capfd):
    (tmp_path / "main.fpl").write_text("data A = a")
    for name in ("prelude.fpl", "lists.fpl"):
        (tmp_path / name).symlink_to(loading.LIBRARY / name)
        # Were it not refused, the missing compiler would still spare the library.
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("CC", "no-such-compiler")
            assert main(["build", str(tmp_path / "main.fpl"), "a", "-o", str(tmp_path / name)]) == 2
        assert "would overwrite" in capfd.readouterr().err


def test_a_file_that_only_an_earlier_run_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("one.fpl").write_text("data A = a")
    Path("two.fpl").write_text("data B = b")
    assert main(["check", "two.fpl"]) == 0
    assert main(["compile", "one.fpl", "-o", "two.fpl"]) == 0
    assert "data A" in Path("two.fpl").read_text()
