"""Which uncertain inputs leave a choice in doubt."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..base.arrays import Array

LEAST_SHARE = 0.05


def variance_shares(leads: Array, inputs: Mapping[str, Array]) -> dict[str, float]:
    """The share that each input explains of the variance of the least secure lead, largest first.

    `leads` is (rivals, draws), and each input (draws, parameters). A share is the adjusted R² of a
    linear regression. One that chance alone could give, among so many inputs, is left out.
    """
    from scipy.special import fdtrc

    spread = leads.std(axis=1)
    if not (spread > 1e-12).any():
        return {}
    leads, spread = leads[spread > 1e-12], spread[spread > 1e-12]
    lead = leads[(np.abs(leads.mean(axis=1)) / spread).argmin()]
    lead, shares = lead - lead.mean(), {}
    for name, values in inputs.items():
        values = values - values.mean(axis=0)
        slopes, _, rank, _ = np.linalg.lstsq(values, lead, rcond=1e-9)
        left, free = ((lead - values @ slopes) ** 2).sum() / (lead @ lead), len(lead) - 1 - rank
        if rank and free > 0:
            chance = fdtrc(rank, free, (1 - left) / rank / max(left / free, 1e-300))
            share = 1 - left * (len(lead) - 1) / free
            if chance < 0.05 / len(inputs) and share >= LEAST_SHARE:
                shares[name] = float(share)
    return dict(sorted(shares.items(), key=lambda each: -each[1]))
