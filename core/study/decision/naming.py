"""What the plans of one decision are called: the user's own names, and ours for the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ...base.words import name_key
from ...decide.landscape import Landscape
from ...describe.names import Namer
from ..inputs import AnyModel


@lru_cache(maxsize=16)
def _namer(landscape: Landscape, model: AnyModel) -> Namer:
    return Namer(landscape, model.superlatives)


@dataclass(frozen=True, eq=False)
class Names:
    landscape: Landscape
    model: AnyModel
    prefix: str
    own: Mapping[str, str]
    """The user's names, by id."""
    contenders: Sequence[int]
    others: Sequence[int]

    @cached_property
    def _contenders(self) -> dict[int, str]:
        return _namer(self.landscape, self.model).of(self.contenders)

    def _further(self, row: int, known: Mapping[int, str]) -> str:
        front, taken = self.landscape.front, [*known.values(), *self.own.values()]
        # A name that the user has replaced can no longer be built on.
        named = {r: name for r, name in self._contenders.items() if front.ids[r] not in self.own}
        return _namer(self.landscape, self.model).further(row, named, taken)

    @cached_property
    def by_row(self) -> dict[int, str]:
        front, prefix, ours = self.landscape.front, self.prefix, dict(self._contenders)
        for row in self.others:
            ours[row] = ours.get(row) or self._further(row, ours)
        given = {
            front.row_of[each]: name for each, name in self.own.items() if each in front.row_of
        }
        baselines = self.landscape.solution.baselines
        taken = {*map(name_key, [*given.values(), *(baselines.called("") if baselines else ())])}
        found = {}
        for row, name in (ours | given).items():
            if row not in given and name_key(name) in taken:
                name = f"{name} ({front.ids[row]})"
            # A contender may have been called "Plan 7", which is what another plan goes by.
            numbered = prefix and name.startswith(prefix)
            other = numbered and front.row_of.get(name.removeprefix(prefix), row) != row
            found[row] = f"{name} ({prefix.lower()}{front.ids[row]})" if other else name
        return found

    def of(self, row: int) -> str:
        return self.by_row.get(row) or self._further(row, self.by_row)
