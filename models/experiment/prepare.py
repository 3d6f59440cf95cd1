"""From the table and the settings to the problem, or to an error that says what can be fitted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.base.arrays import Array
from ...core.base.errors import InputError
from ...core.base.questions import Choice
from ...core.base.settings import setting_error
from ...core.base.words import finder, listing, name_key
from ...core.front.alternatives import Criterion, told_apart
from ...core.tables.criteria import as_written, read_criteria
from ...core.tables.diagnostics import quoted, rows_named
from ...core.tables.spec import Table
from ...core.tables.values.numbers import is_missing
from ...core.tables.values.units import split_header
from .estimability import check_terms
from .experiment import Experiment, Runs
from .factors import Factor, box_of, count_levels, default_step, origin_of, stray
from .region import Region
from .regression.selection import Design
from .regression.surface import Surface
from .regression.terms import Basis
from .settings import ExperimentSettings
from .tables import MOST_FACTORS, MOST_LEVELS, column_of, design_of


def prepare(settings: ExperimentSettings, tables: Mapping[str, Table]) -> Experiment:
    table = tables["runs"]
    names = [column_of(settings, each) for each in settings.factors]
    _check_picks(settings, table, names)
    _check_kinds(settings, table, names)
    read, values = read_criteria(settings.criteria, table)
    criteria = _labelled(read)
    responses = [at for at, each in enumerate(criteria) if each.name not in names]
    made = np.asarray(~np.isnan(values[:, responses]).all(axis=1))
    notes = _missing_notes(table, criteria, values, responses, made)
    factors, points, strays = _factors(settings, table, names, made)
    rows = table.frame.index.to_numpy()[made]
    runs = Runs(rows, points, _blocks(settings, table, made, notes), strays)
    basis, designs, surfaces = Basis(factors), dict[bytes, Design](), {}
    for at in responses:
        own = np.flatnonzero(~np.isnan(values[made, at]))
        blocks = pd.factorize(runs.blocks[own])[0]
        design = designs.setdefault(own.tobytes(), Design(basis, points[own], blocks))
        surfaces[at] = _surface(settings, table, criteria[at], design, own, values[made, at][own])
        check_terms(settings, table, surfaces[at], len(own) < len(points))
    shape = None if settings.region == "auto" else settings.region
    region = Region.of(factors, _usual(points, strays), shape)
    for factor in (each for each, size in zip(factors, region.choices, strict=True) if size < 2):
        fault = f": a step of {factor.step:g} leaves {factor.about.label} no room to vary."
        raise setting_error(settings, "steps", fault)
    return Experiment(settings, table, basis, runs, region, tuple(criteria), surfaces, notes)


def _labelled(columns: Sequence[Criterion]) -> tuple[Criterion, ...]:
    """A value carries its unit, so that the label need not, however the header spells it."""
    own = []
    for each in columns:
        name, unit = split_header(each.label)
        own.append(
            replace(each, label=name)
            if unit and unit == (each.unit or "%" * each.percent)
            else each
        )
    return told_apart(own)


def _check_picks(settings: ExperimentSettings, table: Table, names: Sequence[str]) -> None:
    known = f"{table.source} has {listing(table.headers, 20)}."
    if not names:
        likely = design_of(table).factors[:MOST_FACTORS]
        offered = [Choice(f"They are {listing(likely)}", settings={"factors": likely})]
        fault = f"Choose the factors, which are the columns that were set in each run. {known}"
        raise InputError(fault, setting="factors", offered=offered * bool(likely))
    if len(names) > MOST_FACTORS:
        fault = f" has {len(names)} factors, and the limit is {MOST_FACTORS}."
        raise setting_error(settings, "factors", fault)
    for name in (each for each in names if names.count(each) > 1):
        raise setting_error(settings, "factors", f" names {name} more than once.")
    columns = [each.column for each in settings.criteria]
    if {*columns} <= {*names}:
        fault = f"Choose at least one measured result as a criterion, and say which way is better. {known}"
        raise InputError(fault, setting="criteria")
    if settings.block and column_of(settings, settings.block) in {*names, *columns}:
        fault = (
            f" names {settings.block}, which is also a factor or a criterion. It can be only one."
        )
        raise setting_error(settings, "block", fault)
    headers = finder([*dict.fromkeys([*table.headers, *table.mapping])])
    for name in settings.terms if isinstance(settings.terms, dict) else ():
        if headers(name) is None:
            raise setting_error(settings, "terms", f" names {name}, which is no column. {known}")


def _check_kinds(settings: ExperimentSettings, table: Table, names: Sequence[str]) -> None:
    for each in settings.criteria:
        cells, named = table.frame[each.column], table.named(each.column)
        worded = cells.dtype.kind != "f"
        if each.column not in names and each.levels:
            fault = f"{named} is given as words, and a response must be measured in numbers."
        elif worded and not each.levels:
            fault = (
                f"{named} holds categories. To make it a criterion, give their order as its levels."
            )
        elif table.units.get(each.column) == "%" and cells.abs().max() <= 1 < (
            most := max(each.low or 0, each.high or 0, each.target or 0)
        ):
            fault = f"{named} is read as fractions, so {most:g} would be {100 * most:,g}%."
            fault += f" For {most:g}%, give {most / 100:g}."
        else:
            continue
        raise setting_error(settings, "criteria", f": {fault}")


def _missing_notes(
    table: Table, criteria: Sequence[Criterion], values: Array, responses: list[int], made: Array
) -> list[str]:
    rows, notes = table.frame.index.to_numpy(), []
    for at in responses:
        named, missing = table.named(criteria[at].name), np.isnan(values[:, at])
        if missing.all():
            raise table.error(
                f"{table.source} has no results under {named} yet.", criteria[at].name
            )
        if (missing & made).any():
            notes.append(
                f"{table.source}: {named} is missing in {rows_named(rows[missing & made])}, which "
                "is left out of that result's fit alone."
            )
    unmade = f"{table.source}: no result is given in {rows_named(rows[~made])}, which is left out."
    return [unmade] * (not made.all()) + notes


def _named(cells: pd.Series) -> tuple[Array, tuple[str, ...]]:
    """Each cell's place among the names, which differ in more than case or spacing."""
    keys, places = np.unique(cells.map(name_key).to_numpy(str), return_inverse=True)
    return places, tuple(cells.to_numpy()[(places == at).argmax()] for at in range(len(keys)))


def _factors(
    settings: ExperimentSettings, table: Table, names: Sequence[str], made: Array
) -> tuple[list[Factor], Array, Array]:
    points, factors = np.empty((made.sum(), len(names))), []
    abouts = _labelled([as_written(Criterion(name, "max", name), table) for name in names])
    for at, about in enumerate(abouts):
        cells, named = table.frame[about.name], table.named(about.name)
        worded = cells.dtype.kind != "f"
        blank = ((cells == "") if worded else cells.isna()).to_numpy() & made
        table.refuse(
            blank, "the run's setting is missing. Fill it in, or delete the row", about.name
        )
        points[:, at], categories = _named(cells[made]) if worded else (cells[made], ())
        if not np.ptp(points[:, at]):
            rest = [each for each in settings.factors if column_of(settings, each) != about.name]
            raise InputError(
                f"{table.source}: {named} never varies, so its effect cannot be fitted."
                + f" Without it, {listing(rest)} may be." * bool(rest),
                setting="factors",
                offered=[Choice(f"Leave out {about.label}", settings={"factors": rest})]
                * bool(rest),
            )
        if len(categories) > MOST_LEVELS:
            fault = f": {named} has {len(categories)} categories, and the limit is {MOST_LEVELS}."
            raise setting_error(settings, "factors", fault)
        factors.append(Factor(about, categories, high=len(categories) - 1))
    numeric = [at for at, each in enumerate(factors) if not each.categories]
    steps = {column_of(settings, name): step for name, step in settings.steps.items()}
    strays = np.column_stack([stray(own) & (at in numeric) for at, own in enumerate(points.T)])
    usual = _usual(points, strays)
    for at, low, high in zip(numeric, *box_of(usual[:, numeric]), strict=True) if numeric else ():
        own, about = usual[:, at], factors[at].about
        step = steps.get(about.name) or default_step(about.label, own)
        if step < 1e-10 * np.abs(own).max():
            raise setting_error(
                settings, "steps", f": {step:g} is too fine a step for {about.label}."
            )
        origin = origin_of(own, step) if about.name in steps else 0.0
        factors[at] = replace(
            factors[at], low=low, high=high, levels=count_levels(own), step=step, origin=origin
        )
    return factors, points, strays


def _usual(points: Array, strays: Array) -> Array:
    """The runs that mark out the region. Strays count only if some factor varies in them alone."""
    rest = points[~strays.any(axis=1)]
    return np.asarray(rest if len(rest) and np.ptp(rest, axis=0).all() else points)


def _blocks(settings: ExperimentSettings, table: Table, made: Array, notes: list[str]) -> Array:
    name = settings.block or ""
    if name not in table.frame:
        return np.full(made.sum(), "", object)
    cells = table.frame[name][made].map(lambda text: "" if is_missing(text) else text)
    if 0 < (cells == "").sum() < len(cells):
        notes.append(
            f"{table.source}: {table.named(name)} is empty in "
            f"{rows_named(cells.index[cells == ''].to_numpy())}, which is taken as a block of its own."
        )
    places, names = _named(cells)
    return np.array(names, object)[places]


def _surface(
    settings: ExperimentSettings,
    table: Table,
    about: Criterion,
    design: Design,
    runs: Array,
    measured: Array,
) -> Surface:
    family = settings.terms
    if isinstance(family, dict):
        family = {column_of(settings, k): v for k, v in family.items()}.get(about.name, "auto")
    others = [each for each in settings.log_scale if column_of(settings, each) != about.name]
    logged = len(others) < len(settings.log_scale)
    if logged:
        table.refuse(
            (table.frame[about.name] <= 0).to_numpy(),
            "a log scale needs results above 0",
            about.name,
            [Choice(f"Fit {quoted(about.label)} as it is", settings={"log_scale": others})],
        )
    return Surface(about, design, runs, measured, logged, family)
