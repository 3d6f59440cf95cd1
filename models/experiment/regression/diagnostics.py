"""What the runs say of a surface: how well it predicts, what moves it, and what does not fit."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from ....core.base.arrays import Array
from .least_squares import Fit
from .surface import Surface

SIGNIFICANT = 0.05
LOG_RATIO = 6.63
"""Twice the gain in log-likelihood at which a log scale is advised: χ² at 1%."""


def predicted_r_squared(surface: Surface) -> float:
    """Terms that were picked to fit these runs flatter it. So PRESS is scaled up to the expected
    error, s²(n + p), of all the terms that were tried."""
    full, own = (each.variance * sum(each.x.shape) for each in (surface.full, surface.fit))
    return 1 - (1 - surface.fit.predicted_r_squared) * max(full / own, 1)


@lru_cache(maxsize=64)
def lack_of_fit(surface: Surface, without: int | None = None) -> tuple[float, float] | None:
    design, fit = surface.design, surface.fit
    kept = np.arange(len(fit.y)) != without
    keys = np.column_stack([design.planned.points, design.blocks])[kept]
    fit = fit if without is None else Fit(fit.x[kept], fit.y[kept])
    return fit.lack_of_fit(np.unique(keys, axis=0, return_inverse=True)[1].ravel())


def swings(surface: Surface) -> Array:
    """For each factor, the spread of all the terms that hold it, over the runs."""
    basis, fit = surface.design.basis, surface.fit
    return np.array(
        [
            (fit.x[:, own] @ fit.coefficients[own]).std()
            for own in _columns(basis.places(surface.terms), len(basis.factors))
        ]
    )


def _columns(places: dict[tuple[int, ...], Array], factors: int) -> list[Array]:
    return [np.concatenate([own for t, own in places.items() if at in t]) for at in range(factors)]


def movers(surface: Surface) -> list[int]:
    """The factors whose main effect, or whose terms together, are clear. The strongest come first."""
    basis = surface.design.basis
    places = basis.places(surface.tried)
    clear = [
        at
        for at, own in enumerate(_columns(places, len(basis.factors)))
        if min(surface.full.p_value(own), 2 * surface.full.p_value(places[at,])) < SIGNIFICANT
    ]
    return sorted(clear, key=(-swings(surface)).__getitem__)


def outliers(surface: Surface, level: float) -> Array:
    """The run, or the runs that cannot be told apart, with a studentised residual that is too large
    for any of so many runs (Bonferroni). Places are among the surface's own runs."""
    size, full = np.abs(surface.full.studentised), surface.full
    if not size.any() or 2 * len(size) * special.stdtr(full.df - 1, -size.max()) >= level:
        return np.zeros(0, int)
    return np.flatnonzero(size > size.max() * (1 - 1e-6))


def expected_without(surface: Surface, place: int) -> float:
    """What the other runs predict for this one."""
    full = surface.full
    return float(
        surface.unscaled(
            np.array(full.y[place] - full.residuals[place] / (1 - full.leverage[place]))
        )
    )


def better_logged(surface: Surface) -> bool:
    """Box and Cox's comparison: n ln(RSS / (RSS of logs × geometric mean²)). It must hold without
    the run that fits worst too, since one wild value also makes logs look better."""
    y, full = surface.measured, surface.full
    if surface.logged or full.exact or full.df < 3 or y.min() <= 0 or y.max() < 3 * y.min():
        return False

    def gain(x: Array, own: Array) -> float:
        logged = Fit(x, np.log(own)).rss * np.exp(2 * np.log(own).mean())
        # Degrees of freedom stand for n, which would overstate the evidence of a small design.
        return float(
            (len(own) - x.shape[1]) * np.log(max(Fit(x, own).rss, 1e-300) / max(logged, 1e-300))
        )

    rest = np.arange(len(y)) != np.abs(full.studentised).argmax()
    return gain(full.x, y) > LOG_RATIO and gain(full.x[rest], y[rest]) > LOG_RATIO / 2


def fit_json(surface: Surface, blocks: Array) -> dict[str, Any]:
    basis, fit, tested = surface.design.basis, surface.fit, lack_of_fit(surface)
    names = [name for term in surface.terms for name in basis.column_names(term)]
    own = list(dict.fromkeys(blocks[surface.runs]))
    return {
        "terms": surface.family,
        "log_scale": surface.logged,
        "runs": len(surface.runs),
        "coefficients": dict(zip(names, fit.coefficients.tolist(), strict=False)),
        "dropped": [
            n for t in surface.tried if t not in surface.terms for n in basis.column_names(t)
        ],
        "blocks": dict(zip(own, surface.block_effects.tolist(), strict=True)) if own[1:] else {},
        "r_squared": fit.r_squared,
        "predicted_r_squared": predicted_r_squared(surface),
        "lack_of_fit_p": tested and tested[0],
        "residual_sd": (surface.full.rss / surface.full.df) ** 0.5,
        "residual_df": surface.full.df,
    }
