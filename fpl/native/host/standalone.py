"""What `fpl build` links into an executable in place of a parent: its goals, and the text of each failure."""

from collections.abc import Callable, Sequence

from fpl.base.errors import EvalError
from fpl.core.flat.program import Goal, Program
from fpl.native.codegen import sources
from fpl.native.codegen.spelling import string_literal
from fpl.native.host.failures import possible_failures
from fpl.native.host.goals import Form, encode
from fpl.native.host.known_calls import with_known_calls

# What stands for a value while a message is drawn, and then in `runtime/standalone.h`.
_VALUE, _VALUE_MARK = "\U0010fffdvalue\U0010fffd", "\1"
_WORDS_PER_LINE = 10


def standalone_text(
    program: Program, goals: Sequence[Goal], numerals: bool, draw: Callable[[EvalError], str]
) -> str:
    """A translation unit of C. `draw` gives all that is to be said of a failure."""
    program, goals = with_known_calls(program, goals)
    words = memoryview(encode(program, goals, 0, Form(numerals))).cast("Q")
    rows = (words[start : start + _WORDS_PER_LINE] for start in range(0, len(words), _WORDS_PER_LINE))
    messages = (
        f"    {{{site}u, {string_literal(draw(failure).replace(_VALUE, _VALUE_MARK))}}},"
        for site, failure in possible_failures(program, goals, _VALUE)
    )
    return "\n".join(
        [
            sources.standalone(),
            "const Word own_request[] = {",
            *(f"    {', '.join(map(hex, row))}," for row in rows),
            "};\n",
            "const Message messages[] = {",
            *messages,
            "    {0, NULL},",
            "};\n",
        ]
    )
