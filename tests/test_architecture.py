"""Imports point one way, and heavy libraries are loaded only where they are needed.

Every import statement counts, also one inside a function or under `TYPE_CHECKING`.
"""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest
from support import command

ROOT = Path(__file__).parent.parent
# A part may import what stands in earlier layers.
LAYERS = [
    {"base"},
    {"core"},
    {"syntax", "checks", "interpreter", "native", "data"},
    {"lower"},
    {"prolog"},
    {"lambda_prolog"},
    {"pipeline"},
    {"why"},
    {"render"},
    {"laws"},
    {"python"},
    {"tools"},
    {"cli"},
    {"__init__", "__main__"},
]
HEIGHTS = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "fpl" else ("fpl", *parts)).removesuffix(".__init__")


MODULES = {
    module_name(path): path
    for folder in ("fpl", "checks", "interpreter")
    for path in sorted((ROOT / folder).rglob("*.py"))
}


def part_of(module):
    return "__init__" if module == "fpl" else module.split(".")[1]


def imports(source):
    """The modules that a source imports. `from a import b` imports `a.b` if that is a module, or else `a`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


@pytest.fixture(scope="module")
def graph():
    return {module: set(imports(path.read_text(encoding="utf-8"))) for module, path in MODULES.items()}


def test_local_and_typing_only_imports_count():
    source = "if TYPE_CHECKING:\n from fpl.core import sorts\ndef f():\n from fpl.base.cache import name"
    assert set(imports(source)) == {"fpl.core.sorts", "fpl.base.cache"}


def test_imports_point_down_the_layers(graph):
    upward = [
        f"{module} imports {other}"
        for module, imported in graph.items()
        for other in sorted(imported & MODULES.keys())
        if part_of(other) != part_of(module) and HEIGHTS[part_of(other)] >= HEIGHTS[part_of(module)]
    ]
    assert not upward, "\n".join(upward)


def test_no_modules_import_each_other_in_a_circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_only_the_renderers_use_rich(graph):
    users = {
        module for module, imported in graph.items() for each in imported if each.split(".")[0] == "rich"
    }
    assert set(map(part_of, users)) == {"render"}


def test_the_kernel_of_proofs_imports_only_the_core_forms(graph):
    kernel = {each for each in graph if each.startswith("fpl.laws.kernel")}
    imported = set().union(*map(graph.get, kernel)) - kernel
    outside = {each for each in imported if each.split(".")[0] not in sys.stdlib_module_names}
    assert {each for each in outside if not each.startswith("fpl.core")} == {"z3"}


ISFACT = str(ROOT / "examples/isfact.fpl")
HEAVY = {"z3", "lark", "logging", "rich", "typeguard", "prompt_toolkit", "pygls", "fpl.native", "fpl.prolog"}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (None, {"threading", "typing", "fpl.core"}),
        (["--version"], {"fpl.core"}),
        (["check", str(ROOT / "examples/primes.fpl")], set()),
        (["eval", ISFACT, "isfact(2, 4)"], set()),
    ],
    ids=["import", "version", "check", "eval"],
)
def test_a_short_run_loads_nothing_that_it_does_not_need(arguments, unwanted):
    command("check", ISFACT)  # this puts the parser's tables in the cache
    action = f"from fpl.cli.main import main; assert main({arguments!r}) == 0" if arguments else "import fpl"
    script = f"import sys; before = set(sys.modules); {action}; print(*sys.modules.keys() - before)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "fpl" in loaded
    assert not (HEAVY | unwanted) & set(loaded)
