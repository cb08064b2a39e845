"""Runs the LALR tables that lark makes of `fpl.lark`.

The tables are kept in the cache as plain data, because importing lark would take a third of a short run.
"""

import marshal
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from fpl.base.cache import cached_bytes
from fpl.syntax.builder import Builder
from fpl.syntax.tokens import Token

# A rule's name, its length, its method in `Builder`, whether a lone child stands for it, and its children.
# A child is a position and whether it is a list to splice in, or `None` for an absent `[part]`.
_Production = tuple[str, int, str, bool, list[tuple[int, bool] | None]]
# For each state and symbol, the next state or what to reduce. For each start, the first and the last state.
_Tables = tuple[dict[int, dict[str, int | _Production]], dict[str, tuple[int, int]]]

END = "$END"
_STARTS = ["statement", "goal", "query"]
_FORMAT = 1  # of `_Tables`
_BUILDER = Builder()


class Parser:
    """Takes tokens one by one. After `END`, the result is the last of `values`."""

    def __init__(self, start: str) -> None:
        self._actions, starts = _tables()
        first, self._last = starts[start]
        self._states = [first]
        self.values: list[Any] = []

    def feed(self, token: Token) -> bool:
        """Whether the token fits here. If not, the parser is spent."""
        return self._advance(self._states, token.type, token)

    def accepted(self) -> set[str]:
        """The terminals that could come next."""
        kinds = filter(str.isupper, self._actions[self._states[-1]])
        return {kind for kind in kinds if self._advance(self._states.copy(), kind, None)}

    def _advance(self, states: list[int], kind: str, token: Token | None) -> bool:
        """Without a token it is a trial, and nothing is built."""
        actions, values = self._actions, self.values
        while isinstance(action := actions[states[-1]].get(kind), tuple):
            del states[len(states) - action[1] :]
            states.append(actions[states[-1]][action[0]])  # type: ignore[arg-type]  # a rule is shifted
            if token:
                first = len(values) - action[1]
                values[first:] = [_built(action, values[first:])]
            if kind == END and states[-1] == self._last:
                return True
        if action is not None and token:
            states.append(action)
            values.append(token)
        return action is not None


def _built(production: _Production, parts: list[Any]) -> Any:
    name, _, method, may_vanish, places = production
    children: list[Any] = []
    for place in places:
        if place is None or not place[1]:
            children.append(place and parts[place[0]])
        elif children:
            children += parts[place[0]]
        else:
            children = parts[place[0]]  # a copy would make a long repetition quadratic
    if may_vanish and len(children) == 1:
        return children[0]
    return children if name[0] == "_" else getattr(_BUILDER, method)(children)


@cache
def _tables() -> _Tables:
    grammar = Path(__file__).with_name("fpl.lark").read_text(encoding="utf-8")
    key = ascii([grammar, _STARTS, _FORMAT, marshal.version])
    tables: _Tables = marshal.loads(cached_bytes("parser", key, lambda: marshal.dumps(_made(grammar))))
    return tables


def _made(grammar: str) -> _Tables:
    import lark

    parser = lark.Lark(grammar, parser="lalr", lexer="basic", start=_STARTS)
    table: Any = parser.parse_interactive("", _STARTS[0]).parser_state.parse_conf.parse_table
    productions = {rule: _production(rule) for rule in parser.rules}
    actions = {
        state: {str(symbol): productions.get(target, target) for symbol, (_, target) in row.items()}
        for state, row in table.states.items()
    }
    return actions, {start: (table.start_states[start], table.end_states[start]) for start in _STARTS}


def _production(rule: Any) -> _Production:
    """As in lark, a terminal that starts with `_` is dropped, and such a rule is spliced in."""
    symbols = enumerate(rule.expansion)
    absent: Iterable[bool] = rule.options.empty_indices or [False] * len(rule.expansion)
    places: list[tuple[int, bool] | None] = []
    for is_absent in absent:
        if is_absent:
            places.append(None)
            continue
        position, symbol = next(symbols)
        if not (symbol.is_term and symbol.filter_out):
            places.append((position, not symbol.is_term and symbol.name[0] == "_"))
    name = str(rule.origin.name)
    return name, len(rule.expansion), str(rule.alias or name), rule.options.expand1 and not rule.alias, places
