"""Which ageing single-use units to use in which period."""

from __future__ import annotations

from typing import Any

from ...core.base.errors import InputError
from ...core.base.words import count
from ...core.front.results import Solution
from ...core.model import Example, FollowUp, Model, OwnPlan, Search, assumptions_of, example_tables
from ...core.tables.spec import Table
from . import plan, recorded_plan
from .baselines import baselines
from .columns import stated_unit
from .covariates.proposal import proposed
from .curves import evidence_of
from .data_checks import data_checks, screening_of
from .measuring import checks_of_fit, fit_of_tests, fit_tests, measure
from .outlook import outlook_json
from .panels.choice import choice_panels
from .panels.front import front_panels
from .panels.lots import stock_sentences
from .panels.measure import findings, measure_panels
from .panels.next_tests import next_tests
from .reliability.records import read_records
from .rules import score
from .settings import StockpileSettings, criteria_of
from .solve import shared_search, solution_of_rows, solve, solve_within
from .stock import Stock, own_decision, prepare, units_summary
from .tables import CURRENT_PLAN, TESTS, tables_of
from .what_if import WHAT_IF

__all__ = ["MODEL", "TESTS", "checks_of_fit", "fit_of_tests", "fit_tests"]

EXAMPLE = Example(
    title="The paper's case",
    question="Which of our 200 units should we use in each of the next four years?",
    caveat=(
        "Example data from Complexity (2018), article 7242105, doi 10.1155/2018/7242105, "
        "CC BY 4.0. The 200 unit ages are as published. The 227 tests are partly reconstructed: "
        "184 are as printed, 14 passes at age 0 are inferred, and 29 failure ages are stand-ins, "
        "chosen so that the fit agrees with the paper's text. Results therefore resemble the "
        "paper's but cannot equal them, and the resemblance proves nothing."
    ),
    tables=example_tables("stockpile", "tests", "units"),
)

FLARES = Example(
    title="One curve for all lots",
    question="Which of our 500 distress flares should we issue in each of the next four years?",
    caveat="Synthetic data: a seeded generator made these test firings from a known curve, and "
    "the lots are made up.",
    tables=example_tables("stockpile-flares", "tests", "units"),
    settings={
        "demand": [90, 90, 90, 90],
        "age_unit": "years",
        "period_length": 1,
        "reliability_floor": 0.88,
        "criteria": ["worst_period_reliability", "reserve_reliability"],
    },
)

LOTS = Example(
    question="Which of our 800 distress flares should we issue in each of the next four years?",
    caveat="Synthetic data: a seeded generator made these test firings from known curves, and "
    "the lots and sites are made up.",
    tables=example_tables("stockpile-lots", "tests", "units"),
    settings={
        "demand": [160, 160, 160, 160],
        "age_unit": "years",
        "period_length": 1,
        "requirement": 0.85,
        "covariates": ["Lot", "Site", "Test type"],
        "predict_for": {"Test type": "Sea trial"},
        "criteria": ["worst_period_reliability", "expected_failures"],
    },
)


def table_summary(settings: StockpileSettings, name: str, table: Table) -> str:
    rows = count(len(table.frame), "row")
    try:
        if name == "units":
            return units_summary(table, settings)
        if name == "current_plan":
            return f"{rows} of your own plan"
        return read_records([table], stated_unit(table) or settings.age_unit).summary()
    except InputError as error:
        return f"{rows}, not usable yet. {error}"


def details(stock: Stock, solution: Solution) -> dict[str, Any]:
    """They need no search, so a new requirement keeps the front, and an older study has them too."""
    evidence = evidence_of(solution)
    found = outlook_json(stock, evidence)
    if stock.settings.covariates or stock.settings.requirement:
        found["stock_reliability"]["message"] = " ".join(stock_sentences(stock, evidence))
    return {"unmodelled": screening_of(stock, evidence)["unmodelled"], **found}


MODEL = Model(
    name="stockpile",
    title="Stockpile use",
    summary="Decide which ageing single-use units to use in which period, from pass/fail tests.",
    noun="plan",
    settings=StockpileSettings,
    tables=tables_of,
    criteria=criteria_of,
    superlatives={
        "average_reliability": ("reliable", "most reliable"),
        "reliability_spread": ("steady", "steadiest"),
        "uncertainty": ("well tested", "best tested"),
        "worst_period_reliability": ("dependable", "most dependable"),
        "expected_failures": ("few failures", "fewest failures"),
        "reserve_reliability": ("good reserve", "best reserve"),
    },
    comparatives={
        "expected_failures": ("loses {} less to failure", "loses {} more to failure"),
        **{
            name: (f"is {{}} more reliable {where}", f"is {{}} less reliable {where}")
            for name, where in (
                ("average_reliability", "on average"),
                ("worst_period_reliability", "in the worst period"),
                ("reserve_reliability", "in the reserve"),
            )
        },
    },
    example=EXAMPLE,
    assumptions=assumptions_of("stockpile"),
    more_examples={"flares": FLARES, "lots": LOTS},
    featured_example="lots",
    dashboard_defaults={"whole_lots": True},
    proposals=proposed,
    data_checks=data_checks,
    plan_tests=next_tests,
    query_results=details,
    prepare=prepare,
    measure=measure,
    solve=solve,
    solve_within=solve_within,
    score=score,
    baselines=baselines,
    own_plan=OwnPlan(
        lambda settings: CURRENT_PLAN.columns,
        own_decision,
        recorded_plan.remaining,
        recorded_plan.as_listed,
    ),
    search=Search(shared_search, solution_of_rows),
    what_if=WHAT_IF,
    decision=plan.decision_json,
    describe=plan.describe,
    plan=plan.pick_list,
    handover=plan.handover,
    draws=plan.values_by_draw,
    rules_by_draw=plan.rules_by_draw,
    follow_up=FollowUp(
        "Plan again after period 1",
        "Makes a new revision of this study, without the units used in period 1, and with the rest "
        "one period older. The study as it is now stays in its history.",
        plan.next_period,
        "current_plan",
    ),
    table_summary=table_summary,
    findings=findings,
    measure_panels=measure_panels,
    front_panels=front_panels,
    choice_panels=choice_panels,
)
