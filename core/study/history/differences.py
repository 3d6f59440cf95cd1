"""What differs between two sets of inputs: settings, and rows added, removed or altered."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...base.errors import InputError
from ...base.settings import presentation
from ...base.words import count, listing
from ...tables.diagnostics import quoted
from ...tables.spec import TableSpec
from ..inputs import Inputs
from ..placeholders import DATES, written
from ..provenance import OWN_PLAN
from ..study import TableFile
from .entries import InputChange
from .rows import Rows, fingerprints, id_column, unmatched

MOST_NAMED = 4
CHECK = "Check that it is the right file"


def differences(before: Inputs, after: Inputs) -> list[InputChange]:
    found = list(_settings(before, after))
    specs, old, new = before.specs | after.specs, before.study.tables, after.study.tables
    for name in (name for name in specs if name != OWN_PLAN and (name in old or name in new)):
        found += _table(specs[name], old.get(name), new.get(name))
    return found


def _settings(before: Inputs, after: Inputs) -> Iterator[InputChange]:
    defaults = after.model.settings().model_dump(mode="json")
    old, new = (defaults | dict(each.study.settings) for each in (before, after))
    for name, field in after.model.settings.model_fields.items():
        if old[name] != new[name]:
            yield _setting(
                name, field.title or name, old[name], new[name], presentation(field).percent
            )
    if before.study.seed != after.study.seed:
        yield _setting("seed", "Seed", before.study.seed, after.study.seed)
    was, now = (each.study.preferences.model_dump()["limits"] for each in (before, after))
    if was != now:
        text = "The hard limits were changed."
        yield InputChange(kind="setting", name="limits", text=text, before=was, after=now)


def _setting(name: str, label: str, old: Any, new: Any, percent: bool = False) -> InputChange:
    was, now = (
        "not set" if each in (None, [], {}) else written(each, percent) for each in (old, new)
    )
    text = f"{label}: {now}, where it was {was}."
    return InputChange(kind="setting", name=name, text=text, before=old, after=new)


def _table(spec: TableSpec, old: TableFile | None, new: TableFile | None) -> Iterator[InputChange]:
    if old and new:
        for option, words in DATES.items():
            if (was := getattr(old.options, option)) != (now := getattr(new.options, option)):
                yield _setting(f"{spec.name}.{option}", words, was, now)
        if old.blob == new.blob and _answers(old) == _answers(new):
            return
    try:
        counts, said = _compared(spec, old, new)
    except InputError:
        counts, said = {}, "the file was replaced, and its rows cannot be compared"
    yield InputChange(
        kind="table",
        name=spec.name,
        text=f"{spec.title}: {said}.",
        before=old and old.filename,
        after=new and new.filename,
        **counts,
    )


def _answers(file: TableFile) -> dict[str, Any]:
    return file.options.model_dump(exclude=set(DATES))


def _compared(
    spec: TableSpec, old: TableFile | None, new: TableFile | None
) -> tuple[dict[str, Any], str]:
    if not (old and new):
        file, word = (old, "removed") if old else (new, "added")
        assert file
        size = len(Rows.of(file, spec).values)
        return {word: size}, f"{file.filename} was {word}, with {count(size, 'row')}"
    then, now = Rows.of(old, spec), Rows.of(new, spec)
    shared = [name for name in then.values if name in now.values]
    sizes = {"added": len(now.values), "removed": len(then.values)}
    doubt = (
        f"{new.filename} has {count(sizes['added'], 'row')} where {old.filename} had "
        f"{sizes['removed']:,}"
    )
    if not shared:
        return sizes, f"{doubt}, and none of its columns. {CHECK}"
    column = id_column(then.id_columns(), then.values, now.values)
    rows = _by_id(then.values[shared], now.values[shared], column)
    said = [
        f"{count(len(each), 'row')} {word}"
        + _named(then if word == "removed" else now, column, each)
        for word, each in rows.items()
        if len(each)
    ]
    for word, own in (("new", now), ("gone", then)):
        if headers := [quoted(h) for name, h in own.headers.items() if name not in shared]:
            said.append(f"the column {listing(headers, MOST_NAMED)} is {word}")
    if old.blob == new.blob:
        said.insert(0, "the file is read in another way")
    text = listing(said) or "no row changed"
    text += f". {doubt}. {CHECK}" * (2 * sizes["added"] < sizes["removed"])
    return {word: len(each) for word, each in rows.items()}, text


def _named(rows: Rows, column: str | None, some: pd.Series) -> str:
    if column is None or len(some) > 20:
        return ""
    return f" ({listing(rows.written(column, some.index), MOST_NAMED)})"


def _by_id(then: pd.DataFrame, now: pd.DataFrame, column: str | None) -> dict[str, pd.Series]:
    """Without an id, a row that was altered counts as one removed and one added."""
    old, new = fingerprints(then), fingerprints(now)
    if column is None:
        return {"added": new[unmatched(new, old)], "removed": old[unmatched(old, new)]}
    kept = now[column].isin(then[column])
    return {
        "added": now[column][~kept],
        "removed": then[column][~then[column].isin(now[column])],
        "altered": now[column][kept & ~new.isin(old)],
    }
