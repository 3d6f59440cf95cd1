"""What a model computes. All of it is saved with the study, so it is JSON and numeric arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ..base.arrays import Array
from .alternatives import Alternatives, Criterion
from .limits import Limits

Coverage = Literal["searched", "front", "all"]


@dataclass(frozen=True, eq=False)
class Scores:
    """How some given decisions fare, with one row for each."""

    values: Array
    """One column for each criterion, in the user's units and signs."""
    broken_rules: Sequence[Sequence[str]] = ()
    """For each decision, what it breaks, such as "the risk ceiling". Left out, none breaks any."""


@dataclass(frozen=True, eq=False)
class Baselines(Alternatives):
    """Plans to compare the front with, such as present practice. They may break the rules."""

    broken_rules: tuple[tuple[str, ...], ...] = ()
    """For each, the rules that it breaks."""

    @classmethod
    def of(
        cls,
        criteria: Sequence[Criterion],
        plans: Mapping[str, Array],
        scores: Scores,
        mark: str = "",
    ) -> Baselines:
        """`plans` by name. The id of one that breaks a rule ends in `mark`, if there is one.

        Only models whose released ids have such a mark give it.
        """
        broken = tuple(map(tuple, scores.broken_rules)) or ((),) * len(plans)
        ids = tuple(
            f"{name} ({mark})" if mark and rules else name
            for name, rules in zip(plans, broken, strict=True)
        )
        decisions = np.array(list(plans.values()))
        return cls(tuple(criteria), ids, scores.values, decisions, (), tuple(plans), broken)

    @classmethod
    def like(cls, plans: Alternatives) -> Baselines:
        """Plain alternatives, whose ids are their names and which break nothing."""
        if isinstance(plans, Baselines):
            return plans
        by_name = dict(zip(plans.ids, plans.decisions, strict=True))
        return cls.of(plans.criteria, by_name, Scores(plans.values))

    def plus(self, more: Baselines) -> Baselines:
        """These, and then `more`."""
        return Baselines(
            self.criteria,
            self.ids + more.ids,
            np.concatenate([self.values, more.values]),
            np.concatenate([self.decisions, more.decisions]),
            names=self.names + more.names,
            broken_rules=self.broken_rules + more.broken_rules,
        )


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a model learned from its data before any search, such as posterior draws."""

    details: Mapping[str, Any] = field(default_factory=dict)
    """Plain JSON values."""
    arrays: Mapping[str, Array] = field(default_factory=dict)
    """Numeric arrays."""
    warnings: tuple[str, ...] = ()
    """Sentences to read before trusting it."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A model's answer: its whole front, which the core thins to save and to show."""

    alternatives: Alternatives
    """Feasible candidates. They may include dominated ones."""
    baselines: Alternatives | None = None
    """The obvious plans, shown beside the front: `Baselines`, or any whose ids are their names."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Printed as `details` by `--json`, so its keys are public."""
    arrays: Mapping[str, Array] = field(default_factory=dict)
    """Whatever the model's charts need later without computing it again."""
    warnings: tuple[str, ...] = ()
    """Sentences to read before trusting it."""
    notes: tuple[str, ...] = ()
    """Sentences for Reduce and the report on how the front was found and how good it is."""
    coverage: Coverage = "searched"
    """What is proved of `alternatives`: that they are `all` there are, that they hold the whole
    `front`, or nothing. It decides whether limits that none meets are said to be impossible."""
    weightings: Array | None = None
    """Rows of weights on the unscaled costs, whose winners must outlast thinning."""

    def settles(self, limits: Limits) -> bool:
        """Whether it is sure to hold the best plans within the limits, if there are any."""
        return self.coverage == "all" or (self.coverage == "front" and limits.only_demand_better)

    def plus(self, values: Array, decisions: Array) -> Solution:
        """With more feasible decisions, all numbered afresh. Those it has already are left out."""
        own = self.alternatives
        values = np.concatenate([own.values, np.reshape(values, (-1, len(own.criteria)))])
        decisions = np.concatenate(
            [
                own.decisions,
                np.reshape(decisions, (-1, *own.decisions.shape[1:])).astype(own.decisions.dtype),
            ]
        )
        first = np.unique(values, axis=0, return_index=True)[1]
        rows = np.union1d(np.arange(len(own)), first)
        return replace(
            self, alternatives=Alternatives.numbered(own.criteria, values[rows], decisions[rows])
        )
