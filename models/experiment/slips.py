"""Settings that look mistyped. The fit takes them as they are, so each is a caution."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...core.base.words import listing
from ...core.model import DataCheck
from ...core.tables.diagnostics import quoted, rows_named
from .experiment import Experiment

RARE = 0.25
"""A category is suspect if it has no more than this share of the commonest one's runs."""


def _far_setting(problem: Experiment, at: int) -> Iterator[DataCheck]:
    factor, values, far = problem.factors[at], problem.runs.points[:, at], problem.runs.stray[:, at]
    for place in np.flatnonzero(far).tolist():
        yield DataCheck(
            f"{factor.about.label} is {factor.said(values[place])} in {problem.run_name(place)}, far "
            f"from the other runs, at {factor.said(values[~far].min())} to "
            f"{factor.said(values[~far].max())}. That one run bends the whole fit, and no settings "
            "near it are advised. If it is a slip, correct it. If it is real, repeat the run."
        )


def _odd_category(problem: Experiment, at: int) -> Iterator[DataCheck]:
    factor, places = problem.factors[at], problem.runs.points[:, at].astype(int)
    names, counts = factor.categories, np.bincount(places)
    # A last sign tells A- from A, and a mark between digits tells 1-2 from 12.
    keys = [re.sub(r"(?<=\D)[\s_.-]+(?=\w)|[\s_.-]+(?=[^\W\d])", "", n.casefold()) for n in names]
    order = np.argsort(-counts, kind="stable").tolist()
    for rank, own in enumerate(order):
        twins = [quoted(names[each]) for each in order[:rank] if keys[each] == keys[own]]
        said = (
            f"{factor.about.label} {quoted(names[own])}, in "
            f"{rows_named(problem.runs.rows[places == own], 4)}, is fitted as a category of its own"
        )
        if twins:
            yield DataCheck(f"{said}. If it is {listing(twins, last='or')}, correct its spelling.")
        elif counts[own] <= min(RARE * counts.max(), 3):
            yield DataCheck(f"{said}, of which little is known. If it is misspelt, correct it.")


def slips(problem: Experiment) -> Iterator[DataCheck]:
    for at, each in enumerate(problem.factors):
        yield from (_odd_category if each.categories else _far_setting)(problem, at)
