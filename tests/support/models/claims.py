"""A study of simulated claims, and the truth about it by quadrature."""

import numpy as np
from scipy import stats

from support.studies import inputs_for

PAPER = [(0.02, 1, 0), (0.03, 1, 1), (0.004, 2, 0), (0.003, 2, 1)]
EARLY = [(0.12, 0.5, 0.5)]
WEAR = [(0.004, 2.5, 2)]
RATES = stats.gamma(0.45**-2, scale=28_000 * 0.45**2).ppf((np.arange(20_000) + 0.5) / 20_000)


def truth(terms, years, usage):
    """The cost for each unit, the average customer's cover, and the heavy user's."""
    cover = np.minimum(years, usage / RATES)
    cost = 900 * sum(amplitude * cover**a * (RATES / 1e4) ** b for amplitude, a, b in terms).mean()
    return np.array([cost, cover.mean(), np.quantile(cover, 0.1)])


def study(sales, claims, usage=None, **settings):
    return inputs_for(
        "warranty-claims", {"sales": sales, "claims": claims, "usage": usage}, **settings
    )
