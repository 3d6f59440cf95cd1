"""The refusal of terms that the runs cannot bear, with what they can."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.base.errors import InputError
from ...core.base.questions import Choice
from ...core.base.words import count, listing
from ...core.tables.spec import Table
from .regression.selection import Design
from .regression.surface import Surface
from .regression.terms import Term
from .settings import ExperimentSettings
from .tables import column_of

FAMILIES = {
    "interactions": "Fit lines and interactions",
    "linear": "Fit straight lines",
    "auto": "Work out the terms",
}


def _fault(design: Design, terms: Sequence[Term]) -> str:
    size, basis = len(design.points), design.basis
    if (spare := design.spare(terms)) < 1:
        blocks = " and the blocks" * bool(design.blocks.max())
        return (
            f"{count(size, 'run is', 'runs are')} too few for {listing(map(basis.name, terms[1:]), 12)}"
            f"{blocks}, which need at least {size - spare + 1}"
        )
    if design.tells_apart(terms):
        return ""

    def named(group: Sequence[Term | None]) -> str:
        names = ["the blocks" if each is None else basis.name(each) for each in group]
        if group[-1] and {*group[:-1]} <= {(), group[-1][:1]}:
            if len(group[-1]) == 1:
                return f"{names[-1]} lacks the values that it would need"
            if group[-1][0] == group[-1][1]:
                return f"{names[-1]} needs a third value of {basis.name(group[-1][:1])}"
        others = [name for name, each in zip(names[:-1], group, strict=False) if each != ()]
        return f"{names[-1]} cannot be told apart from {listing(others or ['the constant'], 5)}"

    groups = design.aliased(terms)
    more = [f"{count(len(groups) - 4, 'more term is', 'more terms are')} as unclear"]
    return "; ".join([*map(named, groups[:4]), *more * (len(groups) > 4)])


def check_terms(
    settings: ExperimentSettings, table: Table, surface: Surface, partial: bool
) -> None:
    """`partial` says that this response lacks some of the runs."""
    design, name = surface.design, surface.about.name
    own = f"for {table.named(name)}, " * (partial or isinstance(settings.terms, dict))
    if fault := _fault(design, design.basis.linear):
        raise InputError(
            f"{table.source}: {own}{fault}. Not even straight lines can be fitted. Add runs, or "
            f"leave out one of those factors{' or the block' * bool(design.blocks.max())}.",
            setting="factors",
        )
    if surface.family == "auto" or not (fault := _fault(design, surface.tried)):
        return
    possible = [f for f in FAMILIES if f == "auto" or not _fault(design, design.basis.family(f))]

    def changed(family: str) -> str | dict[str, str]:
        if not own:
            return family
        if isinstance(settings.terms, dict):
            return {column_of(settings, k): v for k, v in settings.terms.items()} | {name: family}
        return {each.column: settings.terms for each in settings.criteria} | {name: family}

    raise InputError(
        f"{table.source}: {own}the terms “{surface.family}” cannot be fitted, since {fault}. "
        f"These runs can be fitted with {listing(possible, last='or')}.",
        setting="terms",
        offered=[Choice(FAMILIES[each], settings={"terms": changed(each)}) for each in possible],
    )
