"""The offers that need no search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.front.results import Baselines, Evidence, Scores
from ...core.jobs.run import Run
from .product import RD, Product
from .refine import with_best_rd
from .rules import BREACHES, score
from .settings import KM, criteria


def baselines(product: Product, evidence: Evidence) -> Baselines:
    """The two ends of the range, and any warranties that the user gave."""
    settings = product.settings
    named = {"Shortest cover": product.low, "Longest cover": product.high}
    for name, years, distance in (
        ("Current warranty", settings.current_years, settings.current_km),
        ("Rival's warranty", settings.rival_years, settings.rival_km),
    ):
        if years and distance:
            named[name] = np.array([years, distance / KM, settings.min_rd])
    offers = with_best_rd(product, np.array(list(named.values())), rounds=26)
    if settings.current_rd is not None:
        offers[2, RD] = settings.current_rd
    scores = score(product, evidence, offers, Run())
    rules = tuple(map(tuple, scores.broken_rules))
    # Released ids are marked for the price and the budget, but not for terms out of range.
    marked = Scores(scores.values, [[r for r in each if r in BREACHES.values()] for each in rules])
    plans = dict(zip(named, offers, strict=True))
    return replace(
        Baselines.of(criteria(settings), plans, marked, "breaks a limit"), broken_rules=rules
    )
