"""Which inputs are estimates. The fit is left as it is, and future units are taken to differ."""

from ....core.model import WhatIf
from .records import WarrantyData


def estimates(data: WarrantyData) -> dict[str, str]:
    table = "claims" if "claims" in data.factors else "sales"
    usage = {f"{table}.usage_rate": "future customers' usage"} if data.unit else {}
    return {f"{table}.claim_rate": "the rate or cost of claims", **usage}


WHAT_IF = WhatIf[WarrantyData](estimates=estimates)
