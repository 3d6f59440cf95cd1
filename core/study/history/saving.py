"""Writing a study file over another without losing what that one had recorded."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from itertools import count
from pathlib import Path

from ...base.errors import InputError
from ...base.files import read_file, write_file
from ..archive import MAX_BYTES, from_archive, to_archive
from ..study import Study


def save_study(path: Path, study: Study) -> Path | None:
    """Returns where the file that was there went, if it held decisions that `study` lacks."""
    content, there = b"", None
    with contextlib.suppress(InputError):
        content = read_file(path, MAX_BYTES) if path.is_file() else b""
        there = from_archive(content, path.name)
    archive, aside = None, None
    if there and _undated(there) == _undated(study) and _states(there) == _states(study):
        # Saving the same decision again does not make it a later one.
        with contextlib.suppress(InputError):
            archive = to_archive(replace(study, history=there.history))
    archive = archive or to_archive(study)
    if there and _loses_a_decision(there, study):
        names = (path.with_name(f"{path.stem}.earlier-{n}{path.suffix}") for n in count(1))
        aside = next(each for each in names if not each.exists())
        write_file(aside, content)
    write_file(path, archive)
    return aside


def _undated(study: Study) -> list[tuple[str, str, str]]:
    return [(each.provenance, each.decision, each.reason) for each in study.history.decisions]


def _states(study: Study) -> list[str]:
    return [each.state for each in study.history.revisions]


def _loses_a_decision(there: Study, study: Study) -> bool:
    """A study of format 1 or 2 holds its decision among its preferences."""
    if there.preferences.choice and not there.history.record:
        stored = there.preferences.choice, there.preferences.reason
        return stored not in [(each.id, each.reason) for each in study.history.decisions]
    theirs, ours = _undated(there), _undated(study)
    later = _states(there) != _states(study)[: len(there.history.revisions)]
    return bool(theirs) and (theirs != ours[: len(theirs)] or later)
