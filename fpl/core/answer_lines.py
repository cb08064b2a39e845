"""An answer to a query as one line, in whichever language its values are written."""

from collections.abc import Callable, Iterable, Mapping

from fpl.core.clauses import Term, Variable

# A value stands to the right of `=`, whose priority is 700.
VALUE_PRIORITY = 699


def bindings_line(texts: Iterable[tuple[str, str]]) -> str:
    """`A = 1, B = 2`, or `true` if there is nothing to show."""
    return ", ".join(f"{name} = {text}" for name, text in texts) or "true"


def answer_line(answer: Mapping[str, Term], text_of: Callable[[Term], str]) -> str:
    """A variable that is still free is left out."""
    return bindings_line(
        (name, text_of(value))
        for name, value in answer.items()
        if not (isinstance(value, Variable) and value.name == name)
    )
