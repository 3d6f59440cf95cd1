"""Changed inputs, and how the contenders fare under them. All of it is saved with the study."""

from __future__ import annotations

import json
from typing import Any, TypeVar

from pydantic import Field, PositiveFloat, model_validator

from ..base.settings import Record

Key = TypeVar("Key")


class Scenario(Record):
    set: dict[str, Any] = Field(default_factory=dict)
    """Settings, and their new values."""
    multiply: dict[str, PositiveFloat] = Field(default_factory=dict)
    """By `TABLE.COLUMN`, `TABLE.COLUMN[ROW]` or the key of a setting: a factor."""

    @model_validator(mode="after")
    def _changes_something(self) -> Scenario:
        if not (self.set or self.multiply):
            raise ValueError("a scenario needs at least one change, under set or multiply")
        return self

    @property
    def key(self) -> str:
        """The same for the same changes, whatever the scenario is called."""
        return json.dumps(self.model_dump(mode="json"), sort_keys=True)


class Outcome(Record):
    """A row for each plan that was scored."""

    values: list[list[float] | None]
    """None where a plan cannot be scored at all."""
    broken_rules: list[list[str]]


class Sweep(Record):
    """One estimate, multiplied by several factors in turn."""

    label: str
    outcomes: dict[float, Outcome]


class Searched(Record):
    """The front that a new search found."""

    values: list[list[float]]
    descriptions: list[str]


class ScenarioResults(Record):
    """They hold values and no scores, so new weights need no new work."""

    ids: tuple[str, ...]
    base: Outcome
    sweeps: dict[str, Sweep] | None = None
    """By the key of each estimate. None until they have been made."""
    assumptions: dict[str, Outcome] = Field(default_factory=dict)
    untried: dict[str, str] = Field(default_factory=dict)
    """Each assumption or estimate that could not be changed, and why."""
    scenarios: dict[str, Outcome] = Field(default_factory=dict)
    """This and the next two are by `Scenario.key`."""
    refused: dict[str, str] = Field(default_factory=dict)
    searches: dict[str, Searched] = Field(default_factory=dict)

    def only(self, ids: tuple[str, ...]) -> ScenarioResults:
        """For some of its plans, in that order."""
        if ids == self.ids:
            return self
        rows = list(map(self.ids.index, ids))

        def cut(outcomes: dict[Key, Outcome]) -> dict[Key, Outcome]:
            return {
                key: Outcome(
                    values=[each.values[row] for row in rows],
                    broken_rules=[each.broken_rules[row] for row in rows],
                )
                for key, each in outcomes.items()
            }

        sweeps = self.sweeps and {
            key: Sweep(label=each.label, outcomes=cut(each.outcomes))
            for key, each in self.sweeps.items()
        }
        changed = {"assumptions": cut(self.assumptions), "scenarios": cut(self.scenarios)}
        base = cut({"": self.base})[""]
        return self.model_copy(update={"ids": ids, "base": base, "sweeps": sweeps, **changed})
