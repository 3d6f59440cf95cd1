"""The lives in failure records as formats 1 and 2 saw them. Frozen, faults and all.

No answer about a file can say that a job's two days were a pump's life, so this step is kept. The
records were accepted when they were saved, so nothing here refuses or asks.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.words import plain_words
from ...front.notation import EPOCH
from ...life.forms.ages import in_one_unit
from ...life.records import numbered
from ...tables.spec import EVENTS, ReadOptions, Table

FAILURE, PLANNED, RUNNING, INSTALLED, RETIRED, OTHER = range(6)
BLANK = -1
AGES = ("time", "after", "before", "entry")
DATES = ("installed", "failed_on", "removed", "date", "last_working")
_FAILED = (
    r"fail\w*|break ?downs?|broke\w*|corrective|cm|fault\w*|defect\w*|un(planned|scheduled)|"
    r"emergency|reactive|crack\w*|leak\w*|seiz\w*|burn(t|ed)|dead|died|death|worn out|claim\w*|"
    r"obsolete|discontinued|eol|off sale|ausfall|ausgefallen|panne"
)
# The first that fits counts, so a failure found at an inspection is a failure.
_WORDS = (
    (FAILURE, r"uncensored|not censored|not working|not running"),
    (RUNNING, rf"(not?|non|never|without)( yet| \w+)? ({_FAILED})|un-?failed|({_FAILED}) free"),
    (FAILURE, _FAILED),
    (RETIRED, r"retired?|decommission\w*|scrap\w*|sold|disposed|withdrawn"),
    (PLANNED, r"(planned|scheduled|prevent\w*|pm|proactive)\b.*\b(replac|renew|chang|swap)\w*"),
    (OTHER, r"inspect\w*|check\w*|lubric\w*|greas\w*|clean\w*|adjust\w*|calibrat\w*|test(ed)?"),
    (PLANNED, r"planned|scheduled|prevent\w*|pm|ppm|proactive|overhaul\w*"),
    (INSTALLED, r"install\w*|commission\w*|^(new|fitted)$|(put|placed|entered) (in|into) service"),
    (
        RUNNING,
        r"running|censored|suspen\w*|surviv\w*|working|operati(ng|onal)|alive|in (service|use)|"
        r"^(s|c|ok|good|active|current|on sale|in production)$",
    ),
    (FAILURE, r"^(f|repair(ed)?)$"),
)
_YES = dict.fromkeys(("1", "yes", "y", "true", "t", "x"), True)
_YES |= dict.fromkeys(("0", "no", "n", "false"), False)
_LEGEND = re.compile(r"(\w+)\s*[=:]\s*([^\W\d_][\w ]*?)(?=\s*(?:[,;/)\]]|\w+\s*[=:]|$))")


def released_lives(table: Table, options: ReadOptions) -> Table:
    frame = table.frame.copy()
    group = next((name for name in ("part", "type") if name in frame), None)
    serial = group == "part" and "part" not in options.columns and frame["part"].is_unique
    if serial and ("type" in frame or (len(frame) > 5 and "count" not in frame)):
        group, frame["asset"] = (
            "type" if "type" in frame else None,
            frame.get("asset", frame["part"]),
        )
    frame["part"], frame["asset"] = frame[group] if group else "", frame.get("asset", "")
    asset, part = (numbered(frame[name])[0] for name in ("asset", "part"))
    frame["series"] = pd.factorize(asset.astype(np.int64) * (part.max() + 1) + part)[0]
    table = replace(table, frame=frame)
    has = {name for name in table.mapping if name not in AGES or frame[name].notna().any()}
    named = "time" in has and ("time" in options.columns or table.mapping["time"] == "time")
    repeats = "installed" not in frame or frame.duplicated(["series", "installed"]).any()
    units = {"time": "days", "date": "days"}
    if options.population is not None:
        lives, units = (
            _inspections(table, options.population),
            {"time": table.units.get("time", "")},
        )
    elif {"date", "asset", "status"} <= has and not named and repeats:
        days, new_at = _days(table, "date"), _days(table, "installed")
        lives = _in_log(table, days, _events(table, options), new_at, _as_of(table, options))
    elif has & {"time", "after", "before"} and (named or not {"installed", "failed_on"} <= has):
        table, unit = in_one_unit(table, [])
        lives, units = _from_ages(table, options), {"time": unit}
    else:
        lives = _from_dates(table, options)
    lives = lives[lives["count"] > 0].copy()
    ages = np.fmax(lives["after"], lives["before"])
    lives.loc[lives["before"] == 0, "before"] = ages[ages > 0].min()
    lives = lives if "start" in lives else lives.assign(start=np.nan, events=lives["count"])
    return replace(table, frame=lives, units=units)


def _meaning(word: str) -> int | None:
    return next((code for code, words in _WORDS if re.search(rf"\b(?:{words})\b", word)), None)


def _coded_by(header: str, words: list[str]) -> dict[str, int]:
    legend = {
        plain_words(code): _meaning(plain_words(text)) for code, text in _LEGEND.findall(header)
    }
    known = {code: meaning for code, meaning in legend.items() if meaning is not None}
    rest = [word for word in words if word and word not in known]
    if known:
        opposite = RUNNING if FAILURE in known.values() else FAILURE
        return known | (dict.fromkeys(rest, opposite) if len(rest) == 1 else {})
    name = plain_words(re.sub(r"[(\[].*", "", header))
    yes = FAILURE if re.fullmatch("(is )?(event|observed|event observed)", name) else _meaning(name)
    if yes not in (FAILURE, RUNNING):
        return {}
    answers, no = _YES | ({"f": False} if "t" in words else {}), RUNNING + FAILURE - yes
    blank = {"": no} if set(words) <= {"", *(w for w in answers if answers[w])} else {}
    return {word: yes if said else no for word, said in answers.items()} | blank


def _events(table: Table, options: ReadOptions) -> Array:
    if "status" not in table.frame:
        return np.full(len(table.frame), BLANK)
    codes, texts = pd.factorize(table.frame["status"])
    words = [plain_words(text) for text in texts]
    meanings = {word: _meaning(word) if word else BLANK for word in words}
    meanings |= _coded_by(table.mapping["status"], words)
    if told := plain_words(options.failed_value or ""):
        others = {*words} - {"", told}
        lone = len(others) == 1 and meanings[min(others)] in (None, FAILURE)
        meanings |= {told: FAILURE} | (dict.fromkeys(others, RUNNING) if lone else {})
    meanings |= {plain_words(text): [*EVENTS].index(each) for text, each in options.events.items()}
    return np.asarray(np.array([meanings[word] for word in words])[codes])


def _lives(table: Table, after: Array, before: Array, events: Array, entry: Array) -> pd.DataFrame:
    return table.frame[["part", "asset"]].assign(
        entry=entry,
        after=after,
        before=before,
        count=table.numbers("count", 1),
        running=np.isin(events, (RUNNING, INSTALLED, OTHER)),
    )


def _from_ages(table: Table, options: ReadOptions) -> pd.DataFrame:
    frame, (time, after, before) = table.frame, map(table.numbers, AGES[:3])
    events, entry = _events(table, options), table.numbers("entry", 0)
    bounded = ~np.isnan(after) | ~np.isnan(before)
    if "status" not in frame and "failed_on" in frame:
        events = np.where(frame["failed_on"].notna(), FAILURE, RUNNING)
    elif "status" not in frame and not bounded.all():
        events = np.full(len(frame), FAILURE)
    implied = np.where(np.isnan(before) & np.isnan(time), RUNNING, FAILURE)
    events = np.where((events == BLANK) & bounded, implied, events)
    if {"status", "asset"} <= table.mapping.keys() and not bounded.any():
        rows = pd.DataFrame({"series": frame["series"], "time": time, "event": events})
        rows = rows[rows["series"].duplicated(keep=False) & (frame["asset"] != "")]
        series = rows.groupby("series")["time"]
        ending = rows[(rows["time"] == series.transform("max")) & (rows["event"] == RUNNING)]
        ended = ending["series"].nunique() == series.ngroups >= 10
        if options.times == "clock" or (ended and not options.times):
            return _in_log(table, time, events, np.zeros(len(time)), None)
    failed, end = events == FAILURE, np.where(np.isnan(before), time, before)
    known = np.where(np.isnan(before), time, entry)
    after = np.where(failed, np.where(np.isnan(after), known, after), np.fmax(after, time))
    after = np.where(failed & bounded & (entry <= end), np.maximum(after, entry), after)
    return _lives(table, after, np.where(failed, end, np.nan), events, entry)


def _inspections(table: Table, population: int) -> pd.DataFrame:
    found = pd.to_numeric(table.frame["count" if "count" in table.frame else "status"])
    rows = table.frame[["part", "asset"]].assign(
        before=table.numbers("time"), count=found.to_numpy(float)
    )
    rows = rows.sort_values("before", kind="stable")
    groups = rows.groupby("part", sort=False)
    rows = rows.assign(after=groups["before"].shift(fill_value=0.0), running=False)
    left = rows.assign(count=population - groups["count"].transform("sum"), after=rows["before"])
    left = left.groupby("part").tail(1).assign(before=np.nan, running=True)
    return pd.concat([rows, left]).assign(entry=0.0)


def _days(table: Table, name: str) -> Array:
    if name not in table.frame:
        return np.full(len(table.frame), np.nan)
    return ((table.frame[name] - pd.Timestamp(EPOCH)) / pd.Timedelta(days=1)).to_numpy(float)


def _day(date: str | None) -> float:
    return float((pd.Timestamp(date) - pd.Timestamp(EPOCH)).days) if date else -np.inf


def _as_of(table: Table, options: ReadOptions) -> float:
    return max(_day(options.as_of), float(np.nanmax([_days(table, name) for name in DATES])))


def _from_dates(table: Table, options: ReadOptions) -> pd.DataFrame:
    installed, failed_on, removed, date, working = (_days(table, name) for name in DATES)
    end, events = np.fmin(failed_on, np.fmin(removed, date)), _events(table, options)
    ended = ~np.isnan(end)
    dated = ~np.isnan(failed_on) if {"status", "failed_on"} & {*table.frame} else ended
    implied = np.where(dated, FAILURE, np.where(ended, PLANNED, RUNNING))
    events = np.where(events == BLANK, implied, events)
    events = np.where(~np.isnan(failed_on), FAILURE, events)
    events = np.where((events == RUNNING) & ~np.isnan(removed), PLANNED, events)
    failed, age = events == FAILURE, np.where(ended, end, _as_of(table, options)) - installed
    entry = np.maximum(_day(options.records_began) - installed, 0)
    after = np.where(failed & ~np.isnan(working), np.maximum(working - installed, entry), age)
    return _lives(table, after, np.where(failed, age, np.nan), events, entry)


def _in_log(
    table: Table, when: Array, events: Array, new_at: Array, as_of: float | None
) -> pd.DataFrame:
    log = table.frame[["part", "asset", "series"]].assign(when=when, event=events, new_at=new_at)
    moment, order = ["series", "when"], ["series", "when", "event"]
    log = log.rename_axis("row").reset_index().sort_values(order, kind="stable")
    last = log.groupby("series").tail(1).set_index("series")
    work = log[~log["event"].isin((RUNNING, OTHER))]
    failures = (work["event"] == FAILURE).groupby([work[name] for name in moment]).transform("sum")
    work = work.assign(events=failures)[~work.duplicated(moment) | (work["event"] == RETIRED)]
    final = work.groupby("series")["event"].last().reindex(last.index)
    fitted = last[final != RETIRED].assign(event=RUNNING, events=0).reset_index()
    work = pd.concat([work, fitted if as_of is None else fitted.assign(when=as_of)])
    work = work.sort_values("series", kind="stable").reset_index(drop=True)
    previous = work.groupby("series")["event"].shift()
    first = work["series"].map(log.groupby("series")["new_at"].min())
    began = work.groupby("series")["when"].shift().where(previous.notna(), first)
    work = work.assign(began=began.mask(previous == RETIRED))
    age = work["when"] - work["began"]
    kept = (age > 0) | ((age == 0) & work["event"].isin((RUNNING, FAILURE)))
    work, age = work[kept], age[kept]
    lives = work[["part", "asset"]].assign(
        entry=0.0,
        after=age,
        before=age.where(work["event"] == FAILURE),
        count=1.0,
        running=work["event"] == RUNNING,
        start=work["began"] - work.groupby("series")["began"].transform("min"),
        events=work["events"],
    )
    return lives.set_axis(work["row"].to_numpy())
