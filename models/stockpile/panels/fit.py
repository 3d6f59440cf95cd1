"""What Measure shows to analysts: the fit in figures, its covariates, and the other shapes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ....core.base.words import number
from ....core.front.results import Evidence
from ....core.model import Panel
from ..reliability.curve import LinkFunction
from ..reliability.posterior import DRAWS
from ..reliability.records import Records
from ..reliability.summary import MAX_R_HAT, MIN_ESS, clearly_worse


def fit_panels(records: Records, in_use: LinkFunction, evidence: Evidence) -> Iterator[Panel]:
    if "covariates" in evidence.details:
        yield Panel(
            "What each column does",
            "Each row is added to the overall intercept and slope, as mean ± standard deviation. "
            "Below 0, it lowers reliability or speeds up ageing. A spread is the standard deviation "
            "between that column's values.",
            table=effects_table(evidence.details),
            advanced=True,
        )
    yield _comparison(records, in_use, evidence)
    yield _diagnostics(evidence, records.unit)


def _estimate(moments: Mapping[str, float]) -> str:
    mean, deviation = moments["mean"], moments["sd"]
    return f"{number(mean, deviation / 10)} ± {number(deviation, deviation / 10)}"


def effects_table(details: Mapping[str, Any]) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for each in details["covariates"]:
        if each["kind"] == "number":
            name = f"For each 1 above {number(each['centre'])}"
            rows.append((each["column"], name, "", each["intercept"], each["slope"]))
            continue
        if each["pooled"]:
            rows.append((each["column"], "(spread)", "", *each["spread"].values()))
        for level in each["levels"]:
            failed = f"{level['failures']:,} of {level['tests']:,}"
            rows.append((each["column"], level["name"], failed, level["intercept"], level["slope"]))
    cells = [(*row[:3], *map(_estimate, row[3:])) for row in rows]
    return pd.DataFrame(cells, columns=["Column", "Value", "Failed", "Intercept", "Slope"])


def _comparison(records: Records, in_use: LinkFunction, evidence: Evidence) -> Panel:
    rows: list[dict[str, object]] = []
    for row in evidence.details["comparison"]:
        link_function = LinkFunction(row["link"], row["log_age"])
        verdict = "Clearly worse" if clearly_worse(row) else "Not clearly worse"
        rows.append(
            {
                "Curve": link_function.label.capitalize() + " (in use)" * (link_function == in_use),
                "Verdict": verdict if rows else "Best",
                "Prediction score": round(row["elpd"], 1),
                "Behind the best by": round(row["difference"], 1),
                "Standard error": round(row["difference_se"], 1),
            }
        )
    text = (
        "Each test was left out in turn and predicted from the others. The score adds up the log "
        "chances given to what really happened, so higher is better. Curves that tie here can "
        "still differ past the oldest test."
    )
    if records.ages[0] == 0:
        text += " Log age is left out, because some tests are at age 0."
    return Panel("Would another curve fit better?", text, table=pd.DataFrame(rows), advanced=True)


def _diagnostics(evidence: Evidence, unit: str) -> Panel:
    details = evidence.details
    per = unit.removesuffix("s") or "unit of age"
    per = f"unit of ln({unit or 'age'})" if details["log_age"] else per

    rows = [
        ("Intercept", _estimate(details["intercept"]), "Mean ± standard deviation"),
        (f"Slope per {per}", _estimate(details["slope"]), "Below 0, reliability falls with age"),
        ("R-hat", f"{details['r_hat']:.3f}", f"Should be {MAX_R_HAT} or less"),
        ("Effective sample size", f"{details['ess']:,.0f}", f"Should be {MIN_ESS} or more"),
        ("Divergences", str(details["divergences"]), "Should be 0"),
    ]
    prior = "flat" if details["prior"] == "flat" else "weakly informative"
    return Panel(
        "The fit in figures",
        f"{LinkFunction(details['link'], details['log_age']).label.capitalize()}, with a {prior} prior, "
        f"from {DRAWS:,} draws of the NUTS sampler. {details['verdict']}",
        table=pd.DataFrame(rows, columns=["Figure", "Value", "How to read it"]),
        advanced=True,
    )
