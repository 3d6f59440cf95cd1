"""What to announce under one offer, and what to expect of it."""

from __future__ import annotations

import pandas as pd

from ...core.base.arrays import Array
from ...core.front.results import Solution
from .product import RD, TIME, USAGE, Product
from .scoring import outcome
from .settings import KM

COVER, UNTIL, SPEND = "Cover repairs", "or until, if that comes first", "Spend on R&D"


def plan(product: Product, solution: Solution, offer: Array) -> pd.DataFrame:
    settings, found = product.settings, outcome(product, offer[None])
    money, price, claims = settings.currency, found.price[0], found.claims[0]
    by_time = 100 * float(product.usage.share_up_to(offer[USAGE] / offer[TIME]))
    cover = "pro rata" if settings.cover == "pro_rata" else "free of charge"
    decided = [
        (f"{COVER}, {cover}, for", offer[TIME], "years"),
        (UNTIL, offer[USAGE] * KM, "km"),
        (SPEND, offer[RD], "× price"),
    ]
    rows = [
        ("Sell each unit at", price, money),
        ("Set aside for claims on each unit", claims, money),
        ("Expect failures under cover", found.failures[0], "per unit"),
        ("Expect cover to last, on average", found.covered_years[0], "years"),
        ("Customers who run out of time first", round(by_time, 1), "%"),
        ("Customers who run out of distance first", round(100 - by_time, 1), "%"),
    ]
    if volume := settings.sales_volume:
        rows += [
            (f"Set aside for claims on {volume:,} units", claims * volume, money),
            (f"Spend on R&D for {volume:,} units", offer[RD] * price * volume, money),
        ]
    # The terms keep their digits, so that the plan can be read back as the same offer.
    shown = [(item, float(f"{v:.15g}"), unit) for item, v, unit in decided]
    shown += [
        (item, round(v) if abs(v) >= 1000 else float(f"{v:.4g}"), unit) for item, v, unit in rows
    ]
    return pd.DataFrame(shown, columns=["Item", "Amount", "Unit"])
