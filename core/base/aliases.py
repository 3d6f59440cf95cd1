"""Released names that have since been replaced. Each keeps working, with no warning."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, TypeVar

from pydantic import AliasChoices

RELEASED: Mapping[str, Mapping[str, str]] = {
    "Model": {
        "answer": "solve_queries",
        "answers": "query_results",
        "doubts": "uncertain_parameters",
        "featured": "featured_example",
        "praise": "superlatives",
        "starting": "dashboard_defaults",
        "unanswered": "has_open_queries",
        "way": "variant",
    },
    "setting": {"question": "query"},
    # These are keys of saved studies too, where the released name is still the one written.
    "Preferences": {"answers": "pairwise_comparisons"},
    "ResultEntry": {"basis": "provenance"},
    "TableEntry": {"variant": "example_key"},
}
"""By what takes them: each released name, and today's."""

T = TypeVar("T")


def renamed(owner: str, given: Mapping[str, T]) -> dict[str, T]:
    """`given` under today's names.

    A released name wins, because `dataclasses.replace` passes today's as well.
    """
    aliases = RELEASED[owner]
    kept = {name: value for name, value in given.items() if name not in aliases}
    return kept | {aliases[name]: value for name, value in given.items() if name in aliases}


def saved_key(owner: str, name: str) -> dict[str, Any]:
    """Options for a pydantic field that is read under either name, and written under the released."""
    (released,) = (old for old, new in RELEASED[owner].items() if new == name)
    return {"validation_alias": AliasChoices(released, name), "serialization_alias": released}


def with_released_names(cls: type[T]) -> type[T]:
    """Lets a keyword-only dataclass take its released names as arguments and as attributes."""
    aliases, init = RELEASED[cls.__name__], cls.__init__
    signature = inspect.signature(init)

    @functools.wraps(init)
    def init_with_aliases(self: T, **given: Any) -> None:
        init(self, **renamed(cls.__name__, given))

    added = [signature.parameters[new].replace(name=old) for old, new in aliases.items()]
    init_with_aliases.__signature__ = signature.replace(  # type: ignore[attr-defined]
        parameters=[*signature.parameters.values(), *added]
    )
    cls.__init__ = init_with_aliases  # type: ignore[assignment,method-assign]
    for old, new in aliases.items():
        setattr(cls, old, property(attrgetter(new), doc=f"The released name of `{new}`."))
    return cls
