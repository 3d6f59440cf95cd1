"""Why an alternative is not on the front, and why nothing is."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..decide.recommendation import beaten_by
from ..front.alternatives import Alternatives
from ..front.limits import Limits
from .values import exactly


def broken_limits(alternatives: Alternatives, row: int, excess: Array) -> str:
    """The limits that a row breaks, given its row of `Limits.excess`."""
    return "; ".join(
        f"{criterion.label} is {exactly(criterion, value, over)}, "
        f"{'above' if over > 0 else 'below'} the limit of {exactly(criterion, value - over, over)}"
        for criterion, value, over in zip(
            alternatives.criteria, alternatives.values[row], excess, strict=True
        )
        if over
    )


class LimitsNotMet(InputError):
    """No alternative that is known meets the limits."""

    _kind = "limits_not_met"

    @classmethod
    def among(cls, known: Alternatives, limits: Limits, opening: str, prefix: str) -> LimitsNotMet:
        excess = limits.excess(known.values)
        miss = limits.violation(known.values, np.ptp(known.values, axis=0))
        lines = [
            f"{prefix}{known.ids[row]}: {broken_limits(known, row, excess[row])}."
            for row in np.argsort(miss, kind="stable")[:5]
        ]
        return cls("\n".join([f"{opening} The nearest misses are:", *lines]))


def why_dropped(
    dropped: Alternatives, front: Alternatives, limits: Limits, name: Callable[[int], str]
) -> list[str]:
    """For each of `dropped`, the limit it breaks or who beats it; "" if there is neither."""
    excess = limits.excess(dropped.values)
    outside = ~limits.met_by(dropped.values)
    rivals = np.full(len(dropped), -1)
    rivals[~outside] = beaten_by(dropped.costs[~outside], front)
    return [
        broken_limits(dropped, row, excess[row])
        if outside[row]
        else f"Beaten by {name(rival)}"
        if rival >= 0
        else ""
        for row, rival in enumerate(rivals.tolist())
    ]
