"""Any offers scored, with the rules that each breaks."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Array
from ...core.front.results import Evidence, Scores
from ...core.jobs.run import Run
from .product import Product
from .scoring import breaches, evaluate, outcome

BREACHES = {
    "min_price": "the lowest selling price",
    "max_price": "the highest selling price",
    "claims_budget": "the budget for claims",
}
RANGES = ("the range of years", "the range of kilometres", "the range of R&D spend")
STEPS = ("the rule of whole years", "the step in kilometres")


def score(product: Product, evidence: Evidence, offers: Array, run: Run) -> Scores:
    slack = 1e-9 * np.abs(offers)
    outside = (offers + slack < product.low) | (offers - slack > product.high)
    broken = dict(zip(RANGES, outside.T, strict=True))
    for term, (rule, step) in enumerate(zip(STEPS, product.steps, strict=False)):
        if step:
            amounts = offers[:, term]
            broken[rule] = np.abs(amounts - step * np.rint(amounts / step)) > slack[:, term]
    for key, past in breaches(product, outcome(product, offers)).items():
        broken[BREACHES[key]] = past > 0
    rules = [tuple(rule for rule in broken if broken[rule][row]) for row in range(len(offers))]
    return Scores(evaluate(product, offers)[0], rules)
