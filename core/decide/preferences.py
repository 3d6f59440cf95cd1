"""What the people deciding have said: limits, weights, scaling, and their choice."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from ..base.aliases import RELEASED, renamed, saved_key
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.settings import Record
from ..base.validation import validate
from ..front.alternatives import Criterion
from .scenarios import Scenario

Form = Literal["additive", "multiplicative"]
Scale = Literal["front", "all", "custom"]
MAX_ENTRIES = {"pairwise_comparisons": 100, "stakeholders": 100, "scenarios": 50, "orderings": 200}


def _usable(weights: dict[str, float]) -> dict[str, float]:
    if negative := [name for name, weight in weights.items() if weight < 0]:
        raise ValueError(f"the weight of {', '.join(negative)} is negative")
    if not any(weights.values()):
        raise ValueError("at least one weight must be above 0")
    return weights


Weights = Annotated[dict[str, float], AfterValidator(_usable)]


class Bounds(Record):
    """Both ends are included, and either may be open."""

    low: float | None = None
    high: float | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Bounds:
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError(f"the lower limit {self.low:g} is above the upper limit {self.high:g}")
        return self


class Anchors(Record):
    """The values that score 0 and 1."""

    worst: float
    best: float


class PairwiseComparison(Record):
    """Which of two alternatives someone would rather have. Both are values by criterion."""

    better: dict[str, float]
    worse: dict[str, float]
    same: bool = False
    """The two are about as good as each other."""
    skipped: bool = False
    """It says nothing, except that this pair is not to be asked about again."""

    @model_validator(mode="after")
    def _alike(self) -> PairwiseComparison:
        if lone := sorted(self.better.keys() ^ self.worse.keys()):
            raise ValueError(f"only one of better and worse gives a value for {lone[0]}")
        return self


def _a_curve(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len({value for value, _ in points}) < max(len(points), 2):
        raise ValueError("a curve needs two or more points, each at a different value")
    if not all(0 <= score <= 1 for _, score in points):
        raise ValueError("the second number of each point is a score from 0 to 1")
    return points


Curve = Annotated[tuple[tuple[float, float], ...], AfterValidator(_a_curve)]


class Framing(Record):
    """Everything that shapes the comparison before any one set of weights is picked."""

    limits: dict[str, Bounds] = Field(default_factory=dict)
    form: Form = "additive"
    scale: Scale = "front"
    anchors: dict[str, Anchors] = Field(default_factory=dict)
    ranges: dict[str, Bounds] = Field(default_factory=dict)
    """Bounds on each criterion's share of the weight."""
    orderings: tuple[tuple[str, str], ...] = ()
    """In each pair, the first criterion counts at least as much as the second."""
    curves: dict[str, Curve] = Field(default_factory=dict)
    """Points of (value, desirability), which replace a criterion's straight scale."""
    pairwise_comparisons: tuple[PairwiseComparison, ...] = Field(
        (), **saved_key("Preferences", "pairwise_comparisons")
    )

    @model_validator(mode="before")
    @classmethod
    def _each_once(cls, given: Any) -> Any:
        for old, new in RELEASED["Preferences"].items():
            if isinstance(given, Mapping) and old in given and new in given:
                raise ValueError(f"{old} and {new} are the same preference, so give only one")
        return given


class SetAside(Record):
    """Typed priorities that the dashboard keeps while others count in their place."""

    weights: Weights | None = None
    worth: Weights | None = None
    displaced: Literal["weights", "worth"] | None = None
    """Those that an answer took over from. Undoing that answer brings them back."""
    answers: int = Field(0, ge=0)
    """How many answers there were before that one."""


class Preferences(Framing):
    weights: Weights | None = None
    """Relative: they are normalised when used, and a criterion left out gets 0."""
    worth: Weights | None = None
    """In place of weights: the value of one unit of each criterion."""
    labels: dict[str, str] = Field(default_factory=dict)
    """The user's own names for contenders, by id."""
    stakeholders: dict[str, Weights] = Field(default_factory=dict)
    stakeholder_powers: dict[str, Annotated[float, Field(gt=0, le=1)]] = Field(default_factory=dict)
    """For one whose answers showed diminishing returns: the power of each desirability."""
    set_aside: SetAside | None = None
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    top: int | None = Field(None, ge=1, le=1_000)
    """How many of a table's rows are wanted, if that is more than one."""
    shortlist: tuple[str, ...] | None = None
    choice: str | None = None
    """An id that is not yet recorded. None follows the record, and "" the recommendation."""
    reason: str = ""

    @model_validator(mode="after")
    def _consistent(self) -> Preferences:
        if self.weights and self.worth:
            raise ValueError("give either weights or worth, since each sets the other")
        if not all(name.strip() for name in self.scenarios):
            raise ValueError("each scenario needs a name")
        names = [name.strip().casefold() for name in self.labels.values()]
        if "" in names or len(set(names)) < len(names):
            raise ValueError("each contender needs a name of its own")
        return self

    def framing(self) -> Framing:
        given = {name: getattr(self, name) for name in Framing.model_fields}
        if self.worth:
            # Values that are priced add up, and a scale that clips them would change the winner.
            given |= {"form": "additive", "scale": "all" if self.scale == "all" else "front"}
        return Framing(**given)

    def without_choice(self) -> Preferences:
        return self.model_copy(update={"choice": None, "reason": ""})

    def changed(self, /, **changes: Any) -> Preferences:
        """New `weights` replace `worth`, and the other way round. A reason goes with its choice."""
        replaced: dict[str, Any] = {}
        if {"weights", "worth"} & {*changes}:
            replaced |= {"weights": None, "worth": None}
        if self.choice is not None and str(changes.get("choice", self.choice)) != self.choice:
            replaced["reason"] = ""
        given = renamed("Preferences", changes)
        kept = self.model_dump(exclude={*given})
        new = validate(Preferences, {**kept, **replaced, **changes}, "Preference")
        new.check_growth(self)
        return new

    def check_growth(self, before: Preferences) -> None:
        """The limits are on what is added. A study that was saved with more keeps them all."""
        for name, most in MAX_ENTRIES.items():
            if (size := len(getattr(self, name))) > max(most, len(getattr(before, name))):
                noun = "answers" if name == "pairwise_comparisons" else name
                raise InputError(
                    f"A study can have at most {most} {noun}, and this one would have {size:,}."
                )

    def check_names(self, criteria: Sequence[Criterion]) -> None:
        known = [criterion.name for criterion in criteria]
        uses: dict[str, Iterable[str]] = {
            "weight": self.weights or {},
            "worth": self.worth or {},
            "value curve": self.curves,
            "recorded answer": [
                name for comparison in self.pairwise_comparisons for name in comparison.better
            ],
            "limit": self.limits,
            "scale": self.anchors,
            "weight range": self.ranges,
            "weight ordering": [name for pair in self.orderings for name in pair],
            "stakeholder's weight": [name for own in self.stakeholders.values() for name in own],
        }
        for use, names in uses.items():
            if unknown := [name for name in names if name not in known]:
                raise InputError(
                    f"A {use} names {unknown[0]}, which is not a criterion. "
                    f"The criteria are {', '.join(known)}."
                )

    def only(self, criteria: Sequence[Criterion]) -> Preferences:
        """These preferences without whatever speaks of other criteria."""
        known = {criterion.name for criterion in criteria}

        def kept(by_name: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in by_name.items() if name in known}

        weights, worth = kept(self.weights or {}), kept(self.worth or {})
        stakeholders = {who: kept(own) for who, own in self.stakeholders.items()}
        typed = self.set_aside or SetAside()
        aside = [*(typed.weights or ()), *(typed.worth or ())]
        return self.model_copy(
            update={
                "limits": kept(self.limits),
                "anchors": kept(self.anchors),
                "ranges": kept(self.ranges),
                "orderings": tuple(pair for pair in self.orderings if known.issuperset(pair)),
                "weights": weights if any(weights.values()) else None,
                "worth": worth if any(worth.values()) else None,
                "curves": kept(self.curves),
                "set_aside": self.set_aside if known >= {*aside} else None,
                "pairwise_comparisons": tuple(
                    each for each in self.pairwise_comparisons if known.issuperset(each.better)
                ),
                "stakeholders": {
                    who: own for who, own in stakeholders.items() if any(own.values())
                },
            }
        )


def weight_vector(weights: Mapping[str, float] | None, criteria: Sequence[Criterion]) -> Array:
    """Weights in the criteria's order, summing to 1; equal ones if there are none."""
    raw = np.array([1.0 if weights is None else weights.get(c.name, 0.0) for c in criteria])
    raw = raw / raw.max()  # first, so that huge weights cannot overflow their sum
    return raw / raw.sum()
