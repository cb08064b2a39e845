"""`Program.prove`."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from fpl.base.errors import FplError
from fpl.base.files import read_data
from fpl.base.limits import Limits
from fpl.laws.proving import Proving, chosen_laws
from fpl.laws.session import Session
from fpl.laws.verdicts import LawReport
from fpl.pipeline import loading
from fpl.pipeline.loaded import Loaded

File = str | os.PathLike[str]


def prove(
    loaded: Loaded,
    names: Sequence[str],
    effort: float,
    save: File | None,
    replay: File | None,
    limits: Limits,
) -> list[LawReport]:
    """The program is checked anew, so that neither earlier queries nor other threads bear on the proofs."""
    if not (isinstance(effort, int | float) and 0 < effort < 1e18):
        raise FplError(f"effort must be a number above 0, not {effort!r}")
    source = loaded.module.source
    for file in (*loaded.sources(), source.name, *loaded.imported, replay) if save is not None else ():
        with suppress(OSError, ValueError):
            if file and save and os.path.samefile(file, save):
                raise FplError(f"saving to {save} would overwrite a file that is read")
    loaded = loading.loads(source.text, source.name, loaded.imported)
    laws, proving = chosen_laws(loaded, names or None), Proving(Session(loaded, limits, effort))
    if replay is None:
        reports = list(proving.reports(laws))
    else:
        reports = list(proving.replayed(laws, read_data(Path(replay)), os.fspath(replay)))
    if save is not None:
        try:
            Path(save).write_text(proving.saved(), encoding="utf-8")
        except OSError as fault:
            raise FplError(f"cannot write {save}: {fault.strerror}") from None
    return reports
