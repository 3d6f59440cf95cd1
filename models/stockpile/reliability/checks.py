"""Tests that cannot support a curve, found before any sampling."""

from __future__ import annotations

from ....core.base.errors import InputError
from ....core.base.messages import Message
from ....core.base.settings import mention
from ....core.base.words import count
from ..settings import Prior, StockpileSettings
from .curve import LinkFunction
from .records import Records, condensed


def why_unfittable(records: Records) -> str:
    """Why the posterior under a flat prior does not exist, or "" if it does."""
    passes, failures = records.ages[records.passed > 0], records.ages[records.failed > 0]
    if not len(failures):
        return "there are no failures, so the tests cannot show when units start to fail"
    if not len(passes):
        return "there are no passes, so the tests cannot show at what age units work"
    if min(passes[0], failures[0]) == max(passes[-1], failures[-1]):
        return (
            f"every test is at one age, {records.age(passes[0])}, so the tests cannot show how "
            "reliability changes with age"
        )
    for young, old, first, last in (
        (passes, failures, "pass", "failure"),
        (failures, passes, "failure", "pass"),
    ):
        if young[-1] <= old[0]:
            return (
                f"age separates the passes from the failures completely (every {first} is at "
                f"{records.age(young[-1])} or less, and every {last} at {records.age(old[0])} or "
                "more), so the tests cannot show how steep the curve is"
            )
    return ""


def condensed_if_fittable(records: Records) -> Records:
    """Condensing could turn a slight overlap of passes and failures into none."""
    fewer = condensed(records)
    return records if why_unfittable(fewer) else fewer


def check_fittable(records: Records, link_function: LinkFunction, prior: Prior) -> None:
    if not records.tests:
        raise InputError(f"{records.source} holds no tests: every count is 0.", table="tests")
    if link_function.log_age and records.ages[0] == 0:
        raise InputError(
            Message(
                f"{records.source}: log age cannot be used, because 0 has no logarithm and the age "
                f"is 0 in {count(int(records.tested[0]), 'test')} of {records.tests:,}. Turn off ",
                mention(StockpileSettings, "log_age", "the setting "),
                ".",
            ),
            setting="log_age",
            table="tests",
        )
    if prior == "flat" and (cause := why_unfittable(records)):
        raise InputError(
            Message(
                f"{records.source}: {cause}. With the flat prior, which assumes nothing, there is no "
                "usable answer. Add tests, or assume a little: change ",
                mention(StockpileSettings, "prior", "the setting "),
                " to weak, the weakly informative prior.",
            ),
            setting="prior",
            table="tests",
        )
