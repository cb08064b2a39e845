"""FPL: a sorted, lazy, deterministic language of functions and relations.

>>> import fpl
>>> fpl.loads("double: INT -> INT\\ndouble(n) = n + n").call("double", 21)
42
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fpl.core.diagnostics import Diagnostic
from fpl.core.errors import CheckError, EvalError, FplError, LimitError, SortError

if TYPE_CHECKING:
    from fpl.api import Program, load, loads
    from fpl.drivers.embedding.terms import Term, Variable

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


def __getattr__(name: str) -> Any:
    """The API is loaded on first use, so that the `fpl` command does not pay for it."""
    if name not in __all__:
        raise AttributeError(f"module 'fpl' has no attribute {name!r}")
    home = "fpl.drivers.embedding.terms" if name in ("Term", "Variable") else "fpl.api"
    return globals().setdefault(name, getattr(import_module(home), name))


def __dir__() -> list[str]:
    return __all__
