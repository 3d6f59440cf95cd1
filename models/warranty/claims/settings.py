"""The warranty settings as a study of claims shows them. The keys and defaults are the paper's."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ....core.base.settings import reshown
from ....core.front.alternatives import Criterion
from ..settings import WarrantySettings

RIVAL = "A rival's warranty"
IN_YOUR_UNIT = "In the unit of your records, such as kilometres, miles or hours."
FITTED: dict[str, Any] = {"affects": "fit", "group": ""}
SHOWN: dict[str, dict[str, Any]] = {
    "current_years": {
        "title": "Your warranty today: years",
        "description": "The terms under which the claims arose.",
        **FITTED,
    },
    "current_km": {
        "title": "Your warranty today: usage",
        "description": f"{IN_YOUR_UNIT} Empty means no limit.",
        **FITTED,
    },
    "as_of": {},
    "min_years": {},
    "max_years": {},
    "min_km": {"title": "Least usage to offer", "description": IN_YOUR_UNIT},
    "max_km": {"title": "Most usage to offer", "description": IN_YOUR_UNIT},
    "years_step": {},
    "km_step": {"title": "Usage in steps of", "description": "Left empty, it is a round number."},
    "cover": {},
    "claims_budget": {},
    "sales_volume": {},
    "markup": {},
    "bad_batches_recur": {},
    "currency": {},
    "rival_years": {"group": RIVAL},
    "rival_km": {
        "title": "Rival's warranty: usage",
        "description": "Empty means no limit.",
        "group": RIVAL,
    },
    "usage_unit": {},
    "claim_cost": {},
    "set_aside": {},
}

if TYPE_CHECKING:
    ClaimsSettings = WarrantySettings
else:
    ClaimsSettings = reshown(WarrantySettings, "ClaimsSettings", __name__, SHOWN)


def criteria(settings: ClaimsSettings) -> tuple[Criterion, ...]:
    return (
        Criterion(
            "cost_per_unit",
            "min",
            "Cost per unit",
            "Expected claims on one unit, over its whole cover.",
            unit=settings.currency,
        ),
        Criterion(
            "years_covered",
            "max",
            "Average cover",
            "How long the average customer stays under cover.",
            unit="years",
        ),
        Criterion(
            "heavy_user_years",
            "max",
            "Heavy user's cover",
            "The same for the customer whom only one in ten outdrives.",
            unit="years",
        ),
    )
