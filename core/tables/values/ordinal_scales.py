"""Ordinal scales: words whose order everyone knows, such as low, medium and high."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .numbers import is_missing

# Levels run from lowest to highest. A level in brackets counts only if the column uses it, and any
# other keeps its place in between, so that low is twice as far from high as from medium. Words
# joined by = are the same, and those joined by < share a level unless the column has several.
_SCALES = (
    "no=n=false=nein=non=✗=✘=❌=✕, [partly=partial=partially], yes=y=true=ja=oui=si=sí=✓=✔=✅",
    "fail=failed, [marginal], pass=passed",
    "[---], --, -, 0=o=+/-=+-=±=ø, +, ++, [+++]",
    "[none=nil], [negligible=minimal], [very low=vl], low=l, [medium low=low medium], "
    "medium=moderate=average=mid=med=middle=m, [medium high=high medium], high=h, "
    "[very high=vh], [extreme=extremely high], [critical]",
    "[terrible=awful=unacceptable], [very poor=very bad=vp], poor=bad=weak, [below average], "
    "[marginal], fair<average=medium=moderate<ok=okay=adequate=acceptable=satisfactory, "
    "[above average], good=strong, [very good=vg], [great], excellent, [outstanding=exceptional]",
    "[very easy], easy, medium=moderate, hard=difficult, [very hard=very difficult]",
    "[very slow], slow, medium=moderate=average, fast, [very fast]",
    "[very small], small, medium, large=big, [very large]",
    "[negligible=insignificant], minor, moderate, major, [severe], [critical], [catastrophic]",
    "[sehr niedrig=sehr gering], niedrig=gering, mittel, hoch, [sehr hoch]",
    "[sehr schlecht], schlecht, [ausreichend], mittel=befriedigend, gut, [sehr gut]",
)


def _word(text: str) -> str:
    text = re.sub("[−–—]", "-", text.casefold().replace("\ufe0f", ""))
    if not re.search(r"[^\W\d]", text):
        return text.replace(" ", "")
    return " ".join(re.sub(r"[-_/.]| to ", " ", text).split())


def place_on_scale(texts: Sequence[str]) -> tuple[tuple[str, ...], dict[str, int]] | None:
    """The levels from the lowest text to the highest, and each text's place among them, from 1."""
    words = {text: _word(text) for text in texts if text}
    for scale in _SCALES:
        known = set(re.split(r"[=<]|, ", re.sub(r"[][]", "", scale)))
        used = {text: word for text, word in words.items() if word in known}
        strangers = [text for text in words if text not in used and not is_missing(text)]
        # A dash or a 0 alone proves nothing, and nor do L and M, which may be sizes.
        if not strangers and set(used.values()) - {"-", "--", "---", "0", "l", "m", "none"}:
            return _levels(scale, used)
    return None


def _levels(scale: str, used: dict[str, str]) -> tuple[tuple[str, ...], dict[str, int]]:
    steps: list[tuple[str, list[str]]] = []
    for level in scale.split(", "):
        groups = [group.split("=") for group in level.strip("[]").split("<")]
        present = [[text for text, word in used.items() if word in group] for group in groups]
        steps += [(texts[0], texts) for texts in present if texts]
        if steps and not any(present) and not level.startswith("["):
            steps.append((groups[0][0], []))
    while not steps[-1][1]:
        steps.pop()
    places = {text: place for place, (_, texts) in enumerate(steps, 1) for text in texts}
    return tuple(name for name, _ in steps), places
