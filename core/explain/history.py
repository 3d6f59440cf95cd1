"""A study's history as JSON, as a timeline and as a chart. None of it needs a current result."""

from __future__ import annotations

import json
from datetime import datetime
from typing import Any

import pandas as pd

from ..base.words import listing, rough, sentence
from ..front.alternatives import Criterion
from ..front.amounts import amount
from ..model import Panel
from ..plots.revisions import revisions_figure
from ..study.history.entries import History, RecordedDecision, Revision
from ..study.history.rescoring import criteria_of
from .changes import change_json
from .tabulate import frame_of
from .verdict import signature

EMPTY = "Nothing is recorded yet. A recorded decision, and each update of the data, will be listed."


def to_json(history: History) -> dict[str, Any]:
    """What `dmrcs history --json` prints. Its keys are public."""
    return {
        "decisions": [
            {
                "number": number,
                **each.model_dump(mode="json", include=_DECISION_KEYS),
                "decision": json.loads(history.blob(each.decision).content),
                "superseded": number < len(history.decisions),
            }
            for number, each in enumerate(history.decisions, 1)
        ],
        "revisions": [_revision(number, each) for number, each in enumerate(history.revisions, 1)],
    }


_DECISION_KEYS = {
    *("name", "id", "description", "reason", "recorded_by", "recorded_at", "revision"),
    *("values", "ranges", "broken_rules", "preferences", "weights", "weights_given"),
}


def _revision(number: int, revision: Revision) -> dict[str, Any]:
    _, seed, settings, tables = json.loads(revision.provenance)
    return {
        "number": number,
        **revision.model_dump(
            mode="json", include={"kept_at", "solved", "restores", "notes", "weights"}
        ),
        "changes": [change_json(each) for each in revision.changes],
        "recorded": revision.check and revision.check.model_dump(),
        "seed": seed,
        "settings": settings,
        "tables": {name: digest for name, (digest, _) in tables.items()},
    }


def day(moment: datetime | None) -> str:
    return f"{moment.day} {moment:%b %Y}" if moment else "No date"


def record_table(history: History, record: RecordedDecision) -> pd.DataFrame:
    """Its values, ranges and weights, as they were when it was recorded."""
    criteria = [each for each in criteria_of(history, record) if each.name in record.values]

    def shown(criterion: Criterion, value: float) -> str:
        typed = float(f"{value:.6g}") == value
        return amount(criterion, value if typed else rough(value), abs(value) / 1e6 * typed or None)

    ranges = [" to ".join(shown(c, end) for end in record.ranges.get(c.name, ())) for c in criteria]
    weights = [f"{record.weights.get(c.name, 0):.0%}" * record.weights_given for c in criteria]
    columns = [
        ("When recorded", [each.label for each in criteria]),
        ("Value", [shown(each, record.values[each.name]) for each in criteria]),
        ("Likely range", ranges),
        ("Weight", weights),
    ]
    return frame_of([(header, cells) for header, cells in columns if any(cells)])


def what_happened(number: int, revision: Revision) -> str:
    if number == 1:
        return "The first inputs that were kept."
    if revision.restores:
        return f"Back to revision {revision.restores}."
    said = " ".join(each.text for each in revision.changes)
    files = [each.after for each in revision.changes if each.kind == "table" and each.after]
    said += "".join(f" The file is {name}." for name in files if name not in said)
    return said or "The same inputs, with other priorities or a further search."


def timeline(history: History) -> pd.DataFrame:
    """Oldest first. Each decision follows the revision that it rested on."""
    rows = []
    for number, revision in enumerate(history.revisions, 1):
        said, check = what_happened(number, revision), revision.check
        if check and revision.changes:
            said += f" Decision {check.decision} {'stood' if check.stands else 'did not stand'}."
        rows.append((day(revision.kept_at), f"Revision {number}. {said}"))
        for at, record in enumerate(history.decisions, 1):
            if record.revision == number:
                state = "in force" if at == len(history.decisions) else "superseded"
                rows.append((day(record.recorded_at), f"Decision {at} ({state}): {_told(record)}"))
    return pd.DataFrame(rows, columns=["When", "What happened"])


def _told(record: RecordedDecision) -> str:
    parts = [
        f"{record.recorded_by} chose" if record.recorded_by else "",
        f"“{record.name}”" + f" ({record.description})" * bool(record.description) + ".",
        f"It breaks {listing(record.broken_rules)}." * bool(record.broken_rules),
        f"Reason: {record.reason}" * bool(record.reason),
    ]
    return " ".join(filter(None, parts))


def values_panel(history: History, noun: str) -> Panel | None:
    """The plan in force over the revisions. There is none until it has been scored twice."""
    if (record := history.record) is None:
        return None
    points = {record.revision: (record.values, True)} | {
        number: (each.check.values, each.check.stands)
        for number, each in enumerate(history.revisions, 1)
        if number > record.revision and each.check and each.check.values
        if each.check.decision == len(history.decisions)
    }
    if len(points) < 2:
        return None
    figure = revisions_figure(criteria_of(history, record), points)
    text = "Its values at each revision."
    text += " A cross marks one at which the decision did not stand." * (
        not all(stands for _, stands in points.values())
    )
    return Panel(sentence(f"the recorded {noun} over the revisions"), text, figure)


def history_panels(history: History, noun: str) -> list[Panel]:
    if not history.revisions:
        return []
    text = "A revision is the study as it once was. Nothing is ever removed from this list."
    found = [Panel("Decisions and revisions", text, table=timeline(history))]
    if record := history.record:
        text = f"{signature(record)} It rested on revision {record.revision}."
        text += " A likely range holds nine times in ten." * bool(record.ranges)
        found.append(
            Panel(f"“{record.name}”, as recorded", text, table=record_table(history, record))
        )
    return [*found, *filter(None, [values_panel(history, noun)])]
