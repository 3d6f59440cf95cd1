"""A model's checks of its fit against the data, which may look back at the tables before these."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from functools import lru_cache

from ...base.errors import InputError
from ...front.results import Evidence
from ...model import DataCheck
from ...tables.spec import Table
from ..inputs import Inputs
from ..provenance import table_digest
from ..study import SavedResult
from .revisions import opened


def data_checks(inputs: Inputs) -> tuple[DataCheck, ...]:
    if inputs.model.data_checks is None:
        return ()
    files, revisions = inputs.study.tables, inputs.study.history.revisions
    fitted = [name for name, spec in inputs.specs.items() if spec.affects == "fit"]
    now = [files[name].blob.digest if name in files else None for name in fitted]
    other = (
        r for r in reversed(revisions) if [table_digest(r.provenance, n) for n in fitted] != now
    )
    earlier, record = next(other, None), inputs.study.history.record
    fit = inputs.current("evidence")
    if record and inputs.model.specifications:
        # Against the last fit alone, each bad run would make the next one look as expected.
        found = _checks(inputs, fit, record.revision, record.provenance)
        if any(each.confirmation for each in found):
            return found
    number = revisions.index(earlier) + 1 if earlier else 0
    return _checks(inputs, fit, number, earlier.provenance if earlier else "")


def failed_checks(inputs: Inputs) -> list[DataCheck]:
    return [each for each in data_checks(inputs) if not each.passed]


@lru_cache(maxsize=8)
def _checks(
    inputs: Inputs, fit: SavedResult | None, number: int, provenance: str
) -> tuple[DataCheck, ...]:
    """Equal inputs may have other fits and histories, which `fit` and `provenance` tell apart."""
    assert inputs.model.data_checks
    earlier: Mapping[str, Table] = {}
    with contextlib.suppress(InputError):
        earlier = Inputs(inputs.model, opened(inputs.study, number)).tables if number else {}
    return tuple(inputs.model.data_checks(inputs.problem, inputs.evidence or Evidence(), earlier))
