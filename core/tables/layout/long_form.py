"""A trade study in long form, with a row for each option and criterion, as databases export it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ...base.words import listing
from .. import sizes
from ..diagnostics import Diagnostics, Field, quoted, rows_named
from ..grid import TEXT, Cells, Grid
from ..spec import TableSpec
from ..values.numbers import is_missing
from ..values.units import split_header
from .blocks import found_among
from .footer import without_footer
from .lines import Line
from .matching import key
from .priorities import Guidance
from .totals import without_totals

_ROLES = {
    "criterion": "criteri(a|on|um)(name)?|kriterium|attribute|metric|measure|indicator|kpi|"
    "variable|outcome|endpoint|parameter|characteristic|property",
    "value": "value|score|result|rating|performance|estimate|amount|wert",
    "events": "alpha|events|failures|successes",
    "others": "beta",
    "trials": "trials|n|total|patients|tested|samplesize",
    "low": "low|lower|lowerbound|lowestimate",
    "high": "high|upper|upperbound|highestimate",
    "unit": "units?|uom",
    "best": "best",
    "worst": "worst",
}


@dataclass(frozen=True, eq=False)
class Widened:
    """A row for each option, numbered as its first row in the file is."""

    grid: Grid
    names: list[str]
    guidance: Guidance
    cell_rows: dict[str, pd.Series]
    """Header -> the file's row for each of its cells, by the option's row."""


@dataclass(frozen=True, eq=False)
class _Groups:
    """The rows that share a name."""

    names: list[str]
    codes: np.ndarray

    def shared(self, cells: Cells) -> list[str] | None:
        """Each group's one text in a column, or None if the rows of some group disagree."""
        texts, codes = cells.distinct()
        filled, own = cells.filled(), np.full(len(self.names), len(texts))
        own[self.codes[filled]] = codes[filled]
        agreed = (own[self.codes] == codes)[filled].all()
        return np.array([*texts, ""], object)[own].tolist() if agreed else None


def widened(
    body: Grid, names: list[str], spec: TableSpec, diagnostics: Diagnostics
) -> Widened | None:
    """None unless the headers and the rows both show the long form."""
    roles = _roles(names)
    pairs = (["value"], ["events", "others"], ["events", "trials"])
    figures = next(([roles[r] for r in each] for each in pairs if {*each} <= {*roles}), None)
    if "criterion" not in roles or not figures:
        return None
    own = Diagnostics(diagnostics.source, diagnostics.table)
    body = body if body.named_columns else without_footer(body, own, True)
    body = without_totals(body, figures, own)
    criteria = _Groups(*body.columns[roles["criterion"]].distinct())
    free = [i for i, name in enumerate(names) if name and i not in roles.values()]
    option = next((i for i in free if _crosses(body.columns[i], criteria)), None)
    if option is None or not 2 <= len(criteria.names) <= sizes.COLUMNS:
        return None
    options = _Groups(*body.columns[option].distinct())
    # Whoever has chosen columns such as `value` as criteria means the rows as the options.
    by_row = [n for n, cells in zip(names, body.columns, strict=True) if not options.shared(cells)]
    if found_among(by_row, spec) > found_among(criteria.names, spec):
        return None
    diagnostics.notes += own.notes
    diagnostics.note(
        f"each row gives one figure, so {quoted(names[option])} was read as the options and "
        f"{quoted(names[roles['criterion']])} as the criteria."
    )
    return _pivot(body, names, {**roles, "option": option}, figures, options, criteria, diagnostics)


def _roles(names: list[str]) -> dict[str, int]:
    """The column for each role. One whose header states another unit than the figures' has none."""
    split = [(key(stem), unit) for stem, unit in map(split_header, names)]
    common = next((unit for stem, unit in split if re.fullmatch(_ROLES["value"], stem)), "")
    stems = [stem if unit in ("", common) else "" for stem, unit in split]
    return {
        role: found[0]
        for role, words in _ROLES.items()
        if (found := [i for i, stem in enumerate(stems) if re.fullmatch(words, stem)])
    }


def _crosses(cells: Cells, criteria: _Groups) -> bool:
    """Whether most of a column's names meet most criteria, and seldom twice."""
    names, codes = cells.distinct()
    met = len(np.unique(codes.astype(np.int64) * len(criteria.names) + criteria.codes))
    return len(names) > 1 and 2 * met > max(len(cells), len(names) * len(criteria.names))


def _pivot(
    body: Grid,
    names: list[str],
    roles: dict[str, int],
    figures: list[int],
    options: _Groups,
    criteria: _Groups,
    diagnostics: Diagnostics,
) -> Widened:
    fields = [Field(n, c, body.rows, diagnostics) for n, c in zip(names, body.columns, strict=True)]
    source = _sources(fields[roles["option"]], fields[roles["criterion"]], options, criteria)
    used = {roles["option"], roles["criterion"], *figures}
    parts = {"": body.columns[figures[0]]}
    if len(figures) == 2:
        events, rest = figures
        parts[""] = _counts(fields[events], fields[rest], rest == roles.get("others"))
    elif {"low", "high"} <= {*roles}:
        parts |= {f" {side}": body.columns[roles[side]] for side in ("low", "high")}
        used |= {roles["low"], roles["high"]}
    diagnostics.raise_problems()

    headers, scaled = criteria.names, {"best", "worst"} <= {*roles}
    if "unit" in roles:
        used.add(roles["unit"])
        if units := criteria.shared(stated := body.columns[roles["unit"]]):
            headers = [f"{h} ({u})" if u else h for h, u in zip(headers, units, strict=True)]
        else:
            parts, scaled = {side: _in_units(each, stated) for side, each in parts.items()}, False
    if common := split_header(names[figures[0]])[1]:
        headers = [each if split_header(each)[1] else f"{each} ({common})" for each in headers]

    first_rows = body.rows[np.unique(options.codes, return_index=True)[1]]
    columns, rows = [(names[roles["option"]], _cells(options.names))], {}
    for side, cells in parts.items():
        padded = Cells(
            pa.concat_arrays([cells.text.cast(TEXT), pa.array([""], TEXT)]),
            None if cells.stored is None else np.append(cells.stored, False),
            None if cells.looks is None else np.append(cells.looks, cells.looks[:1]),
        )
        for header, at in zip(headers, source.T, strict=True):
            stem, unit = split_header(header) if side else (header, "")
            columns.append((f"{stem}{side}" + f" ({unit})" * bool(unit), padded.take(at)))
            real = np.where(at < len(body), body.rows.take(at, mode="clip"), first_rows)
            rows[columns[-1][0]] = pd.Series(real, first_rows)

    guidance, left_out = Guidance({}, {}), []
    lines: dict[int, Line] = {
        i: (names[i], *shared)
        for i, cells in enumerate(body.columns)
        if i not in used and (shared := criteria.shared(cells))
    }
    used |= {i for i, line in lines.items() if guidance.take(line)}
    if scaled and {roles["worst"], roles["best"]} <= {*lines}:
        guidance.take_scales(lines[roles["worst"]], lines[roles["best"]])
        used |= {roles["worst"], roles["best"]}
    for i, cells in enumerate(body.columns):
        if i not in used and cells.filled().any():
            if shared := options.shared(cells):
                columns.append((names[i], _cells(shared)))
            else:
                left_out.append(quoted(names[i]) if names[i] else body.letter(i))
    if left_out:
        diagnostics.note(f"nothing was read from column {listing(left_out, last='or')}.")
    wide = replace(
        body,
        columns=tuple(cells for _, cells in columns),
        rows=first_rows,
        fields=None,
        named_columns=True,
    )
    return Widened(wide, [header for header, _ in columns], guidance, rows)


def _sources(option: Field, criterion: Field, options: _Groups, criteria: _Groups) -> np.ndarray:
    """Options by criteria: the position of the row that gives each figure, or one past the last."""
    for field in (option, criterion):
        field.reject(~field.cells.filled(), "is empty")
    positions = np.arange(len(option.rows))
    source = np.full((len(options.names), len(criteria.names)), len(positions))
    np.minimum.at(source, (options.codes, criteria.codes), positions)
    first = source[options.codes, criteria.codes]
    criterion.reject(
        first < positions,
        lambda at: (
            f"is given twice for {quoted(option.cells[at])}, in "
            f"{rows_named(option.rows[[first[at], at]])}"
        ),
    )
    return source


def _counts(events: Field, rest: Field, adds_up: bool) -> Cells:
    """Cells such as `20 in 136`. `rest` holds the trials, or else what `adds_up` to them."""
    numbers = []
    for field in (events, rest):
        texts, codes = field.cells.distinct()
        whole = [re.fullmatch(r"(\d{1,12})(\.0)?", text) for text in texts]
        wrong = [not (each or is_missing(text)) for each, text in zip(whole, texts, strict=True)]
        field.reject(np.array(wrong)[codes], "is not a count in plain digits")
        numbers.append(np.array([int(each[1]) if each else -1 for each in whole])[codes].tolist())
    return _cells(
        [
            f"{a} in {b + a * adds_up}" if min(a, b) >= 0 else ""
            for a, b in zip(*numbers, strict=True)
        ]
    )


def _in_units(cells: Cells, units: Cells) -> Cells:
    pairs = zip(cells.text.to_pylist(), units.text.to_pylist(), strict=True)
    texts = [text if is_missing(text) else f"{text} {unit}".strip() for text, unit in pairs]
    return Cells(pa.array(texts, TEXT), cells.stored)


def _cells(texts: list[str]) -> Cells:
    return Cells(pa.array(texts, TEXT))
