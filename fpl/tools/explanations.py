"""The page of each diagnostic code. The pages are the tables of the `.toml` files in `pages/`."""

import re
import textwrap
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError


class Page(NamedTuple):
    """`command` gives the code when `file` holds `faulty`, and it or `mended_command` none with `mended`.

    `given` has the other files that both need.
    """

    code: str
    summary: str
    rule: str
    reason: str
    faulty: str
    mended: str
    file: str = "example.fpl"
    command: str = ""
    mended_command: str = ""
    given: Mapping[str, str] = {}

    def commands(self) -> tuple[str, str]:
        first = self.command or f"fpl check {self.file}"
        return first, self.mended_command or first

    def text(self) -> str:
        parts = [
            f"{self.code}: {self.summary}",
            _filled(f"Rule: {self.rule}"),
            _filled(f"Why: {self.reason}"),
        ]
        for name, content in self.given.items():
            parts += f"Given {name}:", _indented(content)
        for title, content, command in zip(
            ("Faulty", "Mended"), (self.faulty, self.mended), self.commands(), strict=True
        ):
            parts += f"{title} {self.file}:", _indented(content), _indented(f"$ {command}")
        return "\n\n".join(parts) + "\n"


def pages() -> dict[str, Page]:
    return {
        code: Page(code, **fields)
        for path in sorted(Path(__file__).with_name("pages").glob("*.toml"))
        for code, fields in tomllib.loads(path.read_text(encoding="utf-8")).items()
    }


def listing() -> str:
    return "".join(f"{code:16} {page.summary}\n" for code, page in pages().items())


def page_for(wanted: str) -> Page:
    """The code may be written as a diagnostic has it, `error[sort]`. Raises `FplError`."""
    known = {code.lower(): page for code, page in pages().items()}
    code = re.sub(r"^\w*\[(.*)\]:?$", r"\1", wanted.strip()).lower()
    if code in known:
        return known[code]
    near = [each for each in known if code and (each.startswith(code) or each.endswith(f"-{code}"))]
    names = " or ".join(f"`{known[each].code}`" for each in near or [closest(code, known, 0.6) or ""] if each)
    hint = f"did you mean {names}?" if names else "`fpl explain` lists the codes"
    raise FplError(f"there is no code `{wanted}`; {hint}")


def _filled(text: str) -> str:
    return textwrap.fill(text, 88, break_on_hyphens=False)


def _indented(text: str) -> str:
    return textwrap.indent(text.rstrip("\n"), "    ")
