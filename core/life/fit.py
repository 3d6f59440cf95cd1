"""A life for each group of records: its estimate, where its shape comes from, and its posterior."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.words import listing
from .distributions import TITLES, Distribution, Life
from .likelihood import SLOPES, Likelihood, Maximum, maximum
from .populations import Difference, differences
from .posterior import Posterior, posterior
from .records import Records

OWN, GIVEN, BORROWED, ASSUMED = range(4)
FEW = 3
"""A group with fewer failures than this borrows its shape."""
BORROWED_SD, ASSUMED_SD = 0.3, 0.6
"""The least doubt about the logarithm of a shape that is borrowed, and of one that is assumed."""
DRAWS = 987
RANGE = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class Fit:
    """Arrays have an entry for each group."""

    records: Records
    distribution: Distribution
    estimate: Life
    """Maximum likelihood, at the shape that `source` says."""
    log_likelihood: Array
    source: Array
    posterior: Posterior
    converged: Array
    """Whether both the estimate and the posterior were found."""
    overruled: Array
    """Whether the records moved a borrowed or assumed shape to its posterior median."""

    @cached_property
    def draws(self) -> Life:
        return self.posterior.draws(DRAWS)

    @cached_property
    def as_weibull(self) -> Fit:
        """The verdict on wear is read from the Weibull shape, whichever distribution is used."""
        return self if self.distribution == "weibull" else fit(self.records)

    @cached_property
    def differences(self) -> list[Difference]:
        stretched = self.records.in_unit(self.records.unit, self.records.stretch)
        return differences(stretched, self.estimate)

    @cached_property
    def comparison(self) -> dict[Distribution, Array]:
        """Each distribution's AIC, with its shape fitted freely. NaN where failures are too few,
        or the fit does not converge."""
        enough = self.records.failures >= FEW
        found = {name: np.full(len(enough), np.nan) for name in TITLES}
        shared = Likelihood.of(self.records, "weibull").take(enough)
        for name, aic in found.items() if enough.any() else ():
            free = name != "exponential"
            # At a maximum, the slight shift that binning gives the estimate changes nothing.
            coarse = replace(shared.coarse, distribution=name)
            best = maximum(coarse, np.full(enough.sum(), np.nan if free else 1), binned=True)
            value = replace(shared, distribution=name)(best.k[:, None], best.c[:, None])[:, 0]
            value = np.where(best.converged, value, np.nan)
            aic[enough] = 2 * (1 + free) - 2 * shared.in_records_unit(value)
        return found


def fit(
    records: Records, distribution: Distribution = "weibull", shapes: Array | None = None
) -> Fit:
    """`shapes` are Weibull shapes that the user gives, by group, with NaN where there is none."""
    if records.stretch != 1:
        longer = replace(records.in_unit(records.unit, records.stretch), stretch=1.0)
        return replace(fit(longer, distribution, shapes), records=records)
    watched = np.bincount(records.group, records.after - records.entry, len(records.names))
    if blank := [records.names[at] for at in np.flatnonzero(watched <= 0)]:
        whose = f" of {listing(blank)}" if blank[0] else ""
        raise InputError(
            f"{records.source}: no unit{whose} was seen working for any time, so nothing shows "
            "how long they last.",
            table="records",
        )
    likelihood = Likelihood.of(_with_a_failure(records), distribution)
    fixed = np.full(len(records.names), np.nan) if shapes is None else shapes.astype(float)
    fixed = np.ones_like(fixed) if distribution == "exponential" else fixed
    source = np.where(np.isnan(fixed), OWN, GIVEN)
    prior_sd = np.where(source == OWN, np.nan, 0)
    best = maximum(likelihood, fixed)
    thin, told = _too_thin(likelihood, best, records.failures, source)
    if thin.any():
        slope, sd, lent = _lent_slope(likelihood, best, told & ~thin, records)
        if not lent:
            thin &= ~(told & (records.failures == FEW - 1))
        source[thin], prior_sd[thin] = BORROWED if lent else ASSUMED, sd
        best = maximum(likelihood, np.where(thin, slope, fixed))
    found = posterior(likelihood, best, prior_sd)
    # Failures that are all alike overrule a shape that was only lent, and so move the estimate.
    chances = found.chance_above(best.k)
    if (overruled := thin & ((chances < RANGE[0]) | (chances > RANGE[1]))).any():
        best = maximum(likelihood, np.where(overruled, found.median, np.where(thin, best.k, fixed)))
    k, c = best.k[:, None], best.c[:, None]
    value = likelihood.in_records_unit(Likelihood.of(records, distribution)(k, c)[:, 0])
    value = np.where(records.failures > 0, value, np.nan)
    life, converged = likelihood.life(k, c)[:, 0], best.converged & found.converged
    return Fit(records, distribution, life, value, source, found, converged, overruled)


def _with_a_failure(records: Records) -> Records:
    """Where nothing has failed, the oldest unit is taken to have just done so (Weibayes)."""
    oldest = (records.failures == 0)[records.group] & (
        records.after == records.oldest[records.group]
    )
    if not oldest.any():
        return records
    rows = np.flatnonzero(oldest)[np.unique(records.group[oldest], return_index=True)[1]]
    size = len(records.group)
    padded = records.take(np.concatenate([np.arange(size), rows]))
    padded.entry[size:] = padded.before[size:] = padded.after[size:]
    padded.count[size:] = 1
    return padded


def _too_thin(
    likelihood: Likelihood, best: Maximum, failures: Array, source: Array
) -> tuple[Array, Array]:
    """The groups that need a shape from elsewhere, and those whose records fix one at all."""
    low, high = SLOPES[likelihood.distribution]
    told = (best.k < 0.999 * high) & (source == OWN)
    if likelihood.distribution != "gompertz":
        told &= (best.k > 1.001 * low) & (best.error < 1.5)
    return (source == OWN) & ((failures < FEW) | ~told), told


def _lent_slope(
    likelihood: Likelihood, best: Maximum, lenders: Array, records: Records
) -> tuple[Array, float, bool]:
    """A slope for each group, the doubt about its logarithm, and whether any records back it."""
    # A Gompertz slope is a rate, so it is lent in the records' unit of time.
    gompertz = likelihood.distribution == "gompertz"
    per_unit = likelihood.oldest / likelihood.oldest.max() if gompertz else np.ones(len(lenders))
    if lenders.any():
        logs, errors = np.log(best.k / per_unit)[lenders], np.minimum(best.error[lenders], 1.5)
        weights = 1 / (errors**2 + BORROWED_SD**2)
        centre = np.average(logs, weights=weights)
        spread = np.average((logs - centre) ** 2, weights=weights) + 1 / weights.sum()
        return np.exp(centre) * per_unit, max(float(np.sqrt(spread)), BORROWED_SD), True
    if len(lenders) > 1 and records.failures.sum() >= FEW:
        # None has enough alone, so they share the one shape that suits them best together.
        together = Likelihood.of(records.pooled(), likelihood.distribution)
        shared = maximum(together, np.array([np.nan]))
        told = _too_thin(together, shared, np.array([FEW]), np.array([OWN]))[1]
        if told[0] and shared.converged[0]:
            return shared.k[0] * per_unit, min(np.hypot(shared.error[0], BORROWED_SD), 1.0), True
    return np.ones(len(lenders)), ASSUMED_SD, False
