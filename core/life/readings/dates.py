"""Readings in which lives run between dates: a register of units, or a log of work on assets."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from ...base.words import listing, plain_words
from ...tables.diagnostics import quoted
from ...tables.readings.states import state_decisions
from ...tables.readings.survey import HINTED, OVERRULING, Profile, Survey
from ...tables.readings.weighing import DOUBTFUL, WRONG, Guess, Layout
from ...tables.values.units import DAYS_IN
from ..events import FAILURE, PLANNED
from .ages import AGE, CLOCK, is_roll
from .roles import (
    ASSET,
    NAMES,
    OF_THE_WORK,
    Columns,
    count_decision,
    gaps,
    is_steady,
    is_trait,
    kept,
    owners,
    repeats_with,
    series_of,
    together,
    unread,
)
from .statuses import (
    codings,
    events_in,
    group_decision,
    lacking_status,
    meanings,
    status_choices,
    word_decisions,
)

BEGAN = (
    r"install|commission|fitted|launch|start|service|built|made|introduc|releas|purchas|deliver|"
    r"sold|in\b|from|einbau"
)
FAILED = (
    r"fail|broke|break|fault|outage|died|dead|end of|eol|obsole|discontin|last (time )?buy|ausfall"
)
ENDED = rf"{FAILED}|remov|replac|end|out\b|off\b|retire|scrap|stop|until|to\b"
WHEN = r"date|day|time|when|report|raised|creat|complet|clos|start|finish|occur|datum|fecha"
TASK = r"(\w+ )*(leak|crack|fault|defect|emergency)s? (?!at|in|on|from|rep|fix|found|fail|break|call|work)\w+.*"
ORDER_STATE = r"(?<!asset )(?<!equipment )(?<!machine )(?<!unit )(status|stage|progress)"
ENDS = ("failed_on", "removed", "date")


def as_headed(survey: Survey, form: str, columns: Columns) -> Layout:
    if form == "log":
        signs = [
            lacking_status(survey, columns) if "status" in columns else Guess(),
            _other_clock(survey, columns),
        ]
        signs += [replace(each, answers={}, cost=0.01) for each in _roll(survey, columns)[:1]]
    else:
        signs = _against_a_register(survey, columns)
    worst = max(signs, key=lambda each: each.cost)
    answers = {"times": "lives"} if form == "register" and worst.answers else {}
    guess = Guess(_words(form, columns), worst.cost, answers, worst.doubt)
    return _layout(survey, form, columns, guess, headed=True)


def _layout(
    survey: Survey, form: str, columns: Columns, guess: Guess, *, headed: bool = False
) -> Layout:
    return Layout(columns, guess, cache(partial(_decisions, survey, form, columns)), headed)


def _end(columns: Columns) -> Profile | None:
    return next((columns[role] for role in ENDS if role in columns), None)


def _words(form: str, columns: Columns) -> str:
    if form == "register":
        end = _end(columns)
        said = f"each row is a life from {columns['installed']}" + (f" to {end}" if end else " on")
    else:
        whose = f"each {columns['asset']}" if "asset" in columns else "one asset"
        said = f"it is a log of {whose}, dated by {columns.get('date') or columns['failed_on']}"
        said += f", from {columns['installed']} on" if "installed" in columns else ""
    return said + (f", with {columns['status']} as the status" if "status" in columns else "")


def _against_a_register(survey: Survey, columns: Columns) -> list[Guess]:
    start, end = columns["installed"], _end(columns)
    signs = [Guess(), _other_clock(survey, columns)]
    if "failed_on" not in columns and end:
        signs.append(lacking_status(survey, columns))
    later = [c for c in unread(survey, columns, "date") if not (c.values < start.values).any()]
    ending = [
        each for each in later if each.says(ENDED.replace("end|", "")) or not each.given.all()
    ]
    if not end and ending and not survey.is_answered(*ENDS):
        signs.append(
            Guess(
                cost=WRONG - 1, doubt=f"nothing ends a life, and column {ending[0]} was not read."
            )
        )
    if not end or survey.options.times or not (start.given & end.given).any():
        return signs
    length, pool = np.nanmedian(end.values - start.values), owners(survey, [columns.get("status")])
    for asset in [*pool, *[None] * (survey.rows > 4)]:
        apart = gaps(series_of(survey, asset), start.values)
        if len(apart) > 1 and length < 0.15 * np.median(apart) and end.given.mean() > 0.7:
            doubt = f"from {start} to {end} is too short to be a life, beside the time between the rows."
            sure = asset and length < 0.05 * np.median(apart) and not is_trait(asset)
            signs.append(Guess("", WRONG if sure else DOUBTFUL, {"times": "lives"}, doubt))
        if asset and _fails_again(survey, asset, start, end):
            doubt = f"the same {asset} fails several times after one installation."
            sure = asset is columns.get("asset") and "count" not in columns
            signs.append(Guess("", DOUBTFUL + 0.25 * sure, {"times": "lives"}, doubt))
    return signs


def _fails_again(survey: Survey, asset: Profile, start: Profile, end: Profile) -> bool:
    """Units that were merely installed together would include some that still run."""
    rows = pd.DataFrame({"series": series_of(survey, asset), "start": start.codes})
    shared = rows.duplicated(keep=False).to_numpy()
    named = asset is survey.headed.get("asset")
    if not shared.any() or not (named or (is_steady(asset, start) and not is_trait(asset))):
        return False
    if not named and len(start.levels) < len(asset.levels) / 2:
        return False
    positions = [
        c for c in survey.free("text", "number", beside=[asset]) if c.is_unique and c.says("serial")
    ]
    return bool(end.given[shared].all()) and not positions


def _other_clock(survey: Survey, columns: Columns) -> Guess:
    """Running hours that are no fixed share of the calendar give other lives than the dates do."""
    end = _end(columns)
    if end is None or survey.is_answered("time"):
        return Guess()
    for clock in unread(survey, columns, "number"):
        if is_trait(clock) or clock.says(f"{OF_THE_WORK}|per\\b|rate") or clock.given.mean() < 0.9:
            continue
        rows = pd.DataFrame({"days": end.values, "used": clock.values})
        if "date" in columns and "asset" in columns:
            rows = rows.assign(series=series_of(survey, columns["asset"])).sort_values("days")
            rows = rows.groupby("series").diff().dropna()
            if not len(rows) or (rows["used"] < 0).mean() > 0.1:
                continue
        elif "installed" in columns:
            rows["days"] -= columns["installed"].values
        if not (
            clock.says(CLOCK)
            or (
                len(clock.levels) > 7
                and not clock.says(r"\w* ?(no|number|id)$")
                and not clock.numbers_the_rows
                and together(rows["days"], rows["used"], 0.4)
            )
        ):
            continue
        rates = (rows["used"] / rows["days"])[(rows["days"] > 0) & (rows["used"] > 0)]
        duty = (
            rates.median() * DAYS_IN.get(clock.unit.of, 1 / rates.median()) if len(rates) > 2 else 0
        )
        if duty > 0.01 and np.log(rates).std() > 0.25:
            doubt = f"both its dates and column {clock} could measure the lives, and they disagree."
            return Guess(cost=1.5, doubt=doubt)
    return Guess()


def layouts(survey: Survey, extra: float) -> Iterator[Layout]:
    chosen = [each for role, each in survey.headed.items() if role in ("installed", *ENDS)]
    dates = [each for each in dict.fromkeys([*chosen, *survey.free("date")]) if each.kind == "date"]
    yield from _registers(survey, dates[:6], extra)
    yield from _logs(survey, dates[:6], extra)


def _registers(survey: Survey, dates: list[Profile], extra: float) -> Iterator[Layout]:
    for start, cost in survey.for_role("installed", dates, BEGAN):
        for end in (c for c in dates if c is not start and (c.values < start.values).mean() < 0.2):
            for status, more in status_choices(survey, [start, end])[:2]:
                headed = [role for role in ENDS if survey.headed.get(role) is end]
                role = "failed_on" if end.says(FAILED) or not status else "removed"
                role = headed[0] if headed and (survey.is_answered(headed[0]) or status) else role
                named = (
                    0
                    if headed
                    else HINTED
                    if end.says(FAILED)
                    else 0.75
                    if end.says(ENDED)
                    else 1.5
                )
                named += 1.5 * (not headed and not end.says(ENDED) and end.given.all())
                named += OVERRULING * (not headed and bool({*ENDS} & survey.headed.keys()))
                columns = {"installed": start, role: end} | ({"status": status} if status else {})
                columns |= kept(survey, columns.values(), *NAMES, "count", "last_working")
                more = 0 if not status and end.says(FAILED) else more
                worst = max(_against_a_register(survey, columns), key=lambda each: each.cost)
                total = extra + cost + named + max(more, worst.cost)
                guess = Guess(_words("register", columns), total, worst.answers, worst.doubt)
                yield _layout(survey, "register", columns, guess)


def _logs(survey: Survey, dates: list[Profile], extra: float) -> Iterator[Layout]:
    headed = survey.headed
    for (status, said), date in itertools.product(status_choices(survey, [])[:3], dates):
        pool = [c for c in owners(survey, [status]) if c is not headed.get("count")]
        most = max((len(each.levels) for each in pool if each.kind == "text"), default=0)
        sound = "asset" in headed and headed["asset"] in pool
        assets: list[tuple[Profile | None, float]] = [
            (
                each,
                cost
                + 1.5 * (is_trait(each) or FAILURE in events_in(each, survey.options))
                + 2 * (cost > HINTED and (2 * len(each.levels) < most or each.says(AGE)))
                + (cost > HINTED and each.kind == "number"),
            )
            for each, cost in survey.for_role("asset", pool, ASSET, sound=sound)
            if each is not status and not each.is_unique
        ]
        for asset, cost in [*assets, (None, DOUBTFUL + OVERRULING * bool(assets))]:
            if asset and is_steady(asset, date):
                continue
            role = "failed_on" if headed.get("failed_on") is date and not status else "date"
            columns = (
                {role: date}
                | ({"asset": asset} if asset else {})
                | ({"status": status} if status else {})
            )
            for start in (
                c for c in dates if asset and c is not date and not (c.values > date.values).any()
            ):
                assert asset
                if is_steady(asset, start) or (
                    start is headed.get("installed") and _is_early(asset, start, date)
                ):
                    columns.setdefault("installed", start)
            columns |= kept(survey, columns.values(), "part", "type", "subgroup", "count")
            # A job has several dates, and the first is nearest to the failure.
            late = 0.2 * sum(
                np.nanmedian(date.values - c.values) > 0
                for c in dates
                if c not in columns.values() and (c.given & date.given).any()
            )
            named = (
                0 if headed.get(role) is date else HINTED if date.says(f"{WHEN}|{FAILED}") else 0.75
            )
            named += OVERRULING * (
                role == "date" and headed.get("date", date) is not date and sound
            )
            unstated = 0 if status or date.says(FAILED) else 0.25 if "installed" in columns else 1.5
            total = (
                extra + cost + said + named + late + unstated + _other_clock(survey, columns).cost
            )
            total += 0.5 * ("installed" in columns and "status" not in columns)
            plain = {"date", "asset", "status"} <= columns.keys()
            guess = Guess(_words("log", columns), total, {} if plain else {"times": "clock"})
            yield _layout(survey, "log", columns, guess)


def _is_early(asset: Profile, start: Profile, date: Profile) -> bool:
    """An installation is shared by an asset's rows, where the start of a job is not."""
    return repeats_with(asset, start) and np.nanmedian(date.values - start.values) > 30


def _decisions(survey: Survey, form: str, columns: Columns) -> list[list[Guess]]:
    status, end = columns.get("status"), _end(columns)
    words = word_decisions(survey, status, form)
    failed = codings(survey, status, form)[0] == FAILURE if status else end.given if end else None
    others = unread(survey, columns, "text", "number")
    found = [*words, group_decision(survey, columns, failed)]
    if form == "register":
        void = [each for each in others if any("cancel" in word.lower() for word in each.words)]
        found += [
            count_decision(survey, columns, failed),
            *state_decisions(survey, void, open_counts=True),
        ]
    elif end:
        series = series_of(survey, columns.get("asset"))
        suspects = {each: odd for each in others if (odd := _suspects(each, series, end))}
        found += state_decisions(
            survey, others, open_counts=False, headers=ORDER_STATE, suspects=suspects
        )
        found += [_parts_used(survey, columns, others), _tasks(survey, status, series, end)]
        found[:0] = [_roll(survey, columns)]
    return [each for each in found if each]


def _roll(survey: Survey, columns: Columns) -> list[Guess]:
    """In a roll call the units share their dates."""
    status, date = columns.get("status"), _end(columns)
    if not (status and date) or survey.options.times or len(date.levels) > survey.rows / 2:
        return []
    series, days = pd.Series(series_of(survey, columns.get("asset"))), pd.Series(date.values)
    if not any(is_roll(series, days, pd.Series(each)) for each in codings(survey, status, "log")):
        return []
    # Without a date of installation, a column of ages knows better how old each unit is.
    aged = "installed" not in columns and any(
        c.says(AGE) for c in unread(survey, columns, "number")
    )
    doubt = "most rows only say that a unit is still running, as in a roll call of the fleet."
    return [
        Guess("a part is renewed at each failure", WRONG - 1, {"times": "clock"}, doubt),
        Guess(
            "each unit is listed at every roll call, until it fails",
            3.0 if aged else 1.0,
            {"times": "roll"},
        ),
    ]


def _parts_used(survey: Survey, columns: Columns, others: list[Profile]) -> list[Guess]:
    found = [
        c
        for c in others
        if c.is_whole
        and c.says("qty|quantit|pieces|pcs|(parts|units|number|no) (used|replaced|failed)")
    ]
    if (
        not found
        or "count" in columns
        or survey.is_answered("count")
        or np.nanmax(found[0].values) < 2
    ):
        return []
    doubt = f"column {found[0]} was not read, and may count the parts that failed."
    return [
        Guess("each row is one failure", DOUBTFUL, {"columns.count": ""}, doubt),
        Guess(f"{found[0]} counts the parts", 0.75, {"columns.count": found[0].header}),
    ]


def _tasks(
    survey: Survey, status: Profile | None, series: np.ndarray, date: Profile
) -> list[Guess]:
    """Phrases such as `Leak hunt` only mention a fault, if lives are far more regular without them."""
    known = meanings(status, survey.options) if status else {}
    told = {*map(plain_words, survey.options.events)}
    phrases = [
        w
        for w, code in known.items()
        if code == FAILURE and w not in told and re.fullmatch(TASK, w)
    ]
    if not (status and phrases):
        return []
    ways = [
        dict.fromkeys((f"events.{w}" for w in phrases), event) for event in ("failure", "other")
    ]
    renewed = (
        np.isin(events_in(status, survey.options, Guess(answers=w)), (FAILURE, PLANNED))
        for w in ways
    )
    with_them, without = (gaps(series[rows], date.values[rows]) for rows in renewed)
    if (
        len(without) < 5
        or without.std() / without.mean() > 0.8 * with_them.std() / with_them.mean()
    ):
        return []
    named = listing(map(quoted, phrases), 3, "or")
    doubt = f"{named} under {status} may be work that only looks for a fault."
    return [
        Guess(f"{named} is a failure", DOUBTFUL, ways[0], doubt),
        Guess(f"{named} renews nothing", 1.0, ways[1]),
    ]


def _suspects(column: Profile, series: np.ndarray, date: Profile) -> list[str]:
    """The words of rows that have no date, or that nearly all come just after another."""
    if not 1 < len(column.words) <= 4 or is_trait(column):
        return []
    rows = pd.DataFrame({"series": series, "days": date.values}).sort_values("days")
    since = rows.groupby("series")["days"].diff().sort_index()
    odd = (since < 0.08 * since.quantile(0.75)) | ~date.given
    shares = odd.groupby(column.codes).agg(["mean", "sum"])
    usual = shares["mean"].min() < 0.15
    found = shares.index[(shares["mean"] > 0.6) & (shares["sum"] > 1) & usual]
    return [column.levels[at] for at in found if column.levels[at]]
