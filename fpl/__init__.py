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
    from fpl.base.errors import CheckError, EngineError, EvalError, FplError, LimitError, SortError
    from fpl.laws.verdicts import LawReport
    from fpl.python.explanations import Explanation
    from fpl.python.functions import Function
    from fpl.python.program import Program, load, loads
    from fpl.python.terms import Term, Variable

__all__ = [
    "CheckError",
    "Diagnostic",
    "EngineError",
    "EvalError",
    "Explanation",
    "FplError",
    "Function",
    "LawReport",
    "LimitError",
    "Program",
    "SortError",
    "Term",
    "Variable",
    "load",
    "loads",
]

# Where each name is defined. Classes give `fpl` as their module, so pickles hold no path that may change.
_HOMES = {
    "fpl.base.diagnostics": ("Diagnostic", "Label"),
    "fpl.base.errors": ("CheckError", "EngineError", "EvalError", "FplError", "LimitError", "SortError"),
    "fpl.base.source": ("Source", "Span"),
    "fpl.python.explanations": ("Explanation",),
    "fpl.laws.verdicts": ("LawReport",),
    "fpl.python.functions": ("Function", "_restored_function"),
    "fpl.python.program": ("Program", "_restored_program", "load", "loads"),
    "fpl.python.terms": ("Term", "Variable"),
}
# Other names of modules, which older pickles and programs use.
_ALIASES = {
    "fpl.api": "fpl.python.program",
    "fpl.core.diagnostics": "fpl.base.diagnostics",
    "fpl.core.errors": "fpl.base.errors",
    "fpl.core.source": "fpl.base.source",
    "fpl.drivers": "fpl.python",
    "fpl.drivers.embedding": "fpl.python",
    "fpl.drivers.embedding.terms": "fpl.python.terms",
}


class _Finder:
    """Finds the aliases and, in a clone, `fpl.checks` and `fpl.interpreter`, which are beside the package."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> "ModuleSpec | None":
        is_beside = name in ("fpl.checks", "fpl.interpreter")
        if not is_beside and name not in _ALIASES:
            return None
        from importlib.machinery import ModuleSpec, PathFinder

        if is_beside:
            return PathFinder.find_spec(name, [*__path__, os.path.dirname(__path__[0])])
        return ModuleSpec(name, self)  # type: ignore[arg-type]  # `importlib.abc.Loader` is slow to import

    def create_module(self, spec: "ModuleSpec") -> None:
        return None

    def exec_module(self, module: "Any") -> None:
        sys.modules[module.__name__] = _module(_ALIASES[module.__name__])


sys.meta_path.insert(0, _Finder())


def _module(name: str) -> "Any":
    __import__(name)
    return sys.modules[name]


def __getattr__(name: str) -> "Any":
    """The API is loaded on first use, so that the `fpl` command does not pay for it."""
    home = next((each for each, names in _HOMES.items() if name in names), None)
    if not home and f"fpl.{name}" not in _ALIASES:
        raise AttributeError(f"module 'fpl' has no attribute {name!r}")
    with _Busy():
        value = getattr(_module(home), name) if home else _module(f"fpl.{name}")
        for alias, module in _ALIASES.items():
            if module in sys.modules:
                _module(alias)  # this makes it an attribute of its package
        return globals().setdefault(name, value)


def __dir__() -> list[str]:
    return __all__
