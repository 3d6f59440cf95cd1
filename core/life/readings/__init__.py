"""The ways to read failure records, for `core/tables/readings` to weigh."""

from __future__ import annotations

from collections.abc import Iterator

from ...tables.readings.survey import OVERRULING, Survey
from ...tables.readings.weighing import Interpreter, Layout
from ..forms import form_of
from . import ages, logs, outcome, registers, tallies
from .roles import repeats_with

FORMS = {"ages": ages, "tallies": tallies, "register": registers, "log": logs}


def layouts(survey: Survey) -> Iterator[Layout]:
    headed = {r: c for r, c in survey.headed.items() if c.kind != "empty" or r == "failed_on"}
    time = headed["time"].header if "time" in headed else ""

    def repeats() -> bool:
        return "installed" not in headed or repeats_with(headed["asset"], headed["installed"])

    form, used = form_of(headed.keys(), time, survey.options, repeats)
    sound = False
    if form:
        own = FORMS.get(form, tallies).as_headed(survey, {role: headed[role] for role in used})
        sound = not own.guess.cost
        yield own
    for name, each in FORMS.items() if survey.options.population is None else ():
        # Headers that make a sound form leave only its details in doubt.
        yield from each.layouts(survey, (OVERRULING + 1) * (sound and name != form))


INTERPRETER = Interpreter(
    layouts, outcome.figures, outcome.meaning, outcome.contents, outcome.sense
)
