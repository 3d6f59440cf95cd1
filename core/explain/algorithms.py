"""A comparison or a tuning of the search algorithms, as panels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..base.words import count, listing, number
from ..model import Panel
from ..plots.convergence import convergence_figure, seeds_figure, trials_figure
from ..search.algorithms import LABELS
from ..search.reports import Comparison, Tuned
from ..search.trials import INDICATORS

NOTICEABLE = 0.001
"""The smallest gain, as a share of the hypervolume, that is called worth keeping."""


def comparison_panels(found: Comparison) -> list[Panel]:
    details = found.details
    ranked = {LABELS[name]: details["algorithms"][name] for name in details["ranking"]}
    order = list(LABELS.values())
    return [
        Panel(
            "Algorithms side by side",
            _comparison_verdict(details),
            table=_indicator_table("Algorithm", ranked),
        ),
        Panel(
            "How fast each one gets there",
            "Higher and further left is better. Each line is the mean over seeds, and its band "
            "runs from the worst seed to the best.",
            convergence_figure(details["checkpoints"], ranked, order),
            half=True,
        ),
        Panel(
            "How much luck matters",
            "Each dot is one run's final result, and further right is better. A line joins the "
            "runs of one seed: a real difference shows in every line.",
            seeds_figure(ranked, order),
            half=True,
        ),
        Panel(
            "What the indicators mean",
            "All criteria are first scaled from 0 to 1 over the merged front of every run. "
            "Hypervolume is the share of that space which a run's front beats: more is better. "
            "IGD and IGD+ are distances from the merged front: less is better. Diversity is the "
            "mean distance between two points of a front. Area under curve is the mean "
            "hypervolume during a run, so it rewards getting there early.",
        ),
    ]


def _comparison_verdict(details: Mapping[str, Any]) -> str:
    leader, *others = (LABELS[name] for name in details["ranking"])
    tied = [LABELS[name] for name in details["tied"]]
    seeds = len(details["seeds"])
    provenance = f"{count(seeds, 'seed')} of {details['evaluations']:,} evaluations"
    if not others:
        recommendation = f"{leader} was run alone, on {provenance}."
    elif seeds == 1:
        recommendation = (
            f"{leader} came first on {provenance}, but one seed cannot tell skill from luck."
        )
    elif len(tied) == len(others):
        recommendation = f"No algorithm was clearly better than the others on {provenance}."
    elif tied:
        recommendation = (
            f"{leader} found the best fronts on {provenance}, though its lead over "
            f"{listing(tied)} may be luck."
        )
    else:
        recommendation = (
            f"{leader} found the best fronts on {provenance}, by more than luck explains."
        )
    spread = " Figures are the mean ± the standard deviation over seeds." if seeds > 1 else ""
    merged = count(details["merged_front_size"], "alternative")
    return f"{recommendation} Before any fine-tuning, the merged front of all runs has {merged}.{spread}"


def tuning_panels(found: Tuned) -> list[Panel]:
    details = found.details
    tunables, start = details["tunables"], details["default_tuning"]
    untouched = all(start[tunable["name"]] == tunable["default"] for tunable in tunables)
    before = "Default" if untouched else "Current"
    sides = {before: details["default"], "Tuned": details["tuned"]}
    settings = pd.DataFrame(
        {
            "Setting": tunable["label"],
            "Range": f"{tunable['low']:g} to {tunable['high']:g}",
            before: f"{start[tunable['name']]:g}",
            "Tuned": f"{details['tuning'][tunable['name']]:g}",
        }
        for tunable in tunables
    )
    return [
        Panel(
            f"Tuning {LABELS[details['algorithm']]}",
            _tuning_verdict(details, before.lower()),
            table=_indicator_table("Settings", sides),
        ),
        Panel(
            "The tuned settings",
            "The number of evaluations is fixed, so a larger population means fewer generations.",
            table=settings,
        ),
        Panel(
            "On fresh seeds",
            "Higher and further left is better. Each line is the mean over seeds that the tuning "
            "never saw, and its band runs from the worst seed to the best.",
            convergence_figure(details["checkpoints"], sides, list(sides)),
            half=True,
        ),
        Panel(
            "The trials",
            f"Each dot is one set of settings, starting with the {before.lower()} ones. The best "
            "is partly lucky, which is why it is checked on fresh seeds.",
            trials_figure([trial["hypervolume"] for trial in details["trials"]]),
            half=True,
        ),
    ]


def _tuning_verdict(details: Mapping[str, Any], before: str) -> str:
    trials = count(len(details["trials"]), "trial")
    if details["tuning"] == details["default_tuning"]:
        return f"None of {trials} beat the {before} settings, so there is nothing to change."
    gain, margin = details["gain"]["mean"], details["gain"]["margin"]
    level = details["default"]["hypervolume"]["mean"] or 1
    change, doubt = (number(100 * size / level, 10 * size / level) for size in (abs(gain), margin))
    if details["improved"] and gain < NOTICEABLE * level:
        recommendation = "The tuned settings are better, but by too little to notice."
    elif details["improved"]:
        recommendation = "The tuned settings are better, and worth keeping."
    elif gain < -margin:
        recommendation = f"The tuned settings are worse: stay with the {before} ones."
    else:
        recommendation = f"The tuned settings are not clearly better than the {before} ones."
    return (
        f"{recommendation} After {trials}, hypervolume {'fell' if gain < 0 else 'rose'} by {change}% "
        f"(give or take {doubt}%) on {len(details['test_seeds'])} seeds that the tuning never "
        f"saw, with {details['evaluations']:,} evaluations for every run."
    )


def _indicator_table(heading: str, groups: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each group, with the mean and standard deviation of each indicator."""
    return pd.DataFrame(
        {heading: label}
        | {title: _spread(group[name], places) for name, (title, places) in INDICATORS.items()}
        for label, group in groups.items()
    )


def _spread(indicator: Mapping[str, Any], decimals: int) -> str:
    known = [indicator[key] for key in ("mean", "sd") if indicator[key] is not None]
    return " ± ".join(f"{value:,.{decimals}f}" for value in known) or "none"
