"""Lists of numbers and of ranges, as people type them."""

from __future__ import annotations

import re
from typing import Any

from ....core.base.errors import InputError


def list_text(value: Any) -> str:
    items = value if isinstance(value, list | tuple) else [] if value is None else [value]
    return ", ".join(
        "-".join(map(list_text, item)) if isinstance(item, list | tuple) else f"{item:.12g}"
        for item in items
    )


def parse_list(label: str, text: str, *, paired: bool) -> list[Any]:
    """`50, 50, 40`, or ranges such as `10-12, 40`, where a lone number is a range of one."""
    if re.search(r"\d,0\d\d(?!\d)", text):
        raise InputError(
            f"{label}: write numbers without thousands separators, as commas part them."
        )
    items: list[Any] = []
    for word in re.findall(
        r"[^\s,;\[\]]+", re.sub(r"\s*(?:[-–]|to)\s*", "-", text) if paired else text
    ):
        try:
            ends = [float(end) for end in (word.split("-", 1) if paired else [word])]
        except ValueError:
            wanted = "a number or a range such as 10-12" if paired else "a number"
            raise InputError(f"{label}: in “{text}”, '{word}' is not {wanted}.") from None
        items.append([ends[0], ends[-1]] if paired else ends[0])
    return items
