"""Figures that only the user can know, and that still hold a default or an example's value."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..base.settings import presentation
from ..base.validation import validate
from ..base.words import listing
from ..model import Model
from .provenance import OWN_PLAN
from .study import Study, TableFile

QUESTION = "question"
DATES = {"as_of": "The records run to", "records_began": "The records began on"}
"""The answers about a file that state a fact, and not how the file is written."""


@dataclass(frozen=True)
class Placeholder:
    key: str
    """A setting's name, or `TABLE.OPTION` for an answer about a file."""
    said: str
    """Its name and its value, as a clause."""
    from_example: bool


def is_example(model: Model[Any, Any], study: Study) -> bool:
    """Whether nothing in the study is the user's yet, so that the example's caveat covers it all."""
    given = [file for name, file in study.tables.items() if name != OWN_PLAN]
    if given or model.example.tables:
        return bool(given) and all(file.example for file in given)
    marked = {name for name, _ in _marked(model)}
    return marked.isdisjoint(study.confirmed) and all(
        study.settings.get(name, value) == value
        for name, value in _presets(model)[0].items()
        if name in marked
    )


def placeholders(model: Model[Any, Any], study: Study) -> tuple[Placeholder, ...]:
    found = [*_in_settings(model, study), *_in_answers(model, study)]
    return tuple(each for each in found if each.key not in study.confirmed)


def borrowed_question(model: Model[Any, Any], study: Study) -> bool:
    asked = {example.question for example in model.examples.values()}
    return study.question in asked and QUESTION not in study.confirmed


def dates_given(table: str, file: TableFile) -> set[str]:
    """The keys by which a file's `DATES` are confirmed."""
    return {f"{table}.{option}" for option in DATES if getattr(file.options, option)}


def notice(found: Collection[Placeholder], question: bool) -> str:
    """What is said beside the answer, or "" if there is nothing to say."""
    sentences = ["Made-up figures are in use, so the results are not yet yours."] * bool(found)
    for from_example, opening in ((False, "By default"), (True, "From the example")):
        if said := [each.said for each in found if each.from_example == from_example]:
            sentences.append(f"{opening}, {listing(said, 30)}.")
    sentences += ["Give your own, or confirm those that are right."] * bool(found)
    sentences += ["The question is still the example's: reword it, or confirm it."] * question
    return " ".join(sentences)


def _marked(model: Model[Any, Any]) -> Iterator[tuple[str, bool]]:
    """Each setting that only the user can know, and whether its default is sound."""
    for name, field in model.settings.model_fields.items():
        shown = presentation(field)
        if shown.user_only and not shown.hidden:
            yield name, shown.sound_default or not field.default


@lru_cache(maxsize=32)
def _presets(model: Model[Any, Any]) -> list[Mapping[str, Any]]:
    """The settings as a study holds them: the defaults, a new study's, and then each example's."""
    fields = model.settings.model_fields
    presets = [
        {},
        model.dashboard_defaults,
        *(example.settings for example in model.examples.values()),
    ]
    known = ({name: each for name, each in one.items() if name in fields} for one in presets)
    return [validate(model.settings, one).model_dump(mode="json") for one in known]


def _in_settings(model: Model[Any, Any], study: Study) -> Iterator[Placeholder]:
    default, dashboard_defaults, *examples = _presets(model)
    for name, sound in _marked(model):
        value = study.settings.get(name, default[name])
        ours = value in (default[name], dashboard_defaults[name])
        if not sound if ours else any(value == example[name] for example in examples):
            percent = presentation(model.settings.model_fields[name]).percent
            yield Placeholder(
                name, f"{model.settings.named(name)} is {written(value, percent)}", not ours
            )


def _in_answers(model: Model[Any, Any], study: Study) -> Iterator[Placeholder]:
    """A `study.toml` keeps its answers about a file when the file is replaced."""
    for table, file in study.tables.items():
        for option, words in DATES.items() if not file.example else ():
            key, value = f"{table}.{option}", getattr(file.options, option)
            if value and any(value == each.settings.get(key) for each in model.examples.values()):
                yield Placeholder(key, f"{key} ({words}) is {value}", True)


def written(value: Any, percent: bool) -> str:
    if isinstance(value, list):
        items = [
            "-".join(map(str, v)) if isinstance(v, list) else written(v, percent) for v in value
        ]
        return items[0] if len(items) == 1 else f"[{', '.join(items)}]"
    if isinstance(value, dict):
        said = (written(each, percent) for each in value.values() if each not in (None, []))
        return (
            " ".join(said)
            if "column" in value
            else listing(f"{name} {written(each, percent)}" for name, each in value.items())
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{100 * value:.10g}%" if percent else f"{value:,.10g}"
    return str(value)
