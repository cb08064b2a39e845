"""Imports point one way, and heavy libraries are loaded only where they are needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# A part may import what stands in later layers. The drivers are one part with the pipeline.
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"tools"},
    {"render", "api"},
    {"pipeline", "drivers"},
    {"syntax", "checks", "logic", "native", "interpreter"},
    {"core"},
]
DEPTHS = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
MODULES = sorted(
    path for folder in ("fpl", "checks", "interpreter") for path in (ROOT / folder).rglob("*.py")
)


def part_of(path):
    first, *rest = path.relative_to(ROOT).with_suffix("").parts
    return rest[0] if first == "fpl" else first


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_one_way(path):
    part = part_of(path)
    for names in imports(path):
        if names[0] == "fpl" and names[1] != part and {names[1], part} != {"pipeline", "drivers"}:
            assert DEPTHS[names[1]] > DEPTHS[part], ".".join(names)
        assert names[0] != "rich" or part == "render"


def test_a_plain_evaluation_loads_nothing_that_it_does_not_need():
    script = "import sys; from fpl.cli.main import main;"
    script += "main(['eval', sys.argv[1], 'isfact(2, 4)']); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script, ROOT / "examples/isfact.fpl"], text=True)
    assert printed.startswith("true\n")
    assert not {"rich", "typeguard", "prompt_toolkit", "pygls", "fpl.native", "fpl.prolog"} & set(
        printed.split()
    )
