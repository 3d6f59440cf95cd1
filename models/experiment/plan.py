"""One recipe as a phrase, as settings with the results to expect, and as read back from that plan."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.words import finder, listing, percent, rough
from ...core.front.alternatives import Criterion
from ...core.front.amounts import amount, heading
from ...core.front.results import Solution
from ...core.model import Handover, Sheet
from ...core.tables.diagnostics import quoted
from ...core.tables.spec import Column, Table
from ...core.tables.values.notations import typed_value
from .doubt import chance_in_spec, chance_of_each
from .experiment import Experiment
from .factors import Factor
from .window import room

NAME, SET_TO = "Name", "Set to"
CONFIRMATIONS = 3
OWN_COLUMNS = (
    Column("name", "text", NAME, "A factor, as the runs head it.", synonyms=("factor",)),
    Column("set_to", "text", SET_TO, "Its setting.", blank_ok=True, synonyms=("setting", "value")),
)


def as_json(problem: Experiment, point: Array) -> dict[str, Any]:
    return {f.about.name: f.as_json(value) for f, value in zip(problem.factors, point, strict=True)}


def describe(problem: Experiment, point: Array) -> str:
    pairs = zip(problem.factors, point, strict=True)
    return listing((f"{each.about.label} {each.said(value)}" for each, value in pairs), 12)


def region_line(problem: Experiment) -> str:
    """To follow "searched"."""
    region = problem.region
    ranges = [
        f"{each.about.label} {listing(each.categories, 12, 'or')}"
        if each.categories
        else f"{each.about.label} from {each.said(low)} to {each.said(high)} in steps of {each.said(each.step)}"
        for each, low, high in zip(problem.factors, region.low, region.high, strict=True)
    ]
    sphere = f"a sphere of {region.radius:.4g} coded units, which leaves out the far corners"
    return f"in {sphere if region.shape == 'sphere' else 'a box'}: {'; '.join(ranges)}"


def _resolution(low: float, high: float) -> float:
    return (high - low) / 20 or abs(high) / 1e4 or 1.0


def range_text(about: Criterion, low: float, high: float) -> str:
    step = _resolution(low, high)
    ends = (
        amount(about, rough(end, own), own)
        for end in (low, high)
        for own in [min(step, abs(end) / 2) or step]
    )
    return " to ".join(dict.fromkeys(ends))


def specification_text(problem: Experiment, column: int) -> str:
    about, limits = problem.criteria[column], problem.specification
    low, high = (
        amount(about, end, abs(end) / 1e6) if math.isfinite(end) else ""
        for end in (limits.low[column], limits.high[column])
    )
    return (
        f"{low} to {high}"
        if low and high
        else f"At least {low}"
        if low
        else high and f"At most {high}"
    )


def expected(problem: Experiment, point: Array) -> dict[int, Array]:
    """By response: its fitted value, and the ends of the 90% range for one new run."""
    z = problem.basis.z(point[None])
    runs = {column: (each, each.new_runs(z)) for column, each in problem.surfaces.items()}
    return {at: each.unscaled(np.append(run.centre, run.range)) for at, (each, run) in runs.items()}


def _setting(factor: Factor, value: float) -> str | float:
    return factor.said(value) if factor.about.percent else factor.as_json(value)


def _header(problem: Experiment, about: Criterion) -> str:
    return problem.table.mapping.get(about.name, about.name)


def plan(problem: Experiment, solution: Solution, point: Array) -> pd.DataFrame:
    """A line for each factor, and then one for each response."""
    rows: list[list[Any]] = [
        [_header(problem, each.about), _setting(each, value), *[np.nan] * 3]
        for each, value in zip(problem.factors, point, strict=True)
    ]
    for column, own in expected(problem, point).items():
        about = problem.criteria[column]
        name = heading(about) if about.percent else _header(problem, about)
        own = own * (100 if about.percent else 1)
        digits = 1 - math.floor(math.log10(min(_resolution(*own[1:]), abs(own[0]) or math.inf)))
        rows.append([name, None, *own.round(digits)])
    headers = [NAME, SET_TO, "Expected", "9 runs in 10 from", "9 runs in 10 to"]
    return pd.DataFrame(rows, columns=headers).astype({SET_TO: object})


def _expect_sheet(problem: Experiment, point: Array) -> Sheet:
    chances, rows = chance_of_each(problem, point[None]), []
    for column, (value, low, high) in expected(problem, point).items():
        about, step = problem.criteria[column], min(_resolution(low, high), abs(value) / 10) or None
        limits = specification_text(problem, column)
        chance = percent(min(chances[column].iloc[0], 0.999)) if limits else ""
        rows.append(
            [
                about.label,
                amount(about, rough(value, step), step),
                range_text(about, low, high),
                limits,
                chance,
            ]
        )
    headers = ["Result", "Expected", "Nine runs in ten", "Specification", "Chance it is met"]
    table = pd.DataFrame(rows, columns=headers).iloc[:, : 5 if problem.specified else 3]
    return Sheet(
        "What to expect",
        "Where each result of one confirmation run should fall.",
        table,
        leads=True,
    )


def _settings_sheet(problem: Experiment, point: Array) -> Sheet:
    rows = [
        [each.about.label, each.said(point[at]), room(problem, point, at)]
        for at, each in enumerate(problem.factors)
    ]
    table = pd.DataFrame(rows, columns=["Factor", SET_TO, "Expected in spec at"])
    if not problem.specified:
        return Sheet("Settings", "What to set.", table.iloc[:, :2])
    return Sheet(
        "Settings", "What to set, and how far each can move while the others are held.", table
    )


def _runs_sheet(problem: Experiment, point: Array) -> Sheet:
    cells: dict[str, Any] = {
        _header(problem, each.about): _setting(each, value)
        for each, value in zip(problem.factors, point, strict=True)
    }
    if block := problem.table.mapping.get(problem.settings.block or ""):
        names = (f"Confirmation {n}" for n in range(1, len(problem.runs.blocks) + 2))
        cells[block] = next(each for each in names if each not in problem.runs.blocks)
    cells |= {_header(problem, each.about): "" for each in problem.surfaces.values()}
    text = "Fill in the results, and add this sheet to the runs with an update."
    return Sheet("Confirmation runs", text, pd.DataFrame([cells] * CONFIRMATIONS))


def handover(problem: Experiment, solution: Solution, point: Array, values: Array) -> Handover:
    first = f"Set {describe(problem, point)}."
    if problem.specified:
        chance = percent(min(chance_in_spec(problem, point[None])[0], 0.999))
        first += f" The chance that one run there meets every specification is {chance}."
    first += f" Make {CONFIRMATIONS} confirmation runs, and add them with an update to see whether they agree."
    sheets = (_expect_sheet, _settings_sheet, _runs_sheet)
    return Handover(first, {}, [each(problem, point) for each in sheets])


def own_decision(problem: Experiment, table: Table) -> Array:
    factors, frame = problem.factors, table.frame
    spellings = {
        name: at
        for at, each in enumerate(factors)
        for name in (each.about.label, _header(problem, each.about), each.about.name)
    }
    find, point = finder([*spellings]), np.full(len(factors), np.nan)
    for row, name, text in frame.loc[frame["set_to"] != "", ["name", "set_to"]].itertuples():
        here, place = frame.index == row, find(name)
        known = listing((each.about.name for each in factors), 12)
        table.refuse(
            here & (place is None), f"{quoted(name)} is no factor. They are {known}", "name"
        )
        at = [*spellings.values()][place or 0]
        table.refuse(here & ~np.isnan(point[at]), f"{quoted(name)} is set twice", "name")
        own = factors[at]
        value = finder(own.categories)(text) if own.categories else typed_value(text, own.about)
        wanted = listing(own.categories, 12, "or") or "a number"
        table.refuse(here & (value is None), f"{quoted(text)} is not {wanted}", "set_to")
        far = abs((value or 0) - own.centre) > 20 * own.half
        fault = f"{quoted(text)} is too far from any run for the fit to say anything"
        table.refuse(here & far, fault, "set_to")
        point[at] = value
    if unset := [f.about.name for f, value in zip(factors, point, strict=True) if np.isnan(value)]:
        raise table.error(f"{table.source} gives no setting for {listing(unset, 12)}.")
    return point
