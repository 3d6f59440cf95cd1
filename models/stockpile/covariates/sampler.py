"""PyMC's NUTS on the hierarchical posterior."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.base.arrays import Array
from ....core.base.cache import cached_arrays
from ....core.base.compiling import pymc_on_numba
from ....core.jobs.run import Run
from ..reliability.posterior import CHAINS, DRAWS, progress, quiet
from ..reliability.summary import sampler_verdict
from .laplace import Laplace

WARM_UP = 150
QUICK, CAREFUL = (0.82, 3), (0.95, 7)
"""The target acceptance and the deepest tree. In these coordinates a few steps cross the posterior,
so the second is used only if the first fails the checks."""
WIDE = 300
"""With more coefficients, steps are shorter, and the trees go one deeper."""
MOST_CHECKED = 200


def sample(laplace: Laplace, run: Run) -> Mapping[str, Array]:
    """`draws` of the coefficients and then the spreads, with `r_hat`, `ess` and `divergences`."""
    design, cells = laplace.design, laplace.cells
    matrix, counts = design.terms(cells)
    key = (
        *("stockpile hierarchical NUTS", DRAWS, CHAINS, WARM_UP, *QUICK, *CAREFUL, str(run.seed)),
        *(
            design.link_function.link,
            design.precision(design.spread_priors),
            np.array(design.pooled),
        ),
        *(matrix.data, matrix.indices, counts),
    )

    def sampled() -> dict[str, Array]:
        found = _nuts(laplace, *QUICK, run)
        checks = found["r_hat"].max(), found["ess"].min(), int(found["divergences"].sum())
        return found if sampler_verdict(*checks)[0] else _nuts(laplace, *CAREFUL, run)

    return cached_arrays(key, sampled, enabled=run.cache)


def _nuts(laplace: Laplace, target_accept: float, depth: int, run: Run) -> dict[str, Array]:
    run.report(0.0, "Getting ready to fit the reliability curves")
    with quiet(), pymc_on_numba():
        import arviz as az
        import pymc as pm
        import pytensor.tensor as pt
        from pytensor.graph.op import Op

        from .density import Density, evaluate

        density = Density.of(laplace)

        # One compiled function serves every model, so PyTensor has nothing of its own to compile.
        class LogDensity(Op):
            itypes, otypes = [pt.dvector], [pt.dscalar, pt.dvector]

            def perform(self, node: Any, inputs: Any, outputs: Any) -> None:
                value, outputs[1][0], _ = evaluate(density, np.array(inputs[0]))
                outputs[0][0] = np.array(value)

            # PyTensor 3 prefers `pullback`, which 2 lacks.
            def grad(self, inputs: Any, output_grads: Any) -> Any:
                return [output_grads[0] * self(*inputs, return_list=True)[1]]

        with pm.Model():
            pm.Potential("posterior", LogDensity()(pm.Flat("point", shape=density.size))[0])
            starts = np.random.default_rng(run.seed).uniform(-1, 1, (CHAINS, density.size))
            trace = pm.sample(
                draws=DRAWS // CHAINS,
                tune=WARM_UP,
                chains=CHAINS,
                cores=1,
                step=pm.NUTS(
                    scaling=np.ones(density.size),
                    target_accept=target_accept,
                    max_treedepth=depth + (density.size > WIDE),
                    early_max_treedepth=depth + (density.size > WIDE),
                    compile_kwargs={"mode": "FAST_COMPILE"},
                ),
                initvals=[{"point": start} for start in starts],
                compile_kwargs={"mode": "FAST_COMPILE"},
                random_seed=run.seed,
                progressbar=False,
                compute_convergence_checks=False,
                callback=progress(run, DRAWS + CHAINS * WARM_UP),
            )
        points = np.asarray(trace.posterior["point"]).reshape(DRAWS, -1)
        draws = np.array([evaluate(density, point.copy())[2] for point in points])
        # The overall curve, the spreads, and an even sample of the rest.
        design = laplace.design
        some = np.linspace(0, design.width - 1, MOST_CHECKED).astype(int)
        checked = np.union1d([*range(design.fixed), *range(design.width, density.size)], some)
        each = [draws[:, at].reshape(CHAINS, -1) for at in checked]
        return {
            "draws": draws.astype(np.float32),
            "r_hat": np.array([float(az.rhat(chains)) for chains in each]),
            "ess": np.array([float(az.ess(chains)) for chains in each]),
            "divergences": np.asarray(trace.sample_stats["diverging"]).sum(axis=1),
        }
