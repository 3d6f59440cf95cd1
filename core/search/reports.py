"""What comparing and tuning the algorithms find. Light enough for any page."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..base.arrays import Array


@dataclass(frozen=True, eq=False)
class Comparison:
    details: Mapping[str, Any]
    """What `dmrcs compare --json` prints."""
    rows: Array
    """The merged front of all the runs, in the search's encoding."""
    warnings: tuple[str, ...] = ()
    fronts: Mapping[str, list[Array]] = field(default_factory=dict)
    """For each algorithm and seed, the values on that run's own front."""


@dataclass(frozen=True, eq=False)
class Tuned:
    details: Mapping[str, Any]
    """What `dmrcs tune --json` prints."""
    warnings: tuple[str, ...] = ()
