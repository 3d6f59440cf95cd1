"""The first N of all the rows: who they are, and how far that depends on the weights."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.words import listing, percent
from ..decide.landscape import Landscape
from ..decide.top import Ranker
from ..decide.winners import sampling_error
from ..model import Panel, Sheet
from ..plots.ranks import shares_figure
from ..study.decision import Decision
from .reasons import ranked_by
from .tabulate import LAYERS, SCORE, frame_of, value_columns

MOST_BARS, MOST_NAMED, MOST_COUNTED = 20, 10, 1_000

_ranker = lru_cache(maxsize=4)(Ranker)


@dataclass(frozen=True, eq=False)
class Shares:
    """Of the rows that could be in the first N, with the likeliest first."""

    rows: Array
    share: Array
    samples: int


@lru_cache(maxsize=2)
def ranking(decision: Decision) -> tuple[Array, Array]:
    """Every one of the solution's rows that is within the limits, best first, with its score."""
    ranker = _ranker(decision.landscape)
    order, score = ranker.ranked(decision.priorities, decision.preferences.worth)
    return ranker.rows[order], score[order]


def top_shares(decision: Decision, size: int) -> Shares | None:
    """Only where every row is kept, since a row that was thinned away might have taken a place."""
    counted = decision.model.lists_all and size <= MOST_COUNTED
    return _shares(decision.landscape, size) if counted else None


@lru_cache(maxsize=8)
def _shares(landscape: Landscape, size: int) -> Shares:
    share, layer, samples = _ranker(landscape).shares(size)
    able = np.flatnonzero(layer)
    able = able[np.lexsort((layer[able], -share[able]))]
    return Shares(_ranker(landscape).rows[able], share[able], samples)


def wanted(decision: Decision) -> int:
    """How many the study asks for, or 0 if it asks for one choice."""
    size = decision.preferences.top or 0
    return size if size > 1 and decision.model.lists_all else 0


def ranking_table(decision: Decision, size: int, *, rest: bool = False) -> pd.DataFrame:
    """With `rest`, it goes on to the rows that are in the first `size` at other weights."""
    (rows, score), shares = ranking(decision), top_shares(decision, size)
    shown = np.arange(len(rows)) < size
    shown |= np.isin(rows, shares.rows[shares.share > 0]) if shares and rest else False
    rank = 1 + np.searchsorted(-score.round(9), -score[shown].round(9))
    rows, score = rows[shown], score[shown]
    group, row_of = decision.solution.alternatives.take(rows), decision.front.row_of
    names = tuple(
        decision.name(row_of[i]) if i in row_of else decision.prefix + i for i in group.ids
    )
    named, *values = value_columns(decision, replace(group, names=names))
    share_of = dict(zip(shares.rows, shares.share, strict=True)) if shares else {}
    often = [(f"In the top {size} for", [percent(share_of.get(row, 0)) for row in rows])]
    return frame_of(
        [
            ("Rank", rank),
            named,
            *often * bool(shares),
            *values,
            (SCORE, [f"{each:.3f}" for each in score]),
            ("Tier", [LAYERS[each] or "Lower" for each in decision.landscape.layer[rows]]),
        ]
    )


def top_basis(decision: Decision) -> str:
    """A list has no provisional pick to speak of."""
    unstated = not (decision.recommendation.weighted or decision.landscape.narrowed.used)
    return (
        "Until you say what matters, every criterion counts equally."
        if unstated
        else ranked_by(decision)
    )


def top_answer(decision: Decision, size: int) -> str:
    (rows, score), ids = ranking(decision), decision.solution.alternatives.ids
    names = listing((ids[row] for row in rows[:size]), MOST_NAMED)
    if len(rows) <= size:
        return f"There are only {len(rows):,} to rank{' within the limits' * bool(decision.landscape.limits)}: {names}."
    level = [ids[row] for row in rows[size:][score[size:].round(9) == score[size - 1].round(9)]]
    tie = f" {listing(level, 4)} {'is' if len(level) == 1 else 'are'} level with the last."
    return f"The top {size:,} are {names}.{tie * bool(level)}"


def top_doubt(decision: Decision, size: int) -> str:
    """How much of the list the weights could change."""
    shares, ids = top_shares(decision, size), decision.solution.alternatives.ids
    if shares is None or len(shares.rows) < size:
        return ""
    sure = [ids[row] for row in shares.rows[shares.share > 1 - 1e-9]]
    rivals = int((shares.share > 0).sum()) - len(sure)
    if not rivals:
        return "They are the same at every weighting that was tried."
    if not sure:
        return f"None is there at every weighting, and {rivals:,} are there at some."
    left = size - len(sure)
    return (
        f"At every weighting that was tried, {listing(sure, MOST_NAMED)} "
        f"{'is' if len(sure) == 1 else 'are'} there. {rivals:,} others compete for the "
        + ("last place." if left == 1 else f"other {left:,} places.")
    )


def top_summary(decision: Decision) -> str:
    """Empty unless the study asks for several."""
    size = wanted(decision)
    return f"{top_answer(decision, size)} {top_doubt(decision, size)}".strip() if size else ""


def top_panels(decision: Decision, size: int) -> list[Panel]:
    text = top_basis(decision) if wanted(decision) else ranked_by(decision)
    if ranking(decision)[1][:size].min() < 0:
        text += " A score below 0 is far behind those that are worth considering."
    table = Panel(
        f"The top {size:,}",
        text,
        table=ranking_table(decision, size),
    )
    if (shares := top_shares(decision, size)) is None:
        return [table]
    ids, drawn = decision.solution.alternatives.ids, int(min((shares.share > 0).sum(), MOST_BARS))
    left = " still in play" * (not decision.landscape.region.whole)
    text = (
        f"Each bar is the share of the weightings{left} that put it in the top {size:,}, good to "
        f"±{sampling_error(shares.samples):.1%}. Only the first {size:,} tiers can ever be there."
    )
    text += f" The likeliest {MOST_BARS} are drawn." * int((shares.share > 0).sum() > MOST_BARS)
    names = [ids[row] for row in shares.rows[:drawn]]
    figure = shares_figure(names, shares.share[:drawn], "Share of the weightings")
    title = f"How often each is in the top {size:,}"
    return [table, Panel(title, text, figure, ranking_table(decision, size, rest=True))]


def top_sheet(decision: Decision, size: int) -> Sheet:
    text = f"{top_answer(decision, size)} {top_basis(decision)} Any further rows are there at other weights."
    return Sheet(f"Top {size}", text, ranking_table(decision, size, rest=True))
