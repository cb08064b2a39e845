"""What the prompt can say for `:list`."""

from fpl.base.diagnostics import closest
from fpl.base.errors import FplError
from fpl.tools.prompt.session import Session


def typed_text(session: Session) -> list[str]:
    """The typed definitions as they would stand in a file."""
    lines = []
    for each in session.state.typed:
        if each in session.state.aside:
            lines += [f"% set aside: {line}" for line in each.span.text.split("\n")]
        elif each.part == "clauses":
            lines.append(each.span.text + ".")
        else:
            lines.append(each.span.text + "  % no equations yet" * (each in session.state.waiting))
    return lines


def definition_text(session: Session, name: str) -> list[str]:
    if (lines := session.program.definition(name)) is None:
        near = closest(name, session.program.names())
        raise FplError(f"`{name}` is not defined" + (f"; did you mean `{near}`?" if near else ""))
    return lines
