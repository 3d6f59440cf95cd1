"""A schedule as a file that calendars open."""

from __future__ import annotations

import hashlib
import re
from datetime import UTC, datetime

import numpy as np

from ...core.base.arrays import Array
from ...core.base.words import listing
from ...core.front.results import Solution
from ...core.model import Download
from .periods import DAY, first_days, noun
from .workshop import Workshop

# SEQUENCE counts the seconds since this moment, and has to stay below 2**31.
FIRST_REVISION = datetime(2025, 1, 1, tzinfo=UTC)


def downloads(shop: Workshop, solution: Solution, row: Array) -> list[Download]:
    if shop.settings.start_date is None:
        return []
    content = calendar(shop, row, datetime.now(UTC))
    return [Download("Calendar (.ics)", "maintenance.ics", "text/calendar", content)]


def calendar(shop: Workshop, row: Array, now: datetime) -> bytes:
    """An iCalendar file (RFC 5545), with an all-day event on the last day of each slot used.

    A calendar replaces an event when it gets the same UID with a higher SEQUENCE. So the UID names
    the nth visit to these components from this start date, whichever period a plan puts it in.
    """
    schedule, days = shop.unpack(row), first_days(shop)
    shop_id = hashlib.sha256(repr((sorted(shop.names), f"{days[0]}")).encode()).hexdigest()[:16]
    revision = max(0, int((now - FIRST_REVISION).total_seconds()))
    periods = np.flatnonzero(schedule.any(axis=0))
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//dmrcs//maintenance//EN"]
    for visit, period in enumerate(periods, start=1):
        names = [shop.names[component] for component in np.flatnonzero(schedule[:, period])]
        heading = f"Visit {visit} of {len(periods)}, due by the end of {noun(shop)} {period + 1}:"
        lines += [
            "BEGIN:VEVENT",
            f"UID:dmrcs-{shop_id}-{visit}",
            f"SEQUENCE:{revision}",
            f"DTSTAMP:{now:%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{days[period + 1] - DAY:%Y%m%d}",
            f"DTEND;VALUE=DATE:{days[period + 1]:%Y%m%d}",
            "SUMMARY:" + _escaped(f"Service {listing(names, most=4)}"),
            "DESCRIPTION:" + _escaped("\n".join([heading, *names])),
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return b"".join(_folded(line) for line in [*lines, "END:VCALENDAR"])


def _escaped(text: str) -> str:
    text = re.sub(r"\r\n|[\r\n]", r"\\n", re.sub(r"([\\;,])", r"\\\1", text))
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _folded(line: str) -> bytes:
    """Lines hold at most 75 bytes, and may not break inside a character."""
    rest, pieces = line.encode(), []
    while rest:
        piece = rest[:74].decode(errors="ignore").encode()
        pieces.append(piece)
        rest = rest[len(piece) :]
    return b"\r\n ".join(pieces) + b"\r\n"
