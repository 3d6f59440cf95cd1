"""The charts that every decision gets, each with its line on how to read it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ..base.words import listing, percent
from ..decide.landscape import Landscape
from ..decide.winners import sampling_error
from ..model import Panel
from ..plots import efficiency, front, mixture
from ..plots.labels import Labels
from ..plots.weight_plane import Plane
from ..study.decision import Decision
from ..study.inputs import Inputs
from ..study.study import SavedResult
from .tabulate import baselines_alone, front_table, shortlist_table

MAX_PAIRED, MAX_DOTS = 4, 150


_labels = lru_cache(maxsize=16)(Labels)


def labels_of(decision: Decision, landscape: Landscape | None = None) -> Labels:
    """The same object for the same shortlist and names, so that figures can be cached by it."""
    names = tuple((row, decision.name(row)) for row in decision.labels)
    shortlist = tuple(decision.shortlist)
    return _labels(
        landscape or decision.landscape,
        decision.digits,
        decision.prefix,
        shortlist,
        decision.lineup,
        names,
    )


_pairs = lru_cache(maxsize=8)(front.pairs_figure)
_trade_off = lru_cache(maxsize=8)(front.trade_off_figure)
_parallel = lru_cache(maxsize=8)(front.parallel_figure)
_share = lru_cache(maxsize=8)(mixture.share_figure)


def pairs_panel(
    decision: Decision,
    columns: Sequence[int] | None = None,
    baselines: bool = True,
    most: int = front.MAX_POINTS,
) -> Panel:
    columns = tuple(columns or range(min(len(decision.criteria), MAX_PAIRED)))
    noun = decision.model.noun
    text = (
        f"Each dot is one {noun}, and the shortlist is in colour. The star is the best value on both "
        "criteria at once: the farther the dots stay from it, the harder the trade-off."
    )
    if len(decision.landscape.allowed) > most:
        text += f" At most {most} of each kind are drawn."
    figure = _pairs(labels_of(decision), columns, baselines=baselines, most=most)
    return Panel(
        "The trade-offs, two criteria at a time",
        text,
        figure,
        _front_values(labels_of(decision), decision.inputs),
    )


def contenders_panel(decision: Decision) -> Panel:
    """The one chart beside a question: two criteria, in the user's units."""
    # Answers leave it as it is, so it is drawn again only if the contenders change.
    labels, noun = labels_of(decision, decision.unnarrowed), decision.model.noun
    figure = _pairs(labels, tuple(front.most_opposed(labels)[:2]), baselines=False, most=MAX_DOTS)
    text = f"Each dot is one {noun}, and the contenders are in colour."
    return Panel("Where the contenders lie", text, figure, shortlist_table(decision, scored=False))


@lru_cache(maxsize=8)
def _front_values(labels: Labels, inputs: Inputs) -> pd.DataFrame:
    """`labels` is there to tell one front, and one set of names, from another."""
    decision = Decision.of(inputs)
    return front_table(decision, range(min(len(decision.front), front.MAX_POINTS)), scored=False)


def _slice_note(decision: Decision, plane: Plane) -> str:
    fixed = [c.label for column, c in enumerate(decision.criteria) if column not in plane.free]
    return f" This slice keeps the weight of {listing(fixed)} as it is now." if fixed else ""


def mixture_panel(
    decision: Decision, free: Sequence[int] | None = None, *, every_winner: bool = False
) -> Panel:
    recommendation, landscape, noun = (
        decision.recommendation,
        decision.landscape,
        decision.model.noun,
    )
    plane = Plane.through(recommendation.weights, free)
    marker = recommendation.weights if recommendation.weighted else None
    figure = mixture.mixture_figure(
        labels_of(decision), plane, marker, decision.compromise, every_winner=every_winner
    )
    cells = (
        mixture.cells_on(landscape, plane)
        if every_winner
        else mixture.contender_cells(labels_of(decision), plane)
    )
    table = pd.DataFrame(
        {
            "Winner": [listing(map(decision.name, cell.rows), 3) for cell in cells[:100]],
            "Share of this map": [f"{cell.share:.1%}" for cell in cells[:100]],
        }
    )
    text = map_reading(decision, plane, f"{noun} wins" if every_winner else "contender is best")
    if len(cells) > mixture.MAX_DRAWN_CELLS:
        text += f" Only the {mixture.MAX_DRAWN_CELLS} widest are drawn."
    return Panel("Every winner" if every_winner else "Who wins where", text, figure, table)


def map_reading(decision: Decision, plane: Plane, patch: str = "contender is best") -> str:
    curved = " No fixed weights give your answers, which favour a balance." * (
        not decision.landscape.narrowed.straight
    )
    pale = not decision.landscape.region.whole and patch == "contender is best"
    return (
        f"The nearer {'an end' if plane.is_strip else 'a corner'}, the more that criterion counts. "
        f"Each patch is where one {patch}.{' What is pale has been ruled out.' * pale}{curved}"
        + _slice_note(decision, plane)
    )


def trade_off_panel(decision: Decision) -> Panel:
    labels = labels_of(decision)
    text = (
        f"Each column is one {decision.model.noun}, and higher is better in every strip. Where one "
        "line climbs as another falls, you pay for the first with the second."
    )
    table = front_table(decision, front.trade_off_rows(labels))
    return Panel("What each contender gains and gives up", text, _trade_off(labels), table)


def many_criteria_panels(decision: Decision) -> list[Panel]:
    """What a triangle cannot show, once there are more than three criteria."""
    if len(decision.criteria) <= 3:
        return []
    labels, landscape, noun = labels_of(decision), decision.landscape, decision.model.noun
    samples = landscape.share_samples
    how = f"Counted on {samples:,} random weightings, so each share is good to ±{sampling_error(samples):.1%}."
    return [
        Panel(
            "Who wins most often",
            f"The longer the bar, the more weightings pick that {noun}. {how if samples else 'The shares are exact.'}",
            _share(labels),
            shortlist_table(decision, decision.contenders),
        ),
        Panel(
            "All criteria at once",
            f"Each line is one {noun}, and higher is better on every criterion. Lines that cross show a trade-off.",
            _parallel(labels),
            front_table(decision, decision.shortlist),
        ),
    ]


def efficiency_panels(decision: Decision) -> list[Panel]:
    labels, recommendation, noun = labels_of(decision), decision.recommendation, decision.model.noun
    names = [decision.name(row) + " " for row in decision.shortlist]  # never a criterion's header
    plane = Plane.through(recommendation.weights)
    grid = plane.grid(10)[:: 10 if plane.is_strip else 1]
    on_grid = pd.DataFrame(
        {
            f"Weight on {c.label}": column
            for c, column in zip(decision.criteria, grid.T, strict=True)
        }
        | dict(zip(names, efficiency.efficiency_at(labels, grid), strict=True))
    )
    reading = (
        "A line that stays high" if plane.is_strip else "A map that is mostly yellow and green"
    )
    curves, samples = efficiency.fws_curves(labels)
    fws = pd.DataFrame(
        {
            "Fraction of the weightings": efficiency.FRACTIONS,
            **dict(zip(names, curves, strict=True)),
        }
    )
    return [
        Panel(
            "How close each stays to the best",
            f"Each {noun}'s score as a share of the winner's, at every set of weights (synthesized "
            f"efficiency). {reading} is a safe choice.{_slice_note(decision, plane)}",
            efficiency.efficiency_figure(
                labels, plane, recommendation.weights if recommendation.weighted else None
            ),
            on_grid.map(percent),
        ),
        Panel(
            "How often each stays close",
            "Higher is safer. A curve at 90% above the 80% mark keeps at least 90% of the best score "
            f"for 80% of the weightings (fraction of weight space). From {samples:,} random "
            f"weightings, so fractions are good to ±{sampling_error(samples):.1%}.",
            efficiency.fws_figure(labels, curves),
            fws.iloc[::10].map(percent),
        ),
    ]


def about(shown: Sequence[Panel], subject: str = "") -> list[Panel]:
    """Those on no subject, and those on this one or else on the first, which their titles then name."""
    subject = subject or next((each.subject for each in shown if each.subject), "")
    return [
        replace(each, title=f"{each.subject}: {each.title[0].lower()}{each.title[1:]}")
        if each.subject
        else each
        for each in shown
        if each.subject in ("", subject)
    ]


def measure_panels(inputs: Inputs) -> Sequence[Panel]:
    return _measure_panels(inputs, inputs.current("evidence"))


@lru_cache(maxsize=8)
def _measure_panels(inputs: Inputs, result: SavedResult | None) -> Sequence[Panel]:
    """`result` is there to tell one fit of the same inputs from another."""
    model, evidence = inputs.model, inputs.evidence
    if evidence is None:
        return ()
    panels = list(model.measure_panels(inputs.problem, evidence))
    if model.baselines:
        table = baselines_alone(inputs, model.baselines(inputs.problem, evidence))
        text = "What simple rules and present practice give. The search will try to do better."
        panels.append(Panel(f"The obvious {model.noun}s", text, table=table))
    return panels


def front_panels(decision: Decision) -> Sequence[Panel]:
    names = tuple(map(decision.name, range(len(decision.front))))
    return _front_panels(decision.inputs, decision.unnarrowed, names)


@lru_cache(maxsize=8)
def _front_panels(inputs: Inputs, landscape: Landscape, names: tuple[str, ...]) -> Sequence[Panel]:
    named = replace(landscape.front, names=names)
    return inputs.model.front_panels(inputs.problem, landscape.solution, named)


def window_panels(decision: Decision) -> Sequence[Panel]:
    """Where the specifications are met, around the plan that is described."""
    if not decision.inputs.specifications:
        return ()
    return _window_panels(decision.inputs, tuple(np.ravel(decision.subject.decision).tolist()))


@lru_cache(maxsize=8)
def _window_panels(inputs: Inputs, plan: tuple[float, ...]) -> Sequence[Panel]:
    assert inputs.specifications
    return inputs.specifications.windows(inputs.problem, np.array(plan))


def choice_panels(decision: Decision) -> Sequence[Panel]:
    colours = tuple(map(labels_of(decision).colour, decision.chosen_first))
    shortlist = replace(decision.named(decision.chosen_first), colours=colours)
    panels = decision.model.choice_panels(decision.inputs.problem, decision.solution, shortlist)
    if not (panels and decision.off_front):
        return panels
    best, own = decision.called(decision.chosen), decision.subject.name
    same = decision.subject.problem is decision.inputs.problem and np.array_equal(
        decision.subject.decision, decision.front.decisions[decision.chosen]
    )
    text = (
        f"“{own}” is the same {decision.model.noun} as {best}, and they show it by that name."
        if same
        else f"“{own}” is not among those that the search kept, so they show the recommended {best} and the shortlist."
    )
    return [Panel("What these charts show", text), *panels]
