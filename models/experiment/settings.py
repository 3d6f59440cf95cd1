"""What the user says about a designed experiment."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from ...core.base.column_settings import SpecifiedCriteria
from ...core.base.settings import Settings, setting

Terms = Literal["auto", "linear", "interactions", "quadratic"]
RANGE, FIT = "Which settings can be run", "How the results are fitted"


class ExperimentSettings(Settings):
    factors: list[str] = setting(
        [],
        "What was set in each run",
        "The factors: numbers such as a temperature, or categories such as a supplier.",
        columns_of="runs",
        role="factors",
    )
    block: str | None = setting(
        None,
        "Day, batch or other block",
        "A column that groups the runs. It is allowed for in the fit, and is not a decision.",
        columns_of="runs",
        role="factors",
    )
    criteria: SpecifiedCriteria = setting(
        [],
        "What matters",
        "The results to improve; goal is max, min or target, and low and high are the specification.",
        columns_of="runs",
        role="criteria",
    )
    region: Literal["auto", "box", "sphere"] = setting(
        "auto",
        "Where to look",
        "auto follows the design. A box reaches every corner, and a sphere leaves the corners out.",
        group=RANGE,
        choices={"auto": "Follow the design", "box": "A box", "sphere": "A sphere"},
    )
    categories: list[str] = setting(
        [],
        "Numbers that are only names",
        "Such as machine 1, 2 and 3. Nothing between them is advised.",
        columns_of="runs",
        role="factors",
        among="factors",
        group=RANGE,
    )
    steps: dict[str, Annotated[float, Field(gt=0)]] = setting(
        {},
        "Smallest step",
        "By factor, how finely it can be set, in its own unit.",
        columns_of="runs",
        role="steps",
        user_only=True,
        among="factors",
        group=RANGE,
    )
    terms: Terms | dict[str, Terms] = setting(
        "auto",
        "Terms",
        "auto, linear, interactions or quadratic: one for all responses, or one for each.",
        among="criteria",
        group=FIT,
        choices={
            "auto": "Work them out",
            "linear": "Straight lines",
            "interactions": "Lines and interactions",
            "quadratic": "Full quadratic",
        },
    )
    log_scale: list[str] = setting(
        [],
        "Fit on a log scale",
        "For a result that varies by ratios, as a life does. Its fitted value is then a median.",
        columns_of="runs",
        role="factors",
        among="criteria",
        group=FIT,
    )
