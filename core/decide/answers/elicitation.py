"""Where the answers lead, and the next pair to ask about: "Which would you rather have?"."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...base.arrays import Array
from ..contenders import LOOK_ALIKE
from ..desirability import TIE
from ..landscape import Landscape
from ..set_cover import GOOD_ENOUGH
from ..thinning import spread_rows
from .deciders import FEWEST
from .pairwise import costs_of

ENOUGH = GOOD_ENOUGH + 0.001
"""With a little in hand, for the shapes of value function that are only sampled."""
WIDE, SPREAD, MAX_CANDIDATES, LOOKED_AHEAD = 70, 12, 500, 40
USUAL = 5
"""Questions are chosen so that most people need no more than this many."""
FAMILIAR = 0.4
"""The part of a question that it is worth to ask about a contender, which has a name, if few are needed."""
NEARLY = 0.3
"""Questions whose costs are so close are as good as each other."""
DETOUR = 2.0
"""What it may add to the cost to avoid a question that turns on a doubtful difference."""
NEARLY_AS_SAFE = 0.1
SAME_PLAN, SKIPPED_ALIKE = 0.002, 0.15

Clear = Callable[[int, int], Array]
"""For two rows, the criteria on which they differ by more than the doubt about that."""


@dataclass(frozen=True)
class Verdict:
    row: int
    settled: bool
    """It is good enough for everyone who could have given the answers, and was picked last."""


@dataclass(frozen=True)
class Question:
    pair: tuple[int, int]
    doubtful: bool = False
    """It turns on a difference that is smaller than the doubt, and no other would help much."""


@lru_cache(maxsize=16)
def verdict(landscape: Landscape) -> Verdict:
    deciders = landscape.deciders
    if not landscape.narrowed.used:
        row = landscape.first_pick
        return Verdict(row, bool(deciders.served([row]).min() >= GOOD_ENOUGH))
    # New data moves the plan that was picked a little. It then stays, and is asked about again.
    for row, gap in _last_picked(landscape):
        if gap <= LOOK_ALIKE and deciders.worst[row] >= ENOUGH:
            return Verdict(row, gap <= SAME_PLAN and not _overruled(landscape))
    order, worst = landscape.tie_order, deciders.worst
    safest = int(order[worst[order] >= worst.max() - 1e3 * TIE][0])
    # Until it is settled, a contender that is nearly as safe spares the user a new name.
    known = max(landscape.contenders.rows, key=lambda row: (worst[row], row == safest))
    enough = ENOUGH if worst[safest] >= ENOUGH else worst[safest] - NEARLY_AS_SAFE
    return Verdict(known if worst[known] >= enough else safest, False)


def _last_picked(landscape: Landscape) -> list[tuple[int, float]]:
    """The rows nearest to what the last answer that counts preferred, and how far off they are."""
    last = landscape.framing.pairwise_comparisons[landscape.narrowed.used[-1]]
    gaps = [landscape.gaps(each) for each in costs_of(last, landscape.criteria)[: 1 + last.same]]
    order = landscape.eligible_in_order
    found = [(int(order[gap[order].argmin()]), float(gap[order].min())) for gap in gaps]
    return sorted(found, key=lambda each: -landscape.deciders.worst[each[0]])


def _overruled(landscape: Landscape) -> bool:
    """Whether the user has picked something else since, in an answer that had to be set aside."""
    given = landscape.framing.pairwise_comparisons
    last = given[landscape.narrowed.used[-1]]
    latest = next(each for each in reversed(given) if not each.skipped)
    picked = [latest.better, *[latest.worse] * latest.same]
    return last.better not in picked


def next_question(landscape: Landscape, clear: Clear) -> Question | None:
    """None once it is settled, or if no question is left that could help."""
    if verdict(landscape).settled:
        return None

    def leads(pair: Sequence[int]) -> Array:
        return np.asarray(np.diff(landscape.front.costs[list(pair)] / landscape.span, axis=0)[0])

    def askable(pair: Sequence[int]) -> bool:
        sure = leads(pair) * clear(*pair)
        return bool(sure.min() < 0 < sure.max())

    def plain(pair: Sequence[int]) -> bool:
        return askable(pair) and not (np.abs(leads(pair)) > LOOK_ALIKE)[~clear(*pair)].any()

    # Doubt is dear to work out, so that is done for every pair only if the best ones are in doubt.
    game = _Game.of(landscape)
    best, cost = game.best_pairs(landscape.contenders.rows)
    if not best:
        return None
    if not all(map(askable, best)):
        sure = np.array([*map(askable, game.rows[game.pairs].tolist())])
        game = replace(game, pairs=game.pairs[sure], first=game.first[sure])
        others, more = game.best_pairs(landscape.contenders.rows) if sure.any() else ([], np.inf)
        # Questions that steer round the doubt could otherwise go on and on, and learn little.
        best = others if others and (not game.asked or more <= cost + DETOUR) else best
    best = [*filter(askable, best)] or best
    return Question(next(filter(plain, best), best[0]), not askable(best[0]))


@dataclass(frozen=True, eq=False)
class _Game:
    """The questions that could be asked of some people. Pairs index `rows`."""

    rows: Array
    pairs: Array
    first: Array
    """1 where a person (across) prefers the first of a pair (down)."""
    loss: Array
    """(regret / allowed regret)⁸ for each of `rows` and some others. Its sum follows the worst case."""
    fair: Array
    """1 for each person of a fair sample, and next to 0 for those who are there as worst cases."""
    asked: int

    @classmethod
    def of(cls, landscape: Landscape) -> _Game:
        deciders, pick = landscape.deciders, verdict(landscape).row
        some = np.flatnonzero(landscape.eligible)
        if len(some) > MAX_CANDIDATES:
            some = np.unique(deciders.winners[:MAX_CANDIDATES])
        served = deciders.served(some)
        good = served.max(axis=1) >= 0.98
        people = np.union1d(np.flatnonzero(deciders.typical), served[good].argmin(axis=1))
        good, costs = some[good], landscape.front.costs[some[good]] / landscape.span
        known = [row for row in landscape.contenders.rows if row in good]
        last = [row for row, _ in _last_picked(landscape)] if landscape.narrowed.used else []
        safest = some[served.min(axis=1).argmax()]
        wide = some[_widely_good(served[:, deciders.typical] >= ENOUGH)]
        rows = np.union1d(good[spread_rows(costs, SPREAD)], [*wide, pick, safest, *known, *last])
        if len(rows) < 3:  # the winner still has to be seen beside something
            rows = np.union1d(rows, landscape.contenders.rows)
        people = np.union1d(people, deciders.served(rows).argmin(axis=1))
        served = deciders.served(np.append(rows, good[spread_rows(costs, 2 * SPREAD)]))[:, people]
        pairs = np.argwhere(np.triu(~_asked(landscape, rows), 1))
        if (served[rows.searchsorted(pick)] >= ENOUGH).all():
            pairs = _confirming(pairs, rows.searchsorted(pick), rows.searchsorted(last))
        lead = served[pairs[:, 0]] - served[pairs[:, 1]]
        # Between two products that are nearly always 0, most people could only guess.
        telling = (lead != 0).mean(axis=1) > 0.5
        kept = telling if telling.any() else (lead != 0).any(axis=1)
        loss = (np.minimum((1 - served) / (1 - ENOUGH), 8) ** 8).astype(np.float32)
        fair = np.where(deciders.typical[people], 1, 0.01).astype(np.float32)
        first = (lead[kept] >= 0).astype(np.float32)
        return cls(rows, pairs[kept], first, loss, fair, len(landscape.narrowed.used))

    @cached_property
    def share(self) -> Array:
        """For each pair, the share of people who prefer its first."""
        return np.asarray(self.first @ self.fair / self.fair.sum())

    def best_pairs(self, familiar: Sequence[int]) -> tuple[list[tuple[int, int]], float]:
        """The best to ask about and any that are nearly as good, as rows of the front, and its cost."""
        cost, left = self.costs()
        easy = cost.min(initial=np.inf) < USUAL - 1
        bonus = FAMILIAR * easy * np.isin(self.rows, familiar)[self.pairs].sum(axis=1)
        # A huge front leaves too small a sample of people to look far ahead with.
        few = easy or (self.fair == 1).sum() <= FEWEST
        order = np.argsort(cost - bonus, kind="stable")[: LOOKED_AHEAD // (5 if few else 1)]
        order = order[np.isfinite(cost[order])]
        ahead = np.array([self.looking_ahead(at, left[:, at]) for at in order]) - bonus[order]
        near = np.argsort(ahead, kind="stable")[
            : (ahead <= ahead.min(initial=np.inf) + NEARLY).sum()
        ]
        pairs = [(one, other) for one, other in self.rows[self.pairs[order[near]]].tolist()]
        return pairs, float(ahead.min(initial=np.inf))

    def costs(self) -> tuple[Array, Array]:
        """Each pair's expected `_tedium`, and the questions that are left after either answer.

        None is left if the one preferred is good enough for all who prefer it. Otherwise, with a
        minimax regret of r times what is allowed, about 1 + 0.4 log₂(1 + r³) are.
        """
        share, left = self.share, []
        short = (self.loss[: len(self.rows)] > 1).astype(np.float32)
        for side, own in zip((self.first, 1 - self.first), self.pairs.T, strict=True):
            least = (side @ self.loss.T).min(axis=1) / np.maximum(side.sum(axis=1), 1) ** 0.5
            more = 1 + 0.4 * np.log2(1 + least ** (3 / 8) / 1.33)
            left.append(np.where(np.einsum("ij,ij->i", side, short[own]) > 0, more, 0))
        after = _tedium(self.asked + 1 + np.array(left))
        cost = share * after[0] + (1 - share) * after[1] + np.abs(share - 0.5)
        futile = (self.first.min(axis=1) == self.first.max(axis=1)) & (np.sum(left, axis=0) > 0)
        return np.where(futile, np.inf, cost), np.array(left)

    def looking_ahead(self, at: int, left: Array) -> float:
        """The cost of one pair, with the best next question worked out for each answer."""
        total = 0.0
        for side, more in zip((self.first[at] > 0, self.first[at] == 0), left, strict=True):
            fair, cost = self.fair * side, _tedium(self.asked + 1 + more)
            if (
                more
                and (even := np.abs(self.first @ fair - fair.sum() / 2) < 0.3 * fair.sum()).any()
            ):
                first, loss = (
                    self.first[even].compress(side, axis=1),
                    self.loss.compress(side, axis=1),
                )
                rest = _Game(self.rows, self.pairs[even], first, loss, fair[side], self.asked + 1)
                costs = rest.costs()[0]
                cost = costs.min() - abs(rest.share[costs.argmin()] - 0.5)
            total += fair.sum() / self.fair.sum() * cost
        return total


def _widely_good(suits: Array) -> list[int]:
    """Rows that are good enough for many, since only preferring such a row can end the questions.

    They are a greedy cover of the people, and then further covers from the rows that are left.
    """
    table, found = suits.astype(np.float32), list[int]()
    waiting = np.ones(table.shape[1], np.float32)
    while len(found) < WIDE and table.any():
        if (gain := table @ waiting).max() <= 0.01 * len(waiting) and not waiting.all():
            waiting[:] = 1
            continue
        found.append(int(gain.argmax()))
        waiting *= 1 - table[found[-1]]
        table[found[-1]] = 0
    return found


def _confirming(pairs: Array, winner: np.intp, last: Array) -> Array:
    """The winner is known, and has yet to be preferred: to the last pick, if that is another."""
    own = pairs[(pairs == winner).any(axis=1)]
    direct = np.isin(own, last[last != winner]).any(axis=1)
    return own[direct] if direct.any() else own


def _tedium(questions: Array) -> Array:
    return np.asarray(
        questions
        + 5 * np.clip(questions - USUAL, 0, 1)
        + np.maximum(questions - USUAL - 1.5, 0) ** 2
    )


def _asked(landscape: Landscape, rows: Array) -> Array:
    """The pairs that were asked about, and those that look like one that was skipped."""
    asked = np.zeros((len(rows), len(rows)), dtype=bool)
    for comparison in landscape.framing.pairwise_comparisons:
        if all(each.name in comparison.better for each in landscape.criteria):
            reach = SKIPPED_ALIKE if comparison.skipped else 1e-6
            pair = costs_of(comparison, landscape.criteria)
            asked |= np.outer(*(landscape.gaps(each, rows) <= reach for each in pair))
    return asked | asked.T
