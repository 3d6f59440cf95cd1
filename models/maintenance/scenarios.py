"""Synthetic components, after the scenarios of the thesis (its sections 3.1 and 5.3)."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from .settings import Lives, MaintenanceSettings

LIVES = {"conservative": (30, 3), "moderate": (20, 5), "aggressive": (12, 8)}
"""The mean and standard deviation of the nominal life, in periods."""


def synthetic_components(count: int = 15, lives: str = "moderate", seed: int = 42) -> pd.DataFrame:
    """A components table. The thesis gives no ages or costs, so their ranges are assumed."""
    rng = np.random.default_rng(seed)
    life = np.maximum(rng.normal(*LIVES[lives], count), 3) * rng.uniform(0.6, 1.4, count)
    planned = rng.uniform(100, 500, count)
    digits = len(str(count))
    return pd.DataFrame(
        {
            "component": [f"Part {number:0{digits}}" for number in range(1, count + 1)],
            "life": life.round(1),
            "age": np.floor(life * rng.uniform(0, 0.5, count)).astype(int),
            "shape": rng.uniform(1.2, 3.5, count).round(2),
            "planned_cost": planned.round(-1).astype(int),
            "failure_cost": (planned * rng.uniform(3, 8, count)).round(-1).astype(int),
            "shock_probability": rng.uniform(0.005, 0.02, count).round(3),
        }
    )


def scenario_settings(
    components: int, horizon: int, lives: Lives = "moderate", seed: int = 42
) -> MaintenanceSettings:
    """A whole scenario, with an assumed capacity, risk ceiling and three short blackouts."""
    starts = [round(horizon * share) for share in (0.3, 0.5, 0.8)]
    return MaintenanceSettings(
        scenario=lives,
        scenario_components=components,
        scenario_seed=seed,
        horizon=horizon,
        capacity=math.ceil(components / 4),
        blackouts=[(start, min(start + 2, horizon)) for start in starts if start],
        max_risk=0.8 if lives == "aggressive" else 0.5,
    )
