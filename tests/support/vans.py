"""A small table of options with a recorded decision, whose every score can be worked out by hand."""

from functools import partial

import dmrcs
from dmrcs.core.study.history.recording import with_choice_recorded
from dmrcs.core.study.inputs import Inputs

PRICE, RANGE = "Price ($)", "Range (km)"
VANS = f"Van,{PRICE},{RANGE}\nCheap,100,200\nMiddle,200,350\nFar,300,400\nPoor,290,210\n"


def written(folder, text, name="new.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def decided(folder, text=VANS, choice="Middle", **preferences):
    """At equal weights Middle scores (0.5 + 0.75) / 2, and a kilometre is worth $1."""
    decide = partial(dmrcs.decide, minimise=[PRICE], maximise=[RANGE])
    preferences = {"weights": {PRICE: 1, RANGE: 1}, "reason": "A fair balance", **preferences}
    inputs = decide(written(folder, text, "vans.csv")).prefer(choice=choice, **preferences)
    inputs = inputs._decision.inputs
    return dmrcs.Result(Inputs(inputs.model, with_choice_recorded(inputs, "Analyst")))
