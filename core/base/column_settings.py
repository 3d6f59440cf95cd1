"""Settings that name columns of a table, and the role that each gives them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_origin

from pydantic import AfterValidator, Field, model_validator
from pydantic.fields import FieldInfo

from .settings import ColumnRole, Settings, Step, presentation, setting_error
from .words import finder, listing

MAX_CRITERIA = 10


class ColumnCriterion(Settings):
    """A column that the user made a criterion."""

    column: str
    goal: Literal["min", "max", "target"]
    target: float | None = None
    levels: list[str] = Field(default_factory=list)
    """The column's words, lowest first, if it holds words and not numbers."""


class SpecifiedCriterion(ColumnCriterion):
    """With a specification. On the side that is better, its end is where gains stop, and no limit."""

    low: float | None = None
    high: float | None = None

    @model_validator(mode="after")
    def _in_order(self) -> SpecifiedCriterion:
        low, high, target = self.low, self.high, self.target if self.goal == "target" else None
        if low is not None and high is not None and low >= high:
            raise ValueError(f"for {self.column}, {low:g} (low) must be below {high:g} (high)")
        if target is not None and not self.allowed[0] <= target <= self.allowed[1]:
            raise ValueError(f"the target of {self.column}, {target:g}, is outside its limits")
        return self

    @property
    def allowed(self) -> tuple[float, float]:
        """The least and the most that meet the specification."""
        return (
            -math.inf if self.low is None or self.goal == "min" else self.low,
            math.inf if self.high is None or self.goal == "max" else self.high,
        )

    @property
    def enough(self) -> float | None:
        return {"max": self.high, "min": self.low}.get(self.goal)


def _usable(criteria: list[ColumnCriterion]) -> list[ColumnCriterion]:
    if len(criteria) > MAX_CRITERIA:
        raise ValueError(f"there are {len(criteria)} criteria, and the limit is {MAX_CRITERIA}")
    for column, uses in Counter(each.column for each in criteria).items():
        if uses > 1:
            raise ValueError(f"the column {column} is a criterion more than once")
    for each in criteria:
        if each.goal == "target" and each.target is None:
            raise ValueError(f"the column {each.column} needs a target")
        if len({word.casefold() for word in each.levels}) < len(each.levels):
            raise ValueError(f"the order of {each.column} has the same word twice")
    return criteria


ColumnCriteria = Annotated[list[ColumnCriterion], AfterValidator(_usable)]
"""The type of a setting whose role is `criteria`."""
SpecifiedCriteria = Annotated[list[SpecifiedCriterion], AfterValidator(_usable)]
"""The same, where each may have a specification."""


@dataclass(frozen=True)
class ColumnSetting:
    key: str
    table: str
    role: ColumnRole
    field: FieldInfo

    @property
    def step(self) -> Step:
        return presentation(self.field).step

    @property
    def empty(self) -> str | None:
        """What a setting of one header holds while none is picked."""
        return "" if self.field.annotation is str else None

    def only(self, value: Any, headers: Collection[str]) -> Any:
        """Its value, as JSON, without the columns that are not among `headers`."""
        if isinstance(value, list):
            return [
                each
                for each in value
                if (each if isinstance(each, str) else each["column"]) in headers
            ]
        if isinstance(value, dict):
            return {column: each for column, each in value.items() if column in headers}
        return value if value in headers else self.empty


def column_settings(
    settings: type[Settings], role: ColumnRole | None = None
) -> list[ColumnSetting]:
    """All that name columns, or those of one role."""
    found = [
        ColumnSetting(key, shown.columns_of, shown.role or _implied_role(field.annotation), field)
        for key, field in settings.model_fields.items()
        if (shown := presentation(field)).columns_of
    ]
    return [each for each in found if role in (None, each.role)]


def set_columns(kind: type[Settings], settings: Mapping[str, Any]) -> dict[str, bool]:
    """The columns that were set and not measured, each with whether it is a factor and so could be
    a criterion too. A setting of just one header, such as a block, is no decision."""
    found: dict[str, bool] = {}
    for each in column_settings(kind, "factors"):
        if (value := settings.get(each.key)) and not presentation(each.field).among:
            found |= {value: False} if isinstance(value, str) else dict.fromkeys(value, True)
    return found


def _implied_role(kind: object) -> ColumnRole:
    """`columns_of` was released without a role, which its setting's type then implied."""
    roles: dict[object, ColumnRole] = {list: "criteria", dict: "spreads"}
    return "covariates" if kind == list[str] else roles.get(get_origin(kind), "names")


def check_picked(
    settings: Settings, table: str, source: str, headers: Sequence[str], names: Collection[str]
) -> None:
    """Refuses a picked column that is neither among the table's `headers` nor the `names` of its
    spec. Criteria are checked as they are read."""
    for each in column_settings(type(settings)):
        role, value = presentation(each.field).role, getattr(settings, each.key)
        if each.table != table or role in (None, "criteria", "spreads") or not value:
            continue
        for header in [value] if isinstance(value, str) else value:
            if header not in names and finder(headers)(header) is None:
                fault = f" names {header}, but {source} has no such column."
                fault += f" Its headers are {listing(headers, 20)}."
                error = setting_error(settings, each.key, fault, table=table)
                error.column = header
                raise error
