"""pyproject.toml names every package and every kind of data file, so that a wheel is whole."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]


def source_files():
    """Each file with the package that it installs in. Caches and editors' files are left out."""
    for top, folder in SETTINGS["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            inside = path.relative_to(ROOT / folder)
            if path.is_file() and not any(
                part.startswith(".") or part.endswith("~") or part == "__pycache__" for part in inside.parts
            ):
                yield ".".join([top, *inside.parent.parts]), path


def test_the_listed_packages_are_the_folders_of_the_source():
    assert sorted(SETTINGS["packages"]) == sorted({package for package, _ in source_files()})


def test_every_data_file_fits_a_pattern():
    patterns = SETTINGS["package-data"]
    data = [(package, path) for package, path in source_files() if path.suffix != ".py"]
    assert ("fpl.syntax", ROOT / "fpl/syntax/fpl.lark") in data
    for package, path in data:
        assert any(path.match(each) for each in [*patterns["*"], *patterns.get(package, [])]), path


def test_a_python_started_in_the_clone_finds_the_whole_package():
    """The clone's `fpl/` hides an installed one. `-S` keeps an editable install from helping."""
    script = "from fpl import checks, interpreter; print(*checks.__path__, *interpreter.__path__, sep='|')"
    printed = subprocess.check_output([sys.executable, "-S", "-c", script], cwd=ROOT, text=True)
    assert [Path(each) for each in printed.strip().split("|")] == [ROOT / "checks", ROOT / "interpreter"]
