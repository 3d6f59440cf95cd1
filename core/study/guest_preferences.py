"""Priorities that a guest tries on someone else's study. They must never pass for the owner's."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from ..base.errors import InputError
from ..decide.preferences import Preferences
from .decision import Decision
from .study import Study

WEIGHING = ("weights", "worth", "pairwise_comparisons", "ranges", "orderings")


@dataclass(frozen=True)
class GuestPreferences:
    guest: str
    """The name of their account, if they have one."""
    owners: Preferences

    def stakeholder(self) -> str:
        """A name for the guest's weights that no stakeholder has."""
        name = f"Trial weights of {f'guest {self.guest}' if self.guest else 'a guest'}"
        names = (name if number == 1 else f"{name} ({number})" for number in count(1))
        return next(each for each in names if each not in self.owners.stakeholders)

    def owners_study(self, tried: Decision) -> Study:
        return replace(tried.inputs.study, preferences=self.owners)

    def study(self, tried: Decision) -> Study:
        """The owner's study whole, with any weights of the guest's as one more stakeholder."""
        study = self.owners_study(tried)
        if any(getattr(tried.preferences, name) != getattr(self.owners, name) for name in WEIGHING):
            names = (criterion.name for criterion in tried.criteria)
            held, who = tried.priorities, self.stakeholder()
            weights = dict(zip(names, held.weights_on_scale.tolist(), strict=True))
            powers = self.owners.stakeholder_powers | ({who: held.power} if held.power < 1 else {})
            with suppress(InputError):  # there is no room for another stakeholder
                study = study.preferring(
                    stakeholders={**self.owners.stakeholders, who: weights},
                    stakeholder_powers=powers,
                )
        return study
