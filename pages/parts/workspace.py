"""The open study. It lives in the store: the address names it, and each run reads it afresh.

`?study=ID` opens one's own study, `?link=TOKEN` someone else's as a guest, and `?example=MODEL`
an example, of which the visitor gets a copy at their first change.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from ...core.base.errors import InputError, message_of
from ...core.decide.preferences import Preferences
from ...core.decide.set_aside import keeping_typed
from ...core.study.draft import Draft
from ...core.study.guest_preferences import GuestPreferences
from ...core.study.history.recording import with_stored_choice_recorded
from ...core.study.history.update import revised
from ...core.study.inputs import AnyModel, Inputs
from ...core.study.store import Store, UnknownStudy
from ...core.study.study import Study
from ...models import get_model
from ...models.examples import solved_example
from ..server.access import Visitor
from .text import check_unused

# Streamlit starts a page's next run without waiting for the last.
COPYING = threading.Lock()


def forget_copies() -> None:
    """From now on, an example's address means the example again."""
    for name in st.session_state.pop("copies", {}):
        st.session_state.pop(f"draft-{name}", None)
        st.session_state.get("considered", {}).pop(f"draft-{name}", None)


def remember(study_id: str) -> None:
    """Without an owner there is no list, but a visitor can still find what they just opened."""
    st.session_state.setdefault("opened", {})[study_id] = True


def loaded(store: Store, study_id: str) -> Study:
    """A choice that an earlier release stored becomes a recorded decision when it is first opened."""
    study = store.load(study_id)
    if not (study.preferences.choice or study.preferences.reason):
        return study
    convert = partial(with_stored_choice_recorded, get_model(study.model))
    with contextlib.suppress(InputError):  # on a full disk, it still opens
        return store.update(study_id, convert)
    return convert(study)


@dataclass
class Considering:
    """What one tab has picked and typed, and has not recorded."""

    plans_key: object
    choice: str | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    """By the id of the plan that each was typed for."""
    lapsed: str = ""
    """The last reason that was typed before the study changed under it."""


@dataclass
class Workspace:
    visitor: Visitor
    store: Store
    study: Study
    id: str | None
    link: str | None = None
    copies: dict[str, str] = field(default_factory=dict)
    """The ids of this tab's copies of the examples."""
    example: str = ""
    """The name of the example that is open, until it has been copied."""
    owners: Preferences | None = None
    """For a guest, the preferences as they are stored."""
    considered: dict[str, Considering] = field(default_factory=dict)
    """The session's own, which a download reads from another thread."""

    @classmethod
    def from_address(cls, visitor: Visitor) -> Workspace | None:
        store, address = Store.default(), st.query_params
        copies = st.session_state.setdefault("copies", {})
        if address.get("example") in copies:
            # A quick second change comes with the address from before the first made a copy.
            address.from_dict({"study": copies[address["example"]]})
        if "study" in address:
            if not visitor.may_open(store.owner(address["study"])):
                raise UnknownStudy
            remember(address["study"])
            return cls(
                visitor, store, loaded(store, address["study"]), address["study"], copies=copies
            )
        if "link" in address:
            study_id = store.follow(address["link"])
            study = loaded(store, study_id)
            own = st.session_state.get(f"guest-{address['link']}", {})
            preferences = study.preferences.changed(**own)
            if own:
                preferences = preferences.only(Inputs(get_model(study.model), study).criteria)
            tried = replace(study, preferences=preferences)
            return cls(visitor, store, tried, study_id, address["link"], owners=study.preferences)
        if "example" in address:
            return cls(
                visitor,
                store,
                solved_example(address["example"]),
                None,
                None,
                copies,
                address["example"],
            )
        return None

    @property
    def model(self) -> AnyModel:
        return self.inputs.model

    @property
    def inputs(self) -> Inputs:
        return Inputs(get_model(self.study.model), self.study)

    def worded(self, message: object) -> str:
        """A message with settings under the names that the forms give them."""
        return self.model.settings.for_forms(message_of(message))

    @property
    def guest(self) -> bool:
        return self.link is not None

    @property
    def trial(self) -> GuestPreferences | None:
        """If a guest's priorities differ from the owner's."""
        if self.owners is None or self.owners == self.study.preferences:
            return None
        return GuestPreferences(self.visitor.name, self.owners)

    @property
    def address(self) -> dict[str, str]:
        if self.link:
            return {"link": self.link}
        return {"study": self.id} if self.id else {"example": self.example}

    def own_copy(self) -> str:
        """The study's id, once an example has been copied into the store."""
        if self.id is None:
            with COPYING:
                if self.example not in self.copies:
                    self.copies[self.example] = self.store.create(self.study, self.visitor.owner)
            self.id = self.copies[self.example]
            st.query_params.from_dict(self.address)
        return self.id

    def latest(self) -> Workspace:
        """For a callback that builds on the study, which may have changed since it was drawn."""
        if not self.guest and (study_id := self.id or self.copies.get(self.example)):
            self.study = loaded(self.store, study_id)
        return self

    def update(self, change: Callable[[Study], Study]) -> None:
        if self.guest:
            raise InputError("This study was shared with you, so only its owner can change that.")
        if self.id is None:
            change(self.study)  # an edit that is refused must not leave a copy behind
        model = get_model(self.study.model)

        def keeping_history(study: Study) -> Study:
            study = with_stored_choice_recorded(model, study)
            return revised(model, study, change(study))

        self.study = self.store.update(self.own_copy(), keeping_history)

    @property
    def considering(self) -> Considering:
        """It lasts for as long as the ids name the same plans."""
        found, key = self.considered.get(self._draft_key), self.inputs.plans_key
        if found is None or found.plans_key != key:
            lapsed = [found.lapsed, *filter(None, found.reasons.values())][-1] if found else ""
            found = self.considered[self._draft_key] = Considering(key, lapsed=lapsed)
        return found

    def consider(self, name: str | None) -> None:
        """Show that plan in this tab. Nothing is recorded."""
        self.considering.choice = name

    @property
    def viewed(self) -> Inputs:
        """The inputs, with the plan that this tab is considering as their `choice`."""
        inputs, name = self.inputs, self.considering.choice
        if name is None:
            return inputs
        return replace(inputs, study=inputs.study.preferring(choice=name, reason=""))

    @property
    def unchosen(self) -> Inputs:
        """The inputs with no `choice`, so that the recommendation is what they describe."""
        return replace(self.inputs, study=self.study.preferring(choice=""))

    def prefer(self, **changes: Any) -> None:
        """A guest's preferences last for their visit, and never reach the store."""
        if self.guest and "stakeholders" not in changes:
            changes = keeping_typed(self.study.preferences, changes)
            self.study = self.study.preferring(**changes)
            own = st.session_state.setdefault(f"guest-{self.link}", {})
            own |= {
                name: None for name in ("weights", "worth") if {"weights", "worth"} & {*changes}
            }
            own |= changes
        else:
            self.update(lambda study: study.preferring(**keeping_typed(study.preferences, changes)))

    def has_own(self, preference: str) -> bool:
        """Whether a guest has set it for their visit."""
        return preference in st.session_state.get(f"guest-{self.link}", {})

    def prefer_one(self, key: str, name: str, change: Callable[[Any], Any]) -> None:
        """Change one entry of a preference, whatever another tab did to the rest. None is no entry."""

        def entries(study: Study) -> dict[str, Any]:
            stored = study.preferences.model_dump()[key]
            merged = {**stored, name: change(stored.get(name))}
            return {entry: each for entry, each in merged.items() if each is not None}

        if self.guest:
            self.prefer(**{key: entries(self.study)})
        else:
            self.update(lambda study: study.preferring(**{key: entries(study)}))

    def add_stakeholder(self, name: str, weights: dict[str, float], power: float = 1.0) -> None:
        """The one lasting change that a guest may make."""

        def add(study: Study) -> Study:
            known, powers = study.preferences.stakeholders, study.preferences.stakeholder_powers
            check_unused(name, known, "a stakeholder")
            powers = {who: each for who, each in powers.items() if who in known}
            return study.preferring(
                stakeholders={**known, name: weights},
                stakeholder_powers=powers | ({name: power} if power < 1 else {}),
            )

        if self.link:
            self.store.update(self.store.follow(self.link), add)
        else:
            self.update(add)

    @property
    def _draft_key(self) -> str:
        """An example and the copy made from it share their pending edits."""
        copied = {study_id: name for name, study_id in self.copies.items()}
        return f"draft-{self.example or copied.get(self.id or '', self.id)}"

    @property
    def draft(self) -> Draft:
        if self._draft_key not in st.session_state and self.id and not self.guest:
            kept = self.store.pending(self.id)
            st.session_state[self._draft_key] = (
                Draft(kept.settings, kept.tables) if kept else Draft()
            )
        found: Draft = Draft() if self.guest else st.session_state.get(self._draft_key, Draft())
        return found

    @draft.setter
    def draft(self, draft: Draft) -> None:
        """A pending upload goes to the store too, since a reload clears the session."""
        before, st.session_state[self._draft_key] = self.draft, draft
        if uploads := {name: file for name, file in draft.tables.items() if file}:
            pending = Study(self.study.model, settings=draft.settings, tables=uploads)
            self.store.keep_pending(self.own_copy(), pending)
        elif before.tables and self.id:
            self.store.keep_pending(self.id, None)

    @property
    def drafted(self) -> Study:
        """The study as the forms show it, with any edits that are not yet saved."""
        return self.draft.over(self.study)

    def edit(self, change: Draft) -> None:
        """Save all pending edits if they now make sense, or else this one alone, or else none."""
        if self.guest:
            raise InputError("This study was shared with you, so only its owner can change that.")
        pending = self.draft.plus(change)
        for attempt in (pending, change):
            try:
                attempt.applied(self.model, self.study)
            except InputError:
                continue
            try:
                self.update(lambda study, edits=attempt: edits.applied(self.model, study))  # type: ignore[misc]
            except InputError:  # such as a full disk, which must not lose the edit
                st.session_state[self._draft_key] = pending
                raise
            pending = pending.without(attempt)
            break
        self.draft = pending
