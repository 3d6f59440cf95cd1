"""The stages of a study's work. A change to an input makes its stage stale, and those after it."""

from typing import Literal, get_args

Stage = Literal["fit", "search", "display"]
STAGES: tuple[Stage, ...] = get_args(Stage)
