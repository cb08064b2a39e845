"""Tells a proof as a textbook would."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from fpl.base.diagnostics import counted
from fpl.laws.kernel import terms
from fpl.laws.kernel.terms import BOOL, TRUE, Operator, Term
from fpl.laws.search import linear
from fpl.laws.search.outcomes import Proved, Story
from fpl.laws.search.shapes import head_name, renamed
from fpl.laws.wording.formulas import Wording


class Narrator:
    """Of one law. `parts` prove its claim, and then that it has a value. `laws` names some theorems.

    `names` has what the law calls its variables, and `wording` makes a `Wording` with such names.
    """

    def __init__(
        self,
        parts: Sequence[Proved],
        laws: Mapping[Term, str],
        names: Mapping[str, str],
        wording: Callable[[Mapping[str, str]], Wording],
    ) -> None:
        self._laws = {_form(each): name for each, name in laws.items()}
        self._wording = wording
        self._parts = [self._restated(each, names) for each in parts]
        self._lemmas: dict[Term, Proved] = {}
        self._cited: dict[str, None] = {}
        known = {each.theorem.formula: each for part in parts for each in part.lemmas}
        for part, _ in self._parts:
            self._gather(part.story, known)

    def _restated(self, part: Proved, names: Mapping[str, str]) -> tuple[Proved, Wording]:
        """If search found the law itself as a lemma, the proof to tell is that lemma's."""
        formula = part.theorem.formula
        same = next((each for each in part.lemmas if _form(each.theorem.formula) is _form(formula)), part)
        pairs = zip(*(terms.variables([each.theorem.formula]) for each in (same, part)), strict=True)
        return same, self._wording({head_name(new.head): names[head_name(old.head)] for new, old in pairs})

    def _gather(self, story: Story, known: Mapping[Term, Proved]) -> None:
        """The lemmas that are no laws, each after those that it uses."""
        for formula in story.lemmas:
            if law := self._laws.get(_form(formula)):
                self._cited[law] = None
            elif formula in known and formula not in self._lemmas:
                self._gather(known[formula].story, known)
                self._lemmas[formula] = known[formula]
        for _, branch in story.branches:
            self._gather(branch, known)

    def summary(self) -> str:
        """Such as `by induction on xs, with 1 lemma`."""
        pieces = [_method(*self._parts[0])] if self._parts else []
        pieces += [f"with {counted(len(self._lemmas), 'lemma')}"] if self._lemmas else []
        pieces += [f"using {_listed(list(self._cited))}"] if self._cited else []
        return ", ".join(pieces)

    def lemmas(self) -> list[str]:
        return [self._wording({}).claim(each) for each in self._lemmas]

    def lines(self) -> Iterator[str]:
        for number, lemma in enumerate(self._lemmas.values(), 1):
            yield from self._theorem(f"Lemma {number}.", lemma, self._wording({}))
        for title, part in zip(("Claim.", "Its calls have values."), self._parts, strict=False):
            yield from self._theorem(title, *part)

    def _theorem(self, title: str, proved: Proved, wording: Wording) -> Iterator[str]:
        yield f"{title} {wording.claim(proved.theorem.formula)}"
        if proved.story.branches:
            yield f"  B{_method(proved, wording)[1:]}."
        yield from (f"  {line}" for line in self._case(proved.story, wording, is_whole=True))

    def _case(self, story: Story, wording: Wording, is_whole: bool = False) -> Iterator[str]:
        if not is_whole and story.goal is not TRUE:
            yield f"It remains to show {wording.claim(story.goal)}"
        for each in dict.fromkeys(story.hypotheses):
            yield f"The hypothesis gives {wording.claim(each)}"
        numbers = {formula: f"lemma {number}" for number, formula in enumerate(self._lemmas, 1)}
        names = (self._laws.get(_form(each)) or numbers.get(each) for each in story.lemmas)
        reasons = ["the definitions", *dict.fromkeys(filter(None, names))]
        if story.subject is None:
            yield f"It follows by {_listed(reasons + ['the hypothesis'] * bool(story.hypotheses))}."
            return
        if reasons[1:]:
            yield f"This uses {_listed(reasons[1:])}."
        for value, branch in story.branches:
            if value.sort is BOOL:
                case = wording.text(story.subject if value is TRUE else terms.negation(story.subject))
            else:
                case = f"{wording.text(story.subject)} = {wording.text(value)}"
            yield f"Case {case}:"
            yield from (f"  {line}" for line in self._case(branch, wording))


def _form(formula: Term) -> Term:
    return renamed(formula)[0]


def _method(proved: Proved, wording: Wording) -> str:
    if terms.variables(measure := proved.theorem.measure):
        places = list(map(_plainly, measure))
        places = [each for each in places if terms.variables([each])]
        return f"by induction on {_listed([wording.text(each) for each in places])}"
    return "by cases" if proved.story.branches else "by calculation"


def _plainly(norm: Term) -> Term:
    """`xs` for its size, and `n` for `n - 2`."""
    if len(unknowns := list(filter(None, total := linear.as_sum(norm)))) == 1 and total[unknowns[0]] == 1:
        norm = unknowns[0]
    return norm.arguments[0] if norm.head is Operator.SIZE else norm


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
