"""The posterior of the reliability curve, on ages that are centred and scaled."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.cache import cached_arrays
from ....core.base.compiling import pymc_on_numba
from ....core.base.errors import InputError
from ....core.jobs.run import Run
from ..settings import Prior
from .curve import LinkFunction
from .records import Records

DRAWS = 3000
CHAINS = 4
WARM_UP = 300
NEWTON_STEPS = 200
TAIL = 30.0  # standard deviations; erfc underflows a little further out
# Standard deviation of the weak prior on both coefficients, with age in standard deviations.
# A probit curve matches a logit one whose coefficients are about 1.6 times as large.
WEAK_PRIOR = {"logit": 2.5, "probit": 2.5 / 1.6}


@dataclass(frozen=True, eq=False)
class Posterior:
    """Its coefficients apply to `(covariate - centre) / scale`, whatever the unit of age."""

    link_function: LinkFunction
    position: Array
    passed: Array
    failed: Array
    centre: float
    scale: float
    precision: float
    """Of the normal prior on each coefficient; 0 is the flat prior."""

    @classmethod
    def of(cls, records: Records, link_function: LinkFunction, prior: Prior) -> Posterior:
        covariate = link_function.covariate(records.ages)
        centre = float(np.average(covariate, weights=records.tested))
        if len(covariate) > 1:
            scale = float(np.average((covariate - centre) ** 2, weights=records.tested)) ** 0.5
        else:
            scale = 1.0 if link_function.log_age else centre or 1.0
        # Rounding hides the last digits, in which the same ages in another unit would differ.
        position = np.round((covariate - centre) / scale, 9) + 0.0
        precision = WEAK_PRIOR[link_function.link] ** -2 if prior == "weak" else 0.0
        return cls(
            link_function, position, records.passed, records.failed, centre, scale, precision
        )

    def log_chances(self, coefficients: Array) -> tuple[Array, Array]:
        """Of a pass and of a failure, by pair of coefficients and age."""
        predictor = coefficients[..., :1] + coefficients[..., 1:] * self.position
        return self.link_function.log_chance(predictor), self.link_function.log_chance(-predictor)

    def log_prior(self, coefficients: Array) -> Array:
        return -0.5 * self.precision * (coefficients**2).sum(axis=-1)

    def log_density(self, coefficients: Array) -> Array:
        passing, failing = self.log_chances(coefficients)
        return passing @ self.passed + failing @ self.failed + self.log_prior(coefficients)

    def laplace(self) -> tuple[Array, Array]:
        """The mode, and a square root of the covariance of the normal that fits there."""
        design = np.column_stack([np.ones_like(self.position), self.position])
        mode = np.zeros(2)
        for _ in range(NEWTON_STEPS):  # safe, because the density is log-concave
            predictor = design @ mode
            (up, up_bend), (down, down_bend) = map(
                self.link_function.slopes, (predictor, -predictor)
            )
            gradient = design.T @ (self.passed * up - self.failed * down) - self.precision * mode
            bend = self.passed * up_bend + self.failed * down_bend
            information = (design.T * bend) @ design + (self.precision + 1e-12) * np.eye(2)
            step = np.linalg.solve(information, gradient)
            if step @ gradient < 1e-10:
                break
            while self.log_density(mode + step) < self.log_density(mode):
                step /= 2
            mode = mode + step
        # The mode only places grids and the sampler, so a tenth of a deviation is near enough.
        if not np.linalg.solve(information, gradient) @ gradient < 0.01:
            raise InputError(
                "The fit of the reliability curve did not settle on any best values. Check the "
                "tests for ages that are far out of line, or use the weakly informative prior.",
                table="tests",
            )
        return mode, np.linalg.cholesky(np.linalg.inv(information))

    def in_user_units(self, coefficients: Array) -> tuple[Array, Array]:
        slope = coefficients[..., 1] / self.scale
        return coefficients[..., 0] - slope * self.centre, slope


def sample(posterior: Posterior, run: Run) -> Mapping[str, Array]:
    """`draws` of the coefficients, with `r_hat`, `ess` and `divergences`."""
    key = (
        *(
            "stockpile NUTS on Numba",
            DRAWS,
            CHAINS,
            WARM_UP,
            str(run.seed),
            posterior.link_function.link,
        ),
        *(posterior.precision, posterior.position, posterior.passed, posterior.failed),
    )
    return cached_arrays(key, lambda: _nuts(posterior, run), enabled=run.cache)


def _nuts(posterior: Posterior, run: Run) -> dict[str, Array]:
    run.report(0.0, "Getting ready to fit the reliability curve")
    mode, root = posterior.laplace()
    with quiet(), pymc_on_numba():
        import arviz as az
        import pymc as pm

        probit = posterior.link_function.link == "probit"

        def log_chance(predictor: Any) -> Any:
            if probit:
                return log_normal_cdf(predictor)
            return -pm.math.log1pexp(-predictor)

        # Each test enters once, with a sign: both links are symmetric about zero.
        counts = np.concatenate([posterior.passed, posterior.failed])
        design = np.column_stack([np.ones_like(posterior.position), posterior.position])
        design = np.concatenate([design, -design])[counts > 0]
        with pm.Model():
            # NUTS moves where the posterior is nearly a standard normal. The map is linear, so
            # the prior keeps its form.
            offset = pm.Flat("offset", shape=2)

            # As data, not constants, the numbers stay out of the compiled code, which is reused.
            def affine(name: str, start: Array, matrix: Array) -> Any:
                terms = pm.Data(name, np.array([start, *matrix.T]))
                return terms[0] + terms[1] * offset[0] + terms[2] * offset[1]

            predictor = affine("predictor", design @ mode, design @ root)
            likelihood = pm.Data("counts", counts[counts > 0]) * log_chance(predictor)
            tightness = posterior.precision**0.5
            prior = -0.5 * affine("prior", tightness * mode, tightness * root) ** 2
            pm.Potential("posterior", likelihood.sum() + prior.sum())
            trace = pm.sample(
                draws=DRAWS // CHAINS,
                tune=WARM_UP,
                chains=CHAINS,
                cores=1,
                nuts_sampler="pymc",
                random_seed=run.seed,
                progressbar=False,
                compute_convergence_checks=False,
                callback=progress(run, DRAWS + CHAINS * WARM_UP),
            )
        draws = mode + np.asarray(trace.posterior["offset"]) @ root.T
        each = [draws[..., 0], draws[..., 1]]
        return {
            "draws": draws.reshape(DRAWS, 2),
            "r_hat": np.array([float(az.rhat(chains)) for chains in each]),
            "ess": np.array([float(az.ess(chains)) for chains in each]),
            "divergences": np.asarray(trace.sample_stats["diverging"]).sum(axis=1),
        }


def progress(run: Run, total: int) -> Callable[..., None]:
    """A callback for PyMC, which will take `total` steps."""
    steps = iter(range(total))

    def report(**_: Any) -> None:
        if (step := next(steps, 1)) % 100 == 0:
            run.report(0.4 + 0.6 * step / total, "Fitting the reliability curve")

    return report


def log_normal_cdf(x: Any) -> Any:
    """log Φ of a tensor. PyMC's own uses `erfcx`, which Numba compiles anew for every fit.

    Below -TAIL it follows Φ(x) ∝ φ(x) / |x|, which is off by less than 1 / TAIL² in the log.
    """
    import pymc as pm

    near, far = pm.math.maximum(x, -TAIL), pm.math.minimum(x, -TAIL)
    tail = (TAIL**2 - far**2) / 2 - pm.math.log(far / -TAIL)
    return pm.math.log(pm.math.erfc(-near / 2**0.5) / 2) + tail


@contextmanager
def quiet() -> Iterator[None]:
    """The libraries' own messages are for their programmers. The verdict replaces them."""

    def errors_only(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR

    names = ("pymc", "pymc.sampling.mcmc", "pytensor.configdefaults", "pytensor.tensor.blas")
    for name in names:
        logging.getLogger(name).addFilter(errors_only)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(errors_only)
