"""Nevada charts with the flaws of real ones, and the claims that are still to come on them."""

import numpy as np
import pandas as pd
from scipy import stats

FLAWS = ("bad batch", "reporting lag", "hump")
COST = 100


def chart(seed, flaws=(), units=100_000, months=36, cover=24, rise=1.0):
    """The chart, the settings to read it, and the cost of the claims that are not in it.

    Units are sold in the middle of a month. `rise` multiplies all claims from six months before
    the chart ends.
    """
    rng = np.random.default_rng(seed)
    edges = np.minimum(np.append(0, np.arange(cover + 1) + 0.5), cover) / cover
    shares = np.diff(edges ** rng.uniform(0.8, 1.8))
    if "hump" in flaws:
        hump = stats.lognorm(rng.uniform(0.25, 0.5), scale=rng.uniform(0.2, 0.6)).cdf(edges)
        shares = 0.2 * shares + 0.8 * np.diff(hump)
    sold = np.rint(units / months * rng.uniform(0.8, 1.2, months))
    batches = np.ones(months)
    if "bad batch" in flaws:
        first = rng.integers(months - cover, months - 7)
        batches[first : first + rng.integers(1, 5)] = rng.uniform(2, 4)
    means = np.zeros((months, months + cover))
    for month in range(months):
        means[month, month : month + cover + 1] = sold[month] * batches[month] * shares
    means[:, months - 6 :] *= rise
    claims = rng.poisson(means * rng.uniform(0.06, 0.14))
    arrived = np.ones(months)
    if "reporting lag" in flaws:
        arrived = stats.gamma(2, scale=rng.uniform(0.4, 1.3)).cdf(np.arange(months)[::-1] + 0.5)
    seen = rng.binomial(claims[:, :months], arrived)
    names = pd.period_range(end="2025-12", periods=months, freq="M").strftime("%b %Y")
    cells = (
        pd.DataFrame(seen, columns=names).astype(object).mask(np.tri(months, k=-1, dtype=bool), "")
    )
    table = pd.concat(
        [pd.DataFrame({"Month sold": names, "Quantity": sold.astype(int)}), cells], axis=1
    )
    settings = {"current_years": cover / 12, "claim_cost": COST, "as_of": "2025-12-31"}
    return table, settings, COST * float(claims.sum() - seen.sum())
