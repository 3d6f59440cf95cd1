"""What to know about a front before weighing it."""

from __future__ import annotations

import numpy as np

from ..base.words import listing
from ..decide.landscape import Landscape
from ..decide.preferences import Bounds
from ..decide.winners import all_score_zero


def thinning_note(found: int, kept: int) -> str:
    return (
        f"The {found:,} that were found were thinned to {kept}, keeping the extremes, the winners "
        "under different weights and an even spread."
    )


def cautions(landscape: Landscape) -> list[str]:
    found = []
    spans = np.ptp(landscape.front.costs, axis=0)
    flat = [c.label for c, span in zip(landscape.criteria, spans, strict=True) if span == 0]
    if flat and not landscape.no_trade_off:
        differ = np.ptp(landscape.front.values[:, spans == 0], axis=0).any()
        level = "equally good" if differ else "the same"
        found.append(
            f"{listing(flat)} {'is' if len(flat) == 1 else 'are'} {level} for all that are worth considering, "
            "and so cannot affect the choice."
        )
    if all_score_zero(landscape.desirability, landscape.region.vertices, landscape.framing.form):
        found.append(
            "Everything on the front is the worst at something, so the multiplicative form "
            "scores them all 0 whenever every criterion has some weight. Use the additive "
            "form, or scale by your own worst and best."
        )
    if unmet := landscape.unmet(landscape.front.values[landscape.first_pick]):
        also = " as well" * (len(unmet) < len(landscape.requirements))
        found.append(
            f"Nothing that was found meets {listing(unmet)}{also}, so the pick is only the "
            "nearest miss. Ease it before you order."
        )
    if not landscape.contenders.solved:
        found.append(
            "The solver failed while checking the contenders. They keep at least the share of the "
            "best score that is stated, but may keep more, and a better set of them may exist."
        )
    for criterion, values in zip(landscape.criteria, landscape.front.values.T, strict=True):
        bounds = landscape.framing.limits.get(criterion.name, Bounds())
        given = max(bounds.low or 0, bounds.high or 0, criterion.target or 0)
        if criterion.percent and values.max() <= 1 < given:
            found.append(
                f"The limit or target of {given:g} on {criterion.label} means "
                f"{100 * given:,g}%. For {given:g}%, give {given / 100:g}."
            )
    return found


def comparison_cautions(landscape: Landscape) -> list[str]:
    found, narrowed = [], landscape.narrowed
    for number, earlier in narrowed.conflicts.items():
        if earlier:
            others = "answer" + "s" * (len(earlier) > 1) + f" {listing(n + 1 for n in earlier)}"
            cause = f"contradicts {others}: no priorities fit them together"
        else:
            cause = "fits no weights that are allowed"
        found.append(f"Answer {number + 1} {cause}. It is set aside.")
    found += [
        f"Answer {number + 1} turns on values that the present scale cannot score. It is set aside."
        for number in narrowed.off_scale
    ]
    found += [
        f"The solver could not work out which weights fit answer {number + 1}. It is set aside."
        for number in narrowed.unchecked
    ]
    for number in narrowed.used:
        given = landscape.framing.pairwise_comparisons[number].better
        if lacking := [each.label for each in landscape.criteria if each.name not in given]:
            found.append(
                f"Answer {number + 1} gives no {listing(lacking, last='or')}, so its two sides are "
                "taken as level on that."
            )
    return found
