"""A few alternatives, one of which is nearly the best whatever the priorities.

Choosing them is a set cover: an alternative covers the people for whom its efficiency is at least
`GOOD_ENOUGH`. It is solved on probe weightings and on a sample of people with diminishing returns.
For straight scales, the answer is then proved over the whole region by `guarantee`, whose weak
spots become further probes.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..base.arrays import Array
from .answers.deciders import Deciders
from .desirability import TIE, efficiency, scores
from .guarantee import Guarantee, guarantee
from .preferences import Form
from .region import Region
from .set_cover import FAR_SHORT, GOOD_ENOUGH, MAX_CONTENDERS, fewest
from .winners import winning_rows

UNNOTICED, LOOK_ALIKE = 0.05, 0.12
"""If no criterion parts two alternatives by more than the first share of its range, nobody would
notice. Within the second, they look alike."""
PROBES, CANDIDATES, RIVALS, WEAK_SPOTS, ROUNDS = 1_500, 500, 5_000, 100, 8


@dataclass(frozen=True, eq=False)
class Field:
    """What contenders are chosen from, and for whom."""

    desirability: Array
    positions: Array
    """Each row's costs, in units of the range that people would notice differences against."""
    order: Array
    """The rows that may be chosen. Of any that are level, the earlier one is taken."""
    form: Form
    region: Region
    deciders: Deciders

    def gap(self, row: int, other: int) -> float:
        return float(np.abs(self.positions[row] - self.positions[other]).max())

    def proof(self, rows: Sequence[int]) -> Guarantee:
        hopeless = len(self.order) > RIVALS and self.reach(rows)[0] < FAR_SHORT
        slack = 0.01 if hopeless else TIE
        return guarantee(self.desirability, self.form, self.region.vertices, rows, slack)

    @cached_property
    def probed(self) -> tuple[Array, Array, Array]:
        """Probe weightings, the best score at each, and the row that gets it."""
        probes = self.region.probes(PROBES if len(self.order) <= RIVALS else PROBES // 3)
        return probes, *self.winners(probes)

    def winners(self, probes: Array) -> tuple[Array, Array]:
        rows = self.order[winning_rows(self.desirability[self.order], self.form, probes)]
        return scores(self.desirability[rows], probes, self.form).diagonal().copy(), rows

    def reach(self, rows: Sequence[int]) -> tuple[float, float]:
        """The least that the best of them gives, at the probes and with diminishing returns."""
        probes, best, _ = self.probed
        straight = efficiency(scores(self.desirability[list(rows)], probes, self.form), best)
        return float(straight.max(axis=0).min()), float(
            self.deciders.served(rows).max(axis=0).min()
        )

    def keeps(self, rows: Sequence[int], changed: Sequence[int]) -> bool:
        """Whether the `changed` rows are good enough, or no worse."""
        pairs = zip(self.reach(rows), self.reach(changed), strict=True)
        return all(after >= min(before, GOOD_ENOUGH + 0.003) - TIE for before, after in pairs)


@dataclass(frozen=True, eq=False)
class Contenders:
    field: Field
    slots: tuple[int, ...]
    """Rows, in the order of their colours. One that takes another's place takes its slot."""
    known: Guarantee | None = None

    @cached_property
    def rows(self) -> tuple[int, ...]:
        """From best to worst on the first criterion."""
        return tuple(sorted(self.slots, key=lambda row: [*self.field.positions[row]]))

    @cached_property
    def _proof(self) -> Guarantee:
        return self.known or self.field.proof(self.slots)

    @property
    def efficiency(self) -> float:
        """At every weighting in the region, one of them gets at least this share of the best score."""
        return 1.0 if self._proof.efficiency > 1 - 1e-7 else self._proof.efficiency

    @property
    def curved_efficiency(self) -> float:
        """The same over the sample of people with diminishing returns."""
        return self.field.reach(self.slots)[1]

    @property
    def solved(self) -> bool:
        """False if HiGHS failed, so that `efficiency` may be too low and `rows` not the best few."""
        return self._proof.solved

    def admitting(self, wanted: Sequence[int]) -> Contenders:
        """With each of these rows in place of one that it hardly differs from, or else added.

        Once there is no room, it replaces the one that is missed least. The last always gets in.
        """
        field, slots = self.field, list(self.slots)
        for row in (each for each in wanted if each not in slots):
            free = [each for each in slots if each not in wanted]
            full = len(slots) == MAX_CONTENDERS
            swaps = {
                other: [row if each == other else each for each in slots]
                for other in sorted(free or slots * full, key=lambda other: field.gap(row, other))
            }
            near = next(iter(swaps), row)
            gap = field.gap(row, near) if swaps else np.inf
            if gap <= UNNOTICED or (gap <= LOOK_ALIKE and field.keeps(slots, swaps[near])):
                slots = swaps[near]
            elif full:
                slots = max(swaps.values(), key=field.reach)
            else:
                slots.append(row)
        return self if tuple(slots) == self.slots else Contenders(field, tuple(slots))


def contenders(field: Field, shares: Callable[[], Array], pick: int) -> Contenders:
    """`shares` gives how widely each row wins on straight scales. `pick` must be among them."""
    # A budget can leave a short stretch of the front, whose every winner would be too fine a choice.
    short = len(field.order) < len(field.desirability)
    if short or (
        len(field.order) > RIVALS and len(np.unique(field.probed[2])) > 2 * MAX_CONTENDERS
    ):
        few = _cover(field, pick)
        return Contenders(field, few.rows, few.known)
    share = shares()
    winners = field.order[share[field.order] > 0]
    first = np.unique(field.desirability[winners].round(11), axis=0, return_index=True)[1]
    rows, solved, found = winners[np.sort(first)].tolist() or [pick], True, None
    while solved and not found and len(rows) <= MAX_CONTENDERS:
        proved = field.proof(rows)
        solved = proved.solved
        if proved.efficiency > 1 - 1e-7:
            found = Contenders(field, _noticeable(field, rows, share, pick)).admitting([pick])
            found = Contenders(field, _with_balance(field, found.slots))
        else:  # a winner that sampling missed, or that wins only where some weight is 0
            rows.append(int(field.winners(proved.weak_spots[:1])[1][0]))
    found = found or _cover(field, pick)
    known = found.known if solved else replace(found._proof, solved=False)
    return Contenders(field, found.rows, known)


def _noticeable(field: Field, rows: list[int], share: Array, pick: int) -> tuple[int, ...]:
    """Of two that nobody could tell apart, the one that wins less widely goes."""
    kept = sorted(rows, key=lambda row: (row != pick, -share[row]))
    for row, other in combinations(list(kept), 2):
        if row in kept and other in kept and field.gap(row, other) <= UNNOTICED:
            kept.remove(other)
    return tuple(kept)


def _candidates(field: Field) -> Array:
    if len(field.order) <= CANDIDATES:
        return field.order
    likely = [
        pd.unique(each)[: CANDIDATES // 2] for each in (field.probed[2], field.deciders.winners)
    ]
    return np.unique(np.concatenate(likely))


def _with_balance(field: Field, rows: Sequence[int]) -> tuple[int, ...]:
    """With what room is left filled for those whose returns diminish."""
    candidates = _candidates(field)
    served = field.deciders.served([*rows, *candidates])
    for added in candidates[fewest(served, len(rows))].tolist():
        if all(field.gap(added, row) > UNNOTICED for row in rows):
            rows = [*rows, added]
    return tuple(rows)


def _with_extremes(field: Field, rows: Sequence[int], pick: int) -> tuple[int, ...]:
    """The best on a criterion can be called "Cheapest", so it gets in wherever it serves as well."""
    ends = field.order[field.positions[field.order].argmin(axis=0)].tolist()
    for end in (each for each in ends if each not in rows):
        free = [row for row in rows if row != pick and row not in ends]
        near = min(free, key=lambda row: field.gap(row, end), default=None)
        swapped = [end if row == near else row for row in rows]
        if field.keeps(rows, swapped) and all(
            field.gap(end, row) > UNNOTICED for row in rows if row != near
        ):
            rows = swapped
    return tuple(rows)


def _cover(field: Field, pick: int) -> Contenders:
    """If eight cannot serve everyone, straight scales come first, since they are proved."""
    desirability, form, (probes, best, winners) = field.desirability, field.form, field.probed
    candidates, huge = _candidates(field), len(field.order) > RIVALS
    # On a huge front, the rounds face only the rivals that have shown themselves.
    rivals = np.unique(winners) if huge else field.order
    found, everyone = [], True
    for turn in range(ROUNDS):
        among = np.append(pick, candidates)
        served = efficiency(scores(desirability[among], probes, form), best)
        if everyone:
            both = np.hstack([served, field.deciders.served(among)])
            picked = fewest(both, 1)
            everyone = both[[0, *(picked + 1)]].max(axis=0).min() >= GOOD_ENOUGH
        picked = picked if everyone else fewest(served, 1)
        rows = _with_balance(field, tuple(dict.fromkeys([pick, *candidates[picked].tolist()])))
        rows = _with_extremes(field, rows, pick) if turn < ROUNDS // 2 else rows
        probed = efficiency(scores(desirability[list(rows)], probes, form), best).max(axis=0).min()
        enough = GOOD_ENOUGH if probed >= GOOD_ENOUGH else probed - 0.005
        # Far short of good enough, more rounds would gain a point or two at great cost.
        hopeless = huge and probed < FAR_SHORT
        last, among = turn == ROUNDS - 1 or hopeless, np.union1d(rivals, rows)
        if not hopeless:
            own = among.searchsorted(rows)
            proved = guarantee(desirability[among], form, field.region.vertices, own)
        if huge and (last or proved.efficiency >= enough):
            among, proved = np.arange(len(desirability)), field.proof(rows)
            enough -= 0.02 * (enough < GOOD_ENOUGH)
        if not huge or len(among) == len(desirability):
            found.append(Contenders(field, rows, proved))
            if last or proved.efficiency >= enough or not proved.solved:
                break
        spots = proved.weak_spots[:WEAK_SPOTS]
        top, winners = field.winners(spots)
        probes, best = np.vstack([probes, spots]), np.append(best, top)
        candidates = np.union1d(candidates, among[proved.rivals[:MAX_CONTENDERS]])
        rivals = np.union1d(rivals, winners)
    return max(found, key=lambda each: each.efficiency)
