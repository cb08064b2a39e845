"""The `--mode` and `--to` of `fpl compile`, for the languages that become equations."""

import re
from collections.abc import Sequence
from pathlib import Path

from fpl.base.diagnostics import error, suggestion
from fpl.base.errors import CheckError
from fpl.base.source import Source, Span
from fpl.core.clauses import Indicator
from fpl.core.sorts import Function
from fpl.pipeline.loaded import Extension
from fpl.pipeline.translation import generated_definitions, stage_text, translation

ONLY_PROLOG = "--to definite takes a Prolog file (.pl), and no --mode"
_MODE = re.compile(r"\s*'?(.+?)'?\s*(?:\(\s*([-+](?:\s*,\s*[-+])*)\s*\))?\s*")


def target_text(
    extension: Extension, entries: list[Function], target: str | None, folder: Path | None
) -> str:
    loaded = extension.loaded
    if target in ("resolved", "sorted"):
        return stage_text(loaded.stages.resolved if target == "resolved" else loaded.stages.inferred)
    if target in ("fpl", None):
        return translation(loaded, extension, entries, folder)
    generated = generated_definitions(loaded, extension, entries)
    if target == "core":
        from fpl.syntax.core_printer import core_text

        return core_text([*loaded.own_definitions, *generated])
    from fpl.native.codegen.emit import emit_c

    return emit_c(extension.program)


def entry_point(text: str, known: Sequence[Indicator]) -> tuple[Indicator, str, Span]:
    """The predicate that a `--mode` names, and its mode in the compiler's letters."""
    span = Span(Source("--mode", text), 0, len(text))
    match = _MODE.fullmatch(text)
    if not match or "(" in match[1]:
        raise CheckError(
            [error("syntax", span, "expected a name, and + or - for each argument: `qsort(+,-)`")]
        )
    mode = "".join("i" if sign == "+" else "o" for sign in match[2] or "" if sign in "+-")
    indicator = Indicator(match[1], len(mode))
    if indicator not in known:
        hint = suggestion(str(indicator), map(str, known))
        raise CheckError([error("undeclared", span, f"there is no predicate `{indicator}`", hint=hint)])
    return indicator, mode, span
