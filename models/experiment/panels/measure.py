"""What Measure shows of each response: its effects, its contours, its residuals and its terms."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import special

from ....core.base.words import listing, number, percent
from ....core.front.amounts import heading
from ....core.front.results import Evidence
from ....core.model import Panel
from ....core.plots.theme import BLUE, GREY, SEQUENTIAL, plain, short, styled
from ..checks import verdict
from ..experiment import Experiment
from ..plan import region_line
from ..regression import diagnostics
from ..regression.surface import COVERAGE, Surface
from .maps import Slice, shown

MOST_EFFECTS = 12


def _effects(surface: Surface) -> Panel:
    """A coefficient is doubled where its column runs from −1 to 1, and a square's is not."""
    basis, fit, rows = surface.design.basis, surface.fit, []
    places = basis.places(surface.terms)
    reach = special.stdtrit(surface.full.df, (1 + COVERAGE) / 2) * surface.full.variance**0.5
    for term in surface.terms[1:]:
        own, name, first = places[term], basis.name(term), basis.factors[term[0]]
        if len(term) == 1 and first.categories:
            # Each category against the first.
            codes = first.coded(np.arange(len(first.categories)))
            versus = (f"{name}: {each} for {first.categories[0]}" for each in first.categories[1:])
            contrasts = dict(zip(versus, codes[1:] - codes[0], strict=True))
        elif len(term) == 2 and term[0] == term[1]:
            contrasts = {f"{first.about.label}: curve": np.ones(1)}
        else:
            names = [name] if len(own) == 1 else basis.column_names(term)
            contrasts = dict(zip(names, 2 * np.eye(len(own)), strict=True))
        for label, weights in contrasts.items():
            size = weights @ fit.coefficients[own]
            half = reach * (weights @ fit.unscaled[np.ix_(own, own)] @ weights) ** 0.5
            rows.append([label, size, size - half, size + half])
    table = pd.DataFrame(rows, columns=["Term", "Effect", "From", "To"])
    table = table.iloc[np.argsort(-table["Effect"].abs().to_numpy(), kind="stable")]
    ends = table.iloc[:, 1:].to_numpy()
    ends = (
        100 * np.expm1(ends.clip(max=20)) if surface.logged else shown(surface.about.percent, ends)
    )
    size, low, high = ends[:MOST_EFFECTS].T
    figure = go.Figure(
        go.Bar(
            x=size,
            y=np.arange(len(size)),
            orientation="h",
            marker_color=np.where(low * high > 0, BLUE, GREY),
            error_x={"array": high - size, "arrayminus": size - low, "color": GREY},
            hovertemplate="%{x:.3g}<extra></extra>",
        )
    )
    names = [short(each, 44, ending=14) for each in table["Term"][:MOST_EFFECTS]]
    ticks = {
        "tickvals": [*range(len(size))],
        "ticktext": names,
        "autorange": "reversed",
        "showgrid": False,
    }
    label = f"{surface.about.label} (%)" if surface.logged else heading(surface.about)
    styled(figure, x=f"Change in {label}", height=110 + 34 * len(size), yaxis=ticks)
    table = table.assign(
        **{h: [*map(number, own)] for h, own in zip(table.columns[1:], ends.T, strict=True)}
    )
    text = (
        "Each bar is the change from a factor's low to its high. A curve is its ends against its "
        "middle, and × is what two factors add together. Grey bars could be noise."
    ) + f" Only the {MOST_EFFECTS} largest are drawn." * (len(table) > MOST_EFFECTS)
    return Panel("What moves it", text, figure, table, subject=surface.about.label)


def _contours(problem: Experiment, surface: Surface) -> Panel:
    order = np.lexsort([-diagnostics.swings(surface), ~problem.region.numeric])
    point = np.where(problem.region.numeric, [each.centre for each in problem.factors], 0)
    view = Slice(problem, point, tuple(order[:2].tolist()))
    values = shown(surface.about.percent, surface.at(view.points))
    field: dict[str, Any] = {
        **view.field(values),
        "type": "contour" if view.smooth else "heatmap",
        "colorscale": list(SEQUENTIAL),
        "colorbar": {"thickness": 12, "outlinewidth": 0},
        "hovertemplate": "%{z:.4g}<extra></extra>",
        **({"line": {"color": "white", "width": 0.5}} if view.smooth else {}),
    }
    marker = {"color": "white", "size": 7, "line": {"color": "black", "width": 1}}
    runs = {
        "type": "scatter",
        **view.place(surface.design.points),
        "mode": "markers",
        "marker": marker,
        "showlegend": False,
        "name": "A run",
    }
    kept = np.flatnonzero(view.inside)[:: max(view.inside.sum() // 150, 1)]
    own = [problem.factors[at] for at in view.free]
    rows = [
        [
            *(
                f.said(float(f"{view.points[row, at]:.4g}"))
                for f, at in zip(own, view.free, strict=True)
            ),
            number(values[row]),
        ]
        for row in kept
    ]
    table = pd.DataFrame(
        rows, columns=[*(f.about.label for f in own), heading(surface.about) + " "]
    )
    text = (
        f"The colour is the fitted {heading(surface.about)}, and the dots are the runs.{view.held}"
    )
    return Panel(
        "A map of the fit", text, view.figure([field, runs]), table, subject=surface.about.label
    )


def _residuals(problem: Experiment, surface: Surface) -> Panel:
    fit, percent_ = surface.fit, surface.about.percent
    fitted = shown(percent_, surface.unscaled(fit.y - fit.residuals))
    measured = shown(percent_, surface.measured)
    missed = 100 * np.expm1(fit.residuals) if surface.logged else measured - fitted
    names = [problem.run_name(each) for each in surface.runs]
    figure = go.Figure(
        go.Scatter(
            x=fitted,
            y=missed,
            mode="markers",
            marker={"color": BLUE, "size": 9 if len(names) < 200 else 5},
            customdata=[*map(plain, names)],
            hovertemplate="%{customdata}<extra></extra>",
        )
    )
    up = "Measured less fitted" + " (%)" * surface.logged
    styled(
        figure,
        x=f"Fitted {heading(surface.about)}",
        y=up,
        yaxis={"zeroline": True, "zerolinecolor": GREY},
    )
    step = float(np.abs(measured - fitted).max()) / 100 or None
    columns = {"Measured": measured, "Fitted": fitted}
    table = pd.DataFrame(
        {"Run": names, **{h: [number(v, step) for v in own] for h, own in columns.items()}}
    )
    text = "Each dot is a run's residual. A bend, a funnel or a lone dot far from the line speaks against the fit."
    return Panel(
        "How far each run is from the fit", text, figure, table, subject=surface.about.label
    )


def _terms(problem: Experiment) -> Panel:
    rows = []
    for each in problem.surfaces.values():
        tested, name = diagnostics.lack_of_fit(each), problem.basis.name
        blocks = dict(
            zip(dict.fromkeys(problem.runs.blocks[each.runs]), each.block_effects, strict=True)
        )
        rows.append(
            {
                "Response": each.about.label + " (log)" * each.logged,
                "Runs": len(each.runs),
                "Terms": f"{each.family}: {', '.join(map(name, each.terms[1:]))}",
                "Dropped": listing((name(t) for t in each.tried if t not in each.terms), 6),
                "Blocks": ", ".join(f"{k or 'none'} {v:+.4g}" for k, v in blocks.items())
                * (len(blocks) > 1),
                "R²": f"{each.fit.r_squared:.3f}",
                "Predicted R²": f"{diagnostics.predicted_r_squared(each):.3f}",
                "Lack of fit, p": f"{tested[0]:.3f}" if tested else "",
            }
        )
    table = pd.DataFrame(rows)
    text = (
        f"Under auto, every main effect stays, and predicted R² and the {percent(COVERAGE)} ranges count "
        f"the dropped terms too. The settings are searched {region_line(problem)}."
    )
    return Panel("The terms that were fitted", text, table=table.loc[:, (table != "").any()])


def measure_panels(problem: Experiment, evidence: Evidence) -> list[Panel]:
    surfaces = problem.surfaces.values()
    return [
        Panel("Each result", "\n".join([*map(verdict, surfaces), *problem.notes])),
        *(
            panel
            for each in surfaces
            for panel in (_effects(each), _contours(problem, each), _residuals(problem, each))
        ),
        _terms(problem),
    ]
