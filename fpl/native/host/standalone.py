"""What `fpl build` links into an executable in place of a parent: its goals, and the text of each failure."""

from collections.abc import Callable, Sequence

from fpl.base.errors import EvalError
from fpl.core.flat.program import Goal, Program
from fpl.native.codegen import sources
from fpl.native.codegen.arrays import word_array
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
    request = memoryview(encode(program, goals, 0, Form(numerals))).cast("Q")
    return _unit(sources.standalone(), "own_request", request, program, goals, draw)


def standalone_lines_text(
    program: Program, call: Goal, table: Sequence[int], draw: Callable[[EvalError], str]
) -> str:
    """The same for a `call` of a function on each line of JSON. `table` is from `shape_words`."""
    return _unit(sources.standalone(reads_json=True), "own_table", table, program, [call], draw)


def _unit(
    source: str,
    name: str,
    words: Sequence[int],
    program: Program,
    goals: Sequence[Goal],
    draw: Callable[[EvalError], str],
) -> str:
    def marked(text: str) -> str:
        return string_literal(text.replace(_VALUE, _VALUE_MARK))

    rows = (words[start : start + _WORDS_PER_LINE] for start in range(0, len(words), _WORDS_PER_LINE))
    messages = (
        f"    {{{site}u, {marked(draw(failure))}, {marked(str(failure))}}},"
        for site, failure in possible_failures(program, goals, _VALUE)
    )
    return "\n".join(
        [
            source,
            f"const Word {name}[] = {{",
            *(f"    {', '.join(map(hex, row))}," for row in rows),
            "};\n",
            "const Message messages[] = {",
            *messages,
            "    {0, NULL, NULL},",
            "};\n",
        ]
    )


def facts_text(facts: bytes) -> str:
    """What follows that unit, to give it the facts of `pipeline/native_facts.py`."""
    if not facts:
        return ""
    giving = "__attribute__((constructor)) static void give_facts(void) { host.facts = own_facts; }\n"
    return word_array("static const Word own_facts", memoryview(facts).cast("Q")) + giving
