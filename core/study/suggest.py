"""Which kinds of decision a file could feed, judged by its headers and by its likeliest reading."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from ..base.errors import InputError
from ..base.words import count, listing
from ..tables.layout.matching import candidates, lacking
from ..tables.reader import column_kinds, sheets_for
from ..tables.spec import ReadOptions, Table, TableSpec
from .draft import fault
from .edits import blank_study, table_file, with_settings
from .inputs import AnyModel, Inputs, peeked, read
from .provenance import OWN_PLAN
from .study import Blob, Study, TableFile

ANY_TABLE = 0.6
"""How well a file with names and numbers fits a table of options. Another model has to fit better to come before it."""
LEAST_FIT, NEAR = 0.45, 0.22
GUESSED = 0.03
"""The fit that is lost for each column that only its values explain."""


@dataclass(frozen=True)
class Suggestion:
    model: AnyModel
    study: Study
    """With the file in its place."""
    fit: float
    reason: str


def new_study(model: AnyModel) -> Study:
    return with_settings(model, blank_study(model), model.dashboard_defaults)


def suggestions(models: Iterable[AnyModel], filename: str, content: bytes) -> list[Suggestion]:
    """The best first. It raises an error if the file is no table at all."""
    found, errors = [], []
    for model in models:
        try:
            found += sorted(_fits(model, filename, content), key=lambda each: -each.fit)[:1]
        except InputError as error:
            errors.append(error)
    if errors and not found:
        raise errors[0]
    least = max([LEAST_FIT, *(each.fit - NEAR for each in found)])
    return sorted((each for each in found if each.fit >= least), key=lambda each: -each.fit)


def _fits(model: AnyModel, filename: str, content: bytes) -> Iterator[Suggestion]:
    blank = new_study(model)
    specs = {n: spec for n, spec in Inputs(model, blank).specs.items() if n != OWN_PLAN}
    sheets = sheets_for(content, filename, specs.values())
    for name, spec in specs.items():
        file = table_file(model, name, filename, content)
        study = blank.with_table(name, file)
        for other, sheet in sheets.items() if name in sheets else ():
            study = study.with_table(other, replace(file, options=ReadOptions(sheet=sheet)))
        inputs = Inputs(model, study)
        if spec.trade_study or model.recognises:
            yield from _as_options(inputs, spec, study.tables[name])
        elif spec.required or spec.offered or spec.derive:
            yield from _as_table(inputs, spec, study.tables[name])


def _as_options(inputs: Inputs, spec: TableSpec, file: TableFile) -> Iterator[Suggestion]:
    table = peeked(file, spec=spec)
    if recognises := inputs.model.recognises:
        if found := recognises(table):
            yield Suggestion(inputs.model, inputs.study, *found)
        return
    kinds = column_kinds(table)
    usable = [header for header, kind in kinds.items() if kind in ("number", "ordinal")]
    stated = table.priorities.weights or table.priorities.goals
    if len(usable) >= 2:
        named = kinds[table.headers[0]] == "text"
        fit = 1.0 if stated else ANY_TABLE if named else LEAST_FIT
        reason = (
            f"It reads as {count(len(table.others), 'option')}, to compare on {listing(usable, 4)}."
        )
        yield Suggestion(inputs.model, inputs.study, fit, reason)


@lru_cache(maxsize=4)
def _likeliest(blob: Blob, filename: str, spec: TableSpec) -> tuple[Table, int] | None:
    """The table if each question gets its first answer, and how many there were."""
    file = TableFile(filename, blob)
    for asked in range(3):
        try:
            return read(file, spec), asked
        except InputError as error:
            if not error.offered:
                break
            file = replace(file, options=file.options.answering(error.offered[0].reading))
    return None


def _as_table(inputs: Inputs, spec: TableSpec, file: TableFile) -> Iterator[Suggestion]:
    """The fit is the share of the headers that are understood, and more for each that is."""
    raw = peeked(file)
    headers, doubt, unfolds = raw.headers, 0.0, False
    matched = candidates(headers, spec, {})
    if spec.interpreter and not file.options.sheet:
        # Several models take the same records, under other words.
        kind = replace(spec.interpreter, contents=None)
        shared = replace(
            spec, title="", description="", required=True, check=None, interpreter=kind
        )
        if weighed := _likeliest(file.blob, file.filename, shared):
            table, asked = weighed
            roles = {name: [header] for name, header in table.mapping.items()}
            guessed = sum(matched.get(name) != header for name, header in roles.items())
            doubt = GUESSED * (guessed + 2 * asked + 4 * kind.sense(table).cost)
            # A Nevada chart's months are no columns of the spec, and yet all of them are read.
            matched, unfolds = roles, len(table.frame) > len(raw.others) and not guessed > 1
            unfolds &= len(roles) < 3 and not asked
    kinds = {column.name: column.kind for column in spec.columns}
    telling = sum(kinds[name] not in ("id", "text") for name in matched)
    # With enough else to go on, one column may be missing: Measure asks which it is.
    chosen = {name: each[0] for name, each in matched.items()}
    if len(lacking(headers, spec, chosen)) > (telling >= 3) or not (telling or len(matched) >= 3):
        return
    used = list(dict.fromkeys(each[0] for each in matched.values()))
    tested = any(c.name in matched and (c.kind == "outcome" or c.complement) for c in spec.columns)
    # Beside test results, the other columns may well be covariates.
    told = len(used) > 1 or any(kinds[name] == "date" for name in matched)
    names = [h for h, kind in column_kinds(raw).items() if kind == "text" and h not in used]
    understood = len(used) + (told and any(raw.others[h].is_unique for h in names))
    unknown = (len(headers) - understood) / (4 if tested and spec.covariates is not None else 1)
    fit = understood / (understood + unknown) / 2 + min(understood, 5) / 10
    fit = (1.0 if unfolds else fit) - doubt
    if fit < LEAST_FIT - 0.03:
        return
    error: InputError | None = None
    try:
        table = inputs.table(spec.name)
        # Where two tables take the same columns, the file's name or a changed meaning tells which.
        fit += 0.02 * (spec.name in file.filename.lower()) + 0.01 * ({*matched} <= {*table.frame})
        error = fault(inputs)
    except InputError as refusal:
        error = refusal
    if error and error.table == spec.name and not error.offered:
        fit -= 0.15
    fit -= 0.1 * (not spec.required and not spec.offered)
    more = [each.title.lower() for each in inputs.missing if not each.offered]
    reason = f"It reads as “{spec.title}”, with {listing(used, 5)}."
    reason += f" You will also need: {listing(more)}." * bool(more)
    yield Suggestion(inputs.model, inputs.study, fit, reason)
