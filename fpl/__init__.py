"""FPL: a sorted, lazy, deterministic language of functions and relations.

>>> import fpl
>>> fpl.loads("double: INT -> INT\\ndouble(n) = n + n").call("double", 21)
42
"""

import os
import sys

from fpl.base.forking import Busy as _Busy

TYPE_CHECKING = False  # see `fpl.cli.main`
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from typing import Any

    from fpl.base.diagnostics import Diagnostic
    from fpl.base.errors import CheckError, EvalError, FplError, LimitError, SortError
    from fpl.python.program import Program, load, loads
    from fpl.python.terms import Term, Variable

__all__ = [
    "CheckError",
    "Diagnostic",
    "EvalError",
    "FplError",
    "LimitError",
    "Program",
    "SortError",
    "Term",
    "Variable",
    "load",
    "loads",
]

_PARENT = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


class _CloneFinder:
    """In a clone, `fpl.checks` and `fpl.interpreter` are the folders beside this package."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        if name not in ("fpl.checks", "fpl.interpreter"):
            return None
        from importlib.machinery import PathFinder

        return PathFinder.find_spec(name, [_PARENT])


if not os.path.isdir(os.path.join(os.path.dirname(__file__), "checks")):
    sys.meta_path.insert(0, _CloneFinder())


def __getattr__(name: str) -> "Any":
    """The API is loaded on first use, so that the `fpl` command does not pay for it."""
    from importlib import import_module

    if name not in __all__:
        raise AttributeError(f"module 'fpl' has no attribute {name!r}")
    terms = "fpl.python.terms"
    homes = {"Term": terms, "Variable": terms, "Diagnostic": "fpl.base.diagnostics"}
    home = homes.get(name, "fpl.base.errors" if name.endswith("Error") else "fpl.python.program")
    with _Busy():
        return globals().setdefault(name, getattr(import_module(home), name))


def __dir__() -> list[str]:
    return __all__
