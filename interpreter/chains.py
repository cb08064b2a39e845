"""What the rest of a long `else if` chain reads, found for all its links in one pass.

Searching the rest anew at each link takes quadratic time. This may name a node that is read only by way of
one that is made already, and so keep it a little longer, which is why short chains do not use it.
"""

from fpl.core.builtins import IF
from fpl.core.flat.graph import Node, reachable

_LONG = 100


class Chains:
    def __init__(self) -> None:
        # For each link: its place, and for each node of its chain the last place whose branches read it.
        self._links: dict[Node, tuple[int, dict[Node, int]]] = {}

    def still_read(self, link: Node, made: set[Node]) -> list[Node]:
        """Those of `made` that the branches of this `if` read."""
        if link not in self._links:
            self._index_chain(link)
        if link in self._links:
            place, last_read = self._links[link]
            return sorted((each for each in made if last_read.get(each, -1) >= place), key=lambda n: n.index)
        branches = link.operands[1:]
        below = [*branches, *(each for part in reachable(branches, made) for each in part.operands)]
        return [each for each in below if each in made]

    def _index_chain(self, first: Node) -> None:
        links = [first]
        while (rest := links[-1].operands[2]).operation is IF:
            links.append(rest)
        if len(links) >= _LONG:
            last_read: dict[Node, int] = {}
            for place, link in reversed(list(enumerate(links))):
                last_read |= dict.fromkeys(reachable(link.operands[1:], last_read), place)
            self._links |= {link: (place, last_read) for place, link in enumerate(links)}
