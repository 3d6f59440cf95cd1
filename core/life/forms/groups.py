"""What the groups of some records are: parts with units of their own, or competing failure modes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.words import plain_words
from ...tables.spec import ReadOptions, Table
from ...tables.values.numbers import is_missing
from ..events import BLANK, FAILURE, FOUND, INSTALLED, OTHER, PLANNED, RETIRED, RUNNING, meaning_of
from .rows import EVENT, events_of, series_of

MODE_HEADERS = r"mode|cause|reason|mechanism|fault|defect|symptom|damage|problem|failure|failed"
NO_MODE = "Unknown"
MOST_LIVES = 20_000_000
"""Each mode has a copy of all the lives."""


def with_groups(table: Table, options: ReadOptions, notes: list[str]) -> Table:
    """With a `part` and an `asset` for every row, which are empty if the file has none."""
    frame = table.frame.copy(deep=False)
    group = next((name for name in ("part", "type") if name in frame), None)
    serial = group == "part" and "part" not in options.columns and frame["part"].is_unique
    if serial and ("type" in frame or (len(frame) > 5 and "count" not in frame)):
        group = "type" if "type" in frame else None
        frame["asset"] = frame.get("asset", frame["part"])
        notes.append(f"each {table.named('part')} is there once, so it names a unit, not a group.")
    empty = pd.array([""], dtype="str").take(np.zeros(len(frame), int))  # quicker than a scalar
    frame["part"], frame["asset"] = frame[group] if group else empty, frame.get("asset", empty)
    if "subgroup" in frame:
        table.refuse((frame["subgroup"] == "").to_numpy(), "the subgroup is empty", "subgroup")
        both = (frame["part"] + " (" + frame["subgroup"] + ")").where(frame["part"] != "", "")
        frame["part"], group = (both, group) if group else (frame["subgroup"], "subgroup")
    return replace(table, frame=frame, facts={"group": group})


def names_no_mode(label: str) -> bool:
    word = plain_words(label)
    return (is_missing(label) and word != "unknown") or meaning_of(word) in (RUNNING, PLANNED)


def are_modes(header: str, of_failures: Iterable[str], of_others: Iterable[str]) -> bool:
    """Whether the labels of the rows that failed are causes, which the other rows therefore lack."""
    causes, others = {*of_failures}, {*of_others}
    if re.search(rf"\b({MODE_HEADERS})", plain_words(header)):
        return causes.isdisjoint(others - {""}) or all(map(names_no_mode, others))
    return bool(others) and causes.isdisjoint(others) and all(map(names_no_mode, others))


def with_modes(
    table: Table, form: str, options: ReadOptions, notes: list[str]
) -> tuple[Table, pd.Series | None]:
    """If the groups are failure modes: the table without them, and each row's mode."""
    frame, events, group = table.frame, events_of(table), table.facts["group"]
    if not group:
        return table, None
    labels, unstated = frame["part"], bool((events == BLANK).all())
    if not unstated:
        failed = np.isin(events, (FAILURE, FOUND))
    elif implied := [name for name in ("failed_on", "before") if name in frame]:
        failed, unstated = frame[implied[0]].notna().to_numpy(), False
    else:
        failed = ~labels.isin([each for each in labels.unique()[:100] if names_no_mode(each)])
    header = table.mapping[group]
    modes = options.groups == "modes" or (
        options.groups is None
        and form in ("ages", "register", "log")
        and failed.any()
        # With no status to go by, an empty cell is more likely a slip than a survivor.
        and not (unstated and (labels == "").any() and not are_modes(header, [], []))
        and are_modes(header, labels[failed].unique(), labels[~failed].unique())
    )
    if not modes:
        # In a log, such a row is about the whole asset.
        whole = np.isin(events, (INSTALLED, RETIRED, OTHER, RUNNING)) & (form == "log")
        table.refuse((labels == "").to_numpy() & ~whole, "the group is empty", group)
        return table, None
    if labels.nunique() * len(labels) > MOST_LIVES:
        raise table.error(
            f"{table.source}, column {table.named(group)}: {labels.nunique():,} failure modes are "
            "too many to fit to this many units. Merge the rare ones.",
            group,
        )
    notes.append(
        f"{table.named(group)} was read as failure modes. Each is fitted to all the units, and "
        "one that failed in another way counts as a survivor."
    )
    frame = frame.assign(part="")
    if unstated and form != "log":
        frame[EVENT] = np.where(failed, FAILURE, RUNNING)
    unnamed = labels.isin([each for each in labels.unique() if is_missing(each)])
    return replace(table, frame=frame), labels.mask(unnamed, NO_MODE)


def traits(table: Table, lives: pd.DataFrame) -> pd.DataFrame:
    """The unread columns that may describe the units, to check whether lives differ by them."""
    others = table.others
    if "type" in table.frame and table.facts["group"] != "type":
        others = others.assign(**{table.mapping["type"]: table.frame["type"]})
    if others.columns.empty or lives["start"].isna().all():
        return others
    # In a log, anything that changes from row to row describes the work and not the unit.
    series = series_of(table)
    first = np.unique(series, return_index=True)[1][series]
    steady = [h for h in others if ((c := pd.factorize(others[h])[0]) == c[first]).all()]
    return others[steady]
