"""Formats a file in place, keeping all about it but its blanks."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from fpl.base.errors import FplError
from fpl.base.files import decoded_source, encoding_of, read_data
from fpl.tools.formatter.layout import formatted


def has_fpl_name(path: Path) -> bool:
    """Text of other languages can pass for FPL, so only these files are ever rewritten."""
    return path.suffix.lower() in (".fpl", "")


def formatted_data(name: str, data: bytes) -> bytes:
    """With the same encoding and marks, and the commonest line ending. Raises `CheckError`."""
    source = decoded_source(name, data)
    text = formatted(source)
    if text == source.text:
        return data
    mark, encoding = encoding_of(data)
    written = data.removeprefix(mark).decode(encoding)
    ending = "\x1a" if written.endswith("\x1a") else ""
    return mark + (text.replace("\n", line_ending(written)) + ending).encode(encoding)


def line_ending(text: str) -> str:
    pairs = text.count("\r\n")
    counts = {"\n": text.count("\n") - pairs, "\r\n": pairs, "\r": text.count("\r") - pairs}
    return max(counts, key=counts.__getitem__)


def format_file(path: Path, write: bool) -> bool:
    """Whether the file was not in canonical form. After an `FplError` it is as it was."""
    if not has_fpl_name(path):
        raise FplError(f"{path} is not an FPL file (its name does not end in .fpl), so it is left alone")
    before = read_data(path)
    after = formatted_data(str(path), before)
    if write and after != before:
        try:
            _replace(path, before, after)
        except OSError as fault:
            raise FplError(f"cannot write {path}: {(fault.strerror or str(fault)).lower()}") from None
    return after != before


def _replace(path: Path, before: bytes, after: bytes) -> None:
    """A reader sees the old text or the new, whenever this is stopped. A symbolic link is followed."""
    target = path.resolve()
    status = target.stat()
    if not target.is_file():
        raise FplError(f"cannot write {path}: it is not an ordinary file")
    if not (os.access(target, os.W_OK) and status.st_mode & 0o222):
        raise FplError(f"cannot write {path}: it is read-only")
    descriptor, temporary = tempfile.mkstemp(prefix=".fpl-fmt-", dir=target.parent)
    try:
        with open(descriptor, "wb") as file:
            file.write(after)
            file.flush()
            os.fsync(descriptor)
        if hasattr(os, "chown"):
            with suppress(OSError):  # only the superuser can give a file away
                os.chown(temporary, status.st_uid, status.st_gid)
        shutil.copymode(target, temporary)
        if target.read_bytes() != before:
            raise FplError(f"{path} was changed while it was being formatted, so it is left alone")
        os.replace(temporary, target)
    finally:
        Path(temporary).unlink(missing_ok=True)
