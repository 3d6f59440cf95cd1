"""Every round offer, scored under each draw of the claim rate. An offer is a row of years and usage."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ....core.base.messages import Message
from ....core.base.settings import mention, setting_error
from ....core.base.words import count, number
from ....core.front.alternatives import Alternatives
from ....core.front.results import Baselines, Evidence, Scores, Solution
from ....core.jobs.run import Run
from ....core.life.fit_summary import interval
from ....core.plots.traces import round_step
from ..product import round_ends
from .rate import HEAVY, ClaimRate, tamed
from .records import WarrantyData
from .reserve.forecast import reserve
from .settings import criteria

MOST_OFFERS = 5_000


def axes(data: WarrantyData) -> tuple[Array, Array]:
    """The years and the usages that may be offered."""
    settings, found = data.settings, []
    years, usage = (settings.min_years, settings.max_years), (settings.min_km, settings.max_km)
    usual = 1 if settings.whole_years or years[1] - years[0] >= 2 else 0.25
    for (low, high), given, step, key, unit in (
        (years, settings.years_step, usual, "years_step", "years"),
        (
            usage,
            settings.km_step,
            round_step((usage[1] - usage[0]) / 12 or 1),
            "km_step",
            data.unit,
        ),
    ):
        if not unit or (low == high and not given):
            found.append(np.array([low if unit else np.inf]))
            continue
        step = given or step
        first, last = round_ends(low, high, step, key, unit)
        size = round((last - first) / step) + 1
        if size * math.prod(map(len, found)) > MOST_OFFERS:
            raise setting_error(
                settings, key, f" gives over {MOST_OFFERS:,} offers. Make it larger."
            )
        found.append(np.linspace(first, last, size).round(9))
    return found[0], found[1]


def by_draw(data: WarrantyData, rate: ClaimRate, offers: Array) -> Array:
    """(offers, draws, criteria)."""
    pro_rata, found = data.settings.cover == "pro_rata", []
    usage = data.factor("usage_rate")
    more = data.factor("claim_rate") * (rate.with_batches if data.settings.bad_batches_recur else 1)
    rate = replace(rate, rates=rate.rates * usage, cost=rate.cost * more)
    if data.rates is None:
        rates, shares, heavy = rate.rates, rate.shares, rate.heavy_rate()
    else:
        rates, shares = (
            np.maximum(data.rates[:, 0] * usage, 1e-300),
            data.rates[None, :, 1],
        )
        heavy = np.quantile(rates, [HEAVY], weights=shares[0], method="inverted_cdf")
    for offer in offers:
        cost = tamed(
            rate.cost * rate.claims(offer, pro_rata=pro_rata)[:, 0], offer[0] / data.oldest
        )
        covered = shares @ np.minimum(offer[0], offer[1] / rates)
        found.append(
            np.column_stack(
                np.broadcast_arrays(cost, covered, np.minimum(offer[0], offer[1] / heavy))
            )
        )
    return np.array(found)


def draws(data: WarrantyData, solution: Solution, shortlist: Alternatives) -> Array:
    return by_draw(data, ClaimRate.stored(solution.arrays), shortlist.decisions)


def rules_by_draw(
    data: WarrantyData, _: Solution, offers: Alternatives, draws: Array
) -> dict[str, Array]:
    budget, units = data.settings.claims_budget, data.settings.sales_volume or 1
    return {} if budget is None else {"the budget for claims": draws[..., 0] * units <= budget}


def score(data: WarrantyData, evidence: Evidence, offers: Array, run: Run) -> Scores:
    settings, values = (
        data.settings,
        by_draw(data, ClaimRate.stored(evidence.arrays), offers).mean(axis=1),
    )
    values[:, 1:] = values[:, 1:].round(9)
    broken = {}
    for name, allowed, given in zip(("years", "usage"), axes(data), offers.T, strict=True):
        broken[f"the range of {name}"] = outside = (given < allowed[0]) | (given > allowed[-1])
        broken[f"the step in {name}"] = ~outside & ~np.isclose(given[:, None], allowed).any(axis=1)
    if settings.claims_budget is not None:
        broken["the budget for claims"] = (
            values[:, 0] * (settings.sales_volume or 1) > settings.claims_budget
        )
    return Scores(
        values,
        [tuple(rule for rule, rows in broken.items() if rows[at]) for at in range(len(offers))],
    )


def baselines(data: WarrantyData, evidence: Evidence) -> Baselines:
    settings, (years, usage) = data.settings, axes(data)
    plans = {
        "Shortest cover": np.array([years[0], usage[0]]),
        "Longest cover": np.array([years[-1], usage[-1]]),
        "Current warranty": data.terms,
    }
    if settings.rival_years:
        plans["Rival's warranty"] = np.array(
            [settings.rival_years, (data.unit and settings.rival_km) or np.inf]
        )
    return Baselines.of(
        criteria(settings),
        plans,
        score(data, evidence, np.array([*plans.values()]), Run()),
    )


def years_text(years: float) -> str:
    return f"{number(years)} {'year' if years == 1 else 'years'}"


def past_the_records(data: WarrantyData, offer: Array) -> str:
    """Where the records end, if the offer reaches well beyond."""
    ends = (
        [years_text(round(data.oldest, 1 if data.oldest > 0.1 else 2))]
        if offer[0] > 1.05 * data.oldest
        else []
    )
    if data.unit and 1.05 * data.most_usage < offer[1] != data.terms[1]:
        ends.append(f"{number(float(f'{data.most_usage:.2g}'))} {data.unit}")
    return " and ".join(ends)


def solve(data: WarrantyData, evidence: Evidence, run: Run) -> Solution:
    settings, (years, usage) = data.settings, axes(data)
    offers = np.array([(each, limit) for each in years for limit in usage])
    scores = score(data, evidence, offers, run)
    kept = np.array([not rules for rules in scores.broken_rules])
    if not kept.any():
        least = data.money(scores.values[:, 0].min() * (settings.sales_volume or 1))
        raise InputError(
            Message(
                "No offer meets ",
                mention(settings, "claims_budget", "the setting "),
                f": the least that claims can come to is {least}.",
            ),
            setting="claims_budget",
        )
    warnings = []
    if ends := past_the_records(data, offers[kept].max(axis=0)):
        warnings.append(
            f"The records reach only {ends}. The cost of any cover past that continues the fitted "
            "curve, and cannot show a kind of failure that has not yet begun."
        )
    if (
        data.unit
        and np.isfinite(data.terms[1])
        and not usage[0] / 2 <= data.terms[1] <= 2 * usage[-1]
    ):
        warnings.append(
            f"Today's limit of {number(data.terms[1])} {data.unit} is far from those on offer. "
            f"Check {settings.named('min_km')} and {settings.named('max_km')}."
        )
    now = by_draw(data, ClaimRate.stored(evidence.arrays), data.terms[None])[0, :, 0]
    details = {
        **evidence.details,
        "current_cost": {
            "estimate": float(now.mean()),
            "interval": interval(now, now.mean()).tolist(),
        },
        "reserve": reserve(data, evidence.arrays, evidence.details).to_json(),
    }
    return Solution(
        Alternatives.numbered(criteria(settings), scores.values[kept], offers[kept]),
        baselines(data, evidence),
        details,
        evidence.arrays,
        tuple(warnings),
        (f"All {count(len(offers), 'round offer')} were scored, so this is the true front.",),
        "all",
    )
