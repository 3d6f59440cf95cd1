"""The core index: the share of the sets still in play that hold each item.

It comes from robust portfolio modelling (Liesiö, Mild and Salo, 2007).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.words import count, listing, percent, sentence
from ...decide.answers.elicitation import verdict
from ...decide.landscape import Landscape
from ...decide.preferences import Framing
from ...decide.thinning import front_within
from ...model import Items, Panel
from ...plots.ranks import shares_figure
from ...study.decision import Decision
from ...study.inputs import Inputs

IN_PLAY = 0.98
"""After answers, a set stays in play if it gives someone who fits them this share of their best."""
MOST_BARS, MOST_NAMED = 30, 25


@dataclass(frozen=True, eq=False)
class CoreIndex:
    noun: str
    items: Items
    shares: Array
    sets: int
    narrowed: bool
    proved: bool
    """No set that matters is missing from those that were counted."""

    @property
    def by_name(self) -> dict[str, float]:
        return dict(zip(self.items.names, self.shares.tolist(), strict=True))

    @property
    def open(self) -> Array:
        """The items to argue about, the likeliest first."""
        order = np.argsort(-self.shares, kind="stable")
        return order[(self.shares[order] > 0) & (self.shares[order] < 1)]

    @property
    def verdicts(self) -> dict[str, Array]:
        given = "on your priorities so far" if self.narrowed else "whatever your priorities"
        return {
            f"Fund {given}": np.flatnonzero(self.shares == 1),
            "Argue only about these": self.open,
            f"Drop {given}": np.flatnonzero(self.shares == 0),
        }

    def named(self, at: int) -> str:
        name = self.items.names[at]
        why = (
            "committed"
            if self.items.committed[at]
            else "forced"
            if name in self.items.forced
            else ""
        )
        return f"{name} ({why})" if why else name


def items_of(decision: Decision) -> Items | None:
    selection = decision.model.selection
    return selection.items(decision.inputs.problem) if selection else None


def core_index(decision: Decision) -> CoreIndex | None:
    if decision.model.selection is None:
        return None
    return _core_index(decision.inputs, decision.landscape)


def _in_play(landscape: Landscape) -> Array:
    """Each answer draws its people afresh, so a set that an earlier answer ruled out stays out."""
    start, answers = landscape.unnarrowed or landscape, landscape.framing.pairwise_comparisons
    kept = _near_best(landscape)
    for number in landscape.narrowed.used[:-1]:
        earlier = Framing(pairwise_comparisons=answers[: number + 1])
        kept = kept & _near_best_after(start, earlier.model_dump_json())
    if not start.stated_region.whole:
        kept = kept & _near_best(start)
    return np.asarray(kept | (np.arange(len(kept)) == verdict(landscape).row))


def _near_best(landscape: Landscape) -> Array:
    return np.asarray(landscape.deciders.served(slice(None)).max(axis=1) >= IN_PLAY)


@lru_cache(maxsize=256)
def _near_best_after(start: Landscape, answers: str) -> Array:
    return _near_best(start.narrowed_by(Framing.model_validate_json(answers).pairwise_comparisons))


@lru_cache(maxsize=16)
def _core_index(inputs: Inputs, landscape: Landscape) -> CoreIndex:
    selection, whole = inputs.model.selection, inputs.solution
    assert selection and whole
    narrowed = bool(landscape.narrowed.used) or not landscape.stated_region.whole
    if narrowed:
        sets = landscape.front.decisions[_in_play(landscape)]
    else:  # the whole front, which may be more than the pages show
        every = whole.alternatives
        sets = every.decisions[front_within(every, landscape.limits.met_by(every.values))]
    proved = whole.settles(landscape.limits) and whole.details.get("all_ties", True)
    proved &= not (narrowed and landscape.found > len(landscape.front))
    items = selection.items(inputs.problem)
    return CoreIndex(selection.noun, items, sets.mean(axis=0), len(sets), narrowed, proved)


def core_summary(decision: Decision) -> str:
    if (index := core_index(decision)) is None:
        return ""
    fund, argue, drop = map(len, index.verdicts.values())
    given = "On your priorities so far" if index.narrowed else "Whatever your priorities"
    grounds = [f"the {decision.model.noun}s that were found"] * (not index.proved)
    grounds += ["the expected figures"] * (decision.drawn_values is not None)
    given += f", going by {listing(grounds)}" * bool(grounds)
    if not (fund or drop):
        return f"Every {index.noun} is still open: each is funded under some priorities, and dropped under others."
    settled = [f"fund {count(fund, index.noun)}"] * bool(fund)
    settled += [f"drop {drop:,}" if fund else f"drop {count(drop, index.noun)}"] * bool(drop)
    rest = f"Argue only about the other {argue:,}." if argue else "Nothing is left to argue about."
    if argue and decision.settled:
        rest = (
            f"The other {argue:,} are close calls, which the pick settles." if argue > 1 else rest
        )
    said = f"{given}, " * (len(decision.criteria) > 1 or bool(grounds))
    return f"{sentence(said + listing(settled))}. {rest}"


def core_lists(index: CoreIndex) -> dict[str, str]:
    """Each verdict with its items' names."""
    lists = {}
    for heading, own in index.verdicts.items():
        more = [f"and {len(own) - MOST_NAMED:,} more"] * (len(own) > MOST_NAMED)
        lists[f"{heading} ({len(own):,})"] = "; ".join([*map(index.named, own[:MOST_NAMED]), *more])
    return {heading: names for heading, names in lists.items() if names}


def core_table(index: CoreIndex) -> pd.DataFrame:
    rows = [
        (index.named(at), word, percent(index.shares[at]))
        for word, own in zip(("Fund", "Argue", "Drop"), index.verdicts.values(), strict=True)
        for at in own
    ]
    return pd.DataFrame(rows, columns=[index.noun.capitalize(), "Verdict", "Share that funds it"])


def core_panels(decision: Decision) -> list[Panel]:
    if (index := core_index(decision)) is None:
        return []
    title, noun = f"{index.noun.capitalize()} by {index.noun}", decision.model.noun
    which = "still in play" if index.narrowed else "worth considering"
    if not len(shown := index.open):
        return [Panel(title, core_summary(decision), table=core_table(index))]
    text = (
        f"Each bar is the share of the {count(index.sets, noun)} {which} that fund the "
        f"{index.noun} (its core index)."
    )
    if len(shown) > MOST_BARS:
        shown = shown[np.linspace(0, len(shown) - 1, MOST_BARS).round().astype(int)]
        text += f" An even sample of {MOST_BARS} is drawn, and the numbers have them all."
    figure = shares_figure([*map(index.named, shown)], index.shares[shown], "Share that funds it")
    return [Panel(f"The {index.noun}s to argue about", text, figure, core_table(index))]
