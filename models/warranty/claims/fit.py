"""Fit the claim rate: several forms by maximum likelihood, and then a Bayesian bootstrap.

Each draw picks a form by its weight of evidence, gives each unit a random weight, and fits again.
So the draws hold doubt about the form too, which is what matters past the oldest record.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.front.results import Evidence
from ....core.jobs.run import Run
from .cells import Cells, Counts
from .checks import backtest, batches, check_warnings, held_back
from .rate import ClaimRate
from .records import WarrantyData
from .reserve.departures import departures
from .reserve.development import developed, followed, misfits
from .reserve.triangle import Triangle

DRAWS, CHECK_DRAWS, MOST_TERMS = 160, 40, 5
PENALTY = 4.0
"""The deviance that each parameter has to save. It lies between those of AIC and BIC."""
ELASTICITY = (1.0, 0.4)
"""The prior mean and deviation of d ln Λ / d ln r: claims about in proportion to usage."""
STEP = 1e-3
"""For the Jacobian. SciPy's 1e-8 magnifies rounding until the draws differ between processors."""
EVALUATIONS = (60, 300)
"""The most for a fit, and for going on with one that has not converged."""

Power = float | tuple[float, float, float]
"""Fixed, or else its least, its first guess and its most."""
EARLY: tuple[Power, Power] = ((0.1, 0.5, 0.95), (0, 0.4, 3))
LATE: tuple[Power, Power] = ((1.05, 2.2, 6), (0, 1.2, 6))
STEADY: list[tuple[Power, Power]] = [(1, 0), (1, 1)]
RISING: list[tuple[Power, Power]] = [(2, 0), (2, 1)]
FORMS: dict[str, list[tuple[Power, Power]]] = {
    "one power of age": [((0.1, 1, 6), (0, 1, 6))],
    "a straight line in age": [*STEADY, *RISING],
    "early failures and a straight line": [EARLY, *STEADY, *RISING],
    "steady failures and wear-out": [*STEADY, LATE],
    "early failures and wear-out": [EARLY, LATE],
    "early, steady and wear-out failures": [EARLY, *STEADY, LATE],
    "steady failures": STEADY,
}


@dataclass(frozen=True, eq=False)
class Form:
    """A vector of parameters holds the terms' free numbers, and then those of the usage."""

    cells: Cells
    limits: Array
    """For each term's A, a and b: the least, the first guess and the most."""

    @classmethod
    def of(cls, cells: Cells, powers: list[tuple[Power, Power]]) -> Form:
        if not cells.data.unit:
            powers = [(a, 0) for a, b in powers if b != 1]
        level = cells.counts().by_age.sum() / cells.exposure.mean() / len(powers)
        rows = [
            [np.broadcast_to(each, 3) for each in ((0, level, np.inf), *term)] for term in powers
        ]
        return cls(cells, np.array(rows, dtype=float))

    @property
    def free(self) -> Array:
        return self.limits[..., 0] < self.limits[..., 2]

    @property
    def bounds(self) -> Array:
        """Usage follows a generalised gamma, with a centre, a log of its spread, and a skew."""
        usage = [(-3, -0.2, 3), (-2.5, 0, 1), (-0.8, 0.25, 1.5)]
        fitted = self.cells.data.unit and self.cells.given is None
        return np.vstack([self.limits[self.free], *(usage if fitted else ())]).T

    def unpacked(self, x: Array) -> tuple[Array, Array]:
        cells, terms = self.cells, self.limits[..., 1].copy()
        terms[self.free] = x[: self.free.sum()]
        if len(x) == self.free.sum():
            return terms, np.ones(1) if cells.given is None else cells.given
        centre, spread, skew = x[-3:]
        z = ((cells.logs - cells.centre) / cells.spread - centre) / np.exp(spread)
        tilt = np.minimum(skew * z, 30)
        log = (
            -(np.expm1(tilt) - tilt) / skew**2 if abs(skew) > 1e-3 else -(z**2) / 2 * (1 + tilt / 3)
        )
        shares = np.exp(log - log.max())
        return terms, shares / shares.sum()

    def fitted(
        self, counts: Counts, start: Array | None = None, shift: float = 0.0
    ) -> tuple[Array, float, bool]:
        """The parameters, their deviance, and whether the fit converged.

        `shift` moves the prior, in its deviations.
        """
        from scipy.optimize import approx_fprime, least_squares

        def residuals(x: Array) -> Array:
            terms, shares = self.unpacked(x)
            weights = terms[:, 0] * 0.7 ** terms[:, 1] + 1e-300
            prior = (weights @ terms[:, 2] / weights.sum() - ELASTICITY[0]) / ELASTICITY[1] - shift
            return np.append(
                self.cells.residuals(counts, terms, shares),
                prior * bool(self.cells.data.unit),
            )

        low, guess, high = self.bounds
        scale = np.where(np.isinf(high), guess, 1.0)
        inside = np.clip(guess if start is None else start, low + 0.01 * scale, high - 0.01 * scale)
        jacobian = partial(approx_fprime, f=residuals, epsilon=STEP * scale)
        for most in EVALUATIONS:
            found = least_squares(
                residuals, inside, jacobian, (low, high), x_scale=scale, ftol=1e-5, max_nfev=most
            )
            if found.success:
                break
            inside = found.x
        return found.x, 2 * float(found.cost), bool(found.success)


def _redrawn(
    forms: list[Form], starts: list[Array], jobs: list[tuple[int, tuple[int, int]]]
) -> list[tuple[Array, Array, float, bool]]:
    found = []
    for form, seed in jobs:
        rng = np.random.default_rng(seed)
        counts = forms[form].cells.counts(rng)
        x, _, converged = forms[form].fitted(counts, starts[form], rng.normal())
        terms, shares = forms[form].unpacked(x)
        terms = np.pad(terms, ((0, MOST_TERMS - len(terms)), (0, 0)))
        found.append((terms, shares, counts.cost, converged))
    return found


def fit(
    data: WarrantyData, draws: int, run: Run, weights: Array | float = 1.0
) -> tuple[ClaimRate, dict[str, float], int]:
    """With each form's share of the evidence, and how many fits did not converge."""
    cells = Cells(data, weights)
    # The draws need only the claims, and the sales may be a million rows to send to a worker.
    cells.data = replace(data, sales=data.sales[["quantity"]].sum().to_frame().T)
    forms, counts = [Form.of(cells, powers) for powers in FORMS.values()], cells.counts()
    starts, deviances, first_converged = zip(*(form.fitted(counts) for form in forms), strict=True)
    scores = np.array(deviances) + PENALTY * np.array([len(each) for each in starts])
    evidence = np.exp((scores.min() - scores) / 2)
    evidence /= evidence.sum()
    picks = np.searchsorted(np.cumsum(evidence), (np.arange(draws) + 0.5) / draws)
    jobs = [(int(form), (run.seed, draw)) for draw, form in enumerate(picks)]
    groups = [jobs[start : start + 20] for start in range(0, draws, 20)]
    done = run.map(partial(_redrawn, forms, list(starts)), groups, "Fitting the claim rate")
    terms, shares, cost, converged = map(
        np.array, zip(*(each for group in done for each in group), strict=True)
    )
    return (
        ClaimRate(cells.scales, cells.rates, shares, terms, cost),
        dict(zip(FORMS, evidence.tolist(), strict=True)),
        first_converged.count(False) + int((~converged).sum()),
    )


def measure(data: WarrantyData, run: Run) -> Evidence:
    found, rng = departures(data), np.random.default_rng(run.seed)
    units, weights = (
        data.sales.groupby("month")["quantity"].sum().to_numpy(),
        found.weights_by_age(),
    )
    rate, forms, unconverged = fit(data, DRAWS, run.part(0, 0.75), weights)
    if misfit := misfits(found, rate, data.terms):
        rate, weights = developed(found, rate, data.terms, rng).of_an_average_month(found, units)
    rate = replace(rate, with_batches=np.array([np.average(found.ratios, weights=units)]))
    details: dict[str, Any] = {
        "units": int(units.sum()),
        "claims": int(data.claims["quantity"].sum()),
        "usage_unit": data.unit or None,
        "forms": forms,
        "follows_records": misfit,
        "batches": batches(data, found, rate),
        "backtest": None,
    }
    periods = held_back(found)
    earlier = data.until(found.triangle.cuts[periods[0]] - 0.5) if len(periods) else None
    if earlier and earlier.claims["quantity"].sum() >= 20 and earlier.claims["cost"].notna().any():
        if earlier.rates is None and earlier.claims["usage"].isna().all():
            earlier = replace(earlier, unit="")
        triangle = Triangle.of(earlier)
        then, _, more = fit(earlier, CHECK_DRAWS, run.part(0.75, 1), found.weights_by_age(triangle))
        unconverged += more
        then = followed(found, triangle, then, earlier.terms, rng)
        details["backtest"] = backtest(data, found, then, earlier.terms)
    warnings = [*data.notes, *check_warnings(data, found, details)]
    if unconverged:
        warnings.append(
            f"In {unconverged:,} of the fits behind the claim rate, the solver stopped before it "
            "had settled on the best values. The costs and their ranges may be off."
        )
    return Evidence(details, {**vars(rate), "weights": weights}, tuple(warnings))
