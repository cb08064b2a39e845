"""The languages, by the suffixes of their files. Each is imported only when a file needs it."""

import os
from importlib import import_module
from pathlib import Path

from fpl.base.diagnostics import Diagnostic
from fpl.base.errors import CheckError, FplError
from fpl.base.files import read_source
from fpl.pipeline import loading
from fpl.pipeline.languages.interface import Language
from fpl.pipeline.loaded import Loaded

LANGUAGES = {
    ".fpl": ("equations", "Fpl"),
    ".rec": ("equations", "Rec"),
    ".pl": ("prolog", "Prolog"),
    **dict.fromkeys((".elpi", ".mod", ".sig"), ("lambda_prolog", "LambdaProlog")),
}


def language_of(path: str | os.PathLike[str], default: str = ".fpl") -> type[Language]:
    """By the suffix, in either case. A name that does not tell is taken to end in the `default`."""
    module, name = LANGUAGES.get(Path(path).suffix.lower(), LANGUAGES[default])
    language: type[Language] = getattr(import_module(f"{__name__}.{module}"), name)
    return language


def load_equations(path: str) -> Loaded:
    """For a command that evaluates. Raises `CheckError`, or `FplError` for a file of clauses."""
    if not (language := language_of(path)).has_equations:
        raise FplError(f"{path} holds {language.name} clauses, not equations: use `fpl query`")
    return loading.load(path)


def check(path: str | os.PathLike[str]) -> list[Diagnostic]:
    """All that there is to say about a file, in the order of its text."""
    try:
        return language_of(path).check(read_source(Path(path)), Path(path))
    except CheckError as fault:
        return fault.diagnostics
