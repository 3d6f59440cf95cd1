"""Checks on the sentences that users read."""

import re


def has_nan(text):
    """As a word of its own, or with a sign or a unit: `$nan`, `nan%`, `NaN.`, but not `maintenance`."""
    return bool(re.search(r"(?<![a-z])nan(?![a-z])", text, re.IGNORECASE))
