"""What the user says about a list of projects."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator

from ...core.base.column_settings import ColumnCriteria
from ...core.base.settings import Settings, setting


class PortfolioSettings(Settings):
    id_column: str | None = setting(
        None,
        "Column of names",
        "Left empty, it is the first column that tells the projects apart.",
        columns_of="projects",
        role="names",
    )
    budgets: dict[str, float] = setting(
        {},
        "Budgets",
        "The most that a column may add up to over the funded projects, in that column's own unit.",
        columns_of="projects",
        role="budgets",
        user_only=True,
    )
    criteria: ColumnCriteria = setting(
        [],
        "What matters",
        "The columns to add up over the funded projects; goal is max, min or target.",
        columns_of="projects",
        role="criteria",
    )
    spreads: dict[str, Annotated[float, Field(gt=0, lt=1)]] = setting(
        {},
        "How far the figures may be out",
        "By column, a share such as 0.1 for ±10% on each project. It applies to the cells that are exact.",
        columns_of="projects",
        role="spreads",
    )
    empty_is_zero: bool = setting(
        False,
        "Count an empty cost or benefit as 0",
        "Otherwise an empty cell there is an error.",
    )
    forced_in: list[str] = setting(
        [], "Forced in", "Projects to fund whatever they displace.", hidden=True, affects="search"
    )
    forced_out: list[str] = setting(
        [],
        "Forced out",
        "Projects to leave out whatever that costs.",
        hidden=True,
        affects="search",
    )
    budget_changes: list[Annotated[float, Field(ge=-1, le=10)]] = setting(
        [],
        "Changes to the budgets",
        "Shares such as [-0.1, 0.1]. The result then says what each would buy.",
        hidden=True,
        query=True,
        max_length=10,
    )

    @field_validator("forced_in", "forced_out", mode="before")
    @classmethod
    def _one_name(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value


def forcing(forced: Mapping[str, bool]) -> dict[str, Any]:
    return {
        "forced_in": [name for name, funded in forced.items() if funded],
        "forced_out": [name for name, funded in forced.items() if not funded],
    }
