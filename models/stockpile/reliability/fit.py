"""One curve for all the tests."""

from __future__ import annotations

import numpy as np

from ....core.front.results import Evidence
from ....core.jobs.interrupts import interruptible
from ....core.jobs.run import Run
from ..settings import Prior
from .checks import check_fittable, why_unfittable
from .comparison import compare_links
from .curve import LinkFunction
from .posterior import Posterior, sample
from .quadrature import moment_matched
from .records import Records, condensed
from .summary import summarised


def fit(records: Records, link_function: LinkFunction, prior: Prior, run: Run) -> Evidence:
    check_fittable(records, link_function, prior)
    grouped = condensed(records)
    # Grouping could turn a slight overlap of passes and failures into none.
    grouped = records if why_unfittable(grouped) and prior == "flat" else grouped
    posterior = Posterior.of(grouped, link_function, prior)
    with interruptible():
        sampled = sample(posterior, run)
    draws = moment_matched(sampled["draws"], posterior)
    curve = np.array(posterior.in_user_units(draws))
    comparison = compare_links(condensed(grouped), prior)
    return summarised(records, link_function, prior, sampled, draws, curve, comparison)
