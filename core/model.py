"""The contract between a model and everything else.

A model turns its settings and tables into a *problem*, of any type it likes, and solves that
into alternatives scored on criteria. Pages, commands and reports go through this contract alone.
All text in it is plain text: whoever shows it escapes it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from .base.aliases import with_released_names
from .base.arrays import Array
from .base.settings import Settings
from .front.alternatives import Alternatives, Criterion
from .front.limits import Limits, Requirement
from .front.results import Baselines, Evidence, Scores, Solution
from .front.spreads import Spreads
from .jobs.run import Run
from .search.problem import SearchProblem
from .tables.spec import Column, Table, TableSpec
from .tables.workbook import Sheet

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = [
    "ASSETS",
    "Alternatives",
    "Baselines",
    "Criterion",
    "Download",
    "Evidence",
    "Example",
    "FollowUp",
    "Handover",
    "Limits",
    "Model",
    "OwnPlan",
    "Panel",
    "Requirement",
    "Run",
    "Scores",
    "Search",
    "Sheet",
    "Solution",
    "Table",
    "WhatIf",
]

ASSETS = Path(__file__).resolve().parents[1] / "assets"

S = TypeVar("S", bound=Settings)
P = TypeVar("P")


def example_tables(folder: str, *names: str) -> dict[str, Path]:
    """A built-in example's files, by the name of their table."""
    return {name: ASSETS / "examples" / folder / f"{name}.csv" for name in names}


def assumptions_of(name: str) -> tuple[str, ...]:
    """A built-in model's, from the list that its page of the manual links to."""
    lines = (ASSETS / "assumptions" / f"{name}.md").read_text(encoding="utf-8").splitlines()
    return tuple(line.removeprefix("- ") for line in lines if line.startswith("- "))


@dataclass(frozen=True, eq=False)
class Panel:
    """One block of a page or report: a title, a line of text, and a chart or a table."""

    title: str
    """Its heading."""
    text: str
    """How to read the chart, or the whole content if there is no chart or table."""
    figure: Figure | None = None
    """A Plotly figure."""
    table: pd.DataFrame | None = None
    """With a figure, its numbers, shown on request. Left out, they are read from the traces."""
    half: bool = False
    """Narrow enough to stand beside another such panel."""
    advanced: bool = False
    """For analysts: it goes in a closed expander."""
    subject: str = ""
    """Which of several parts it is about. A page shows one subject at a time, and the report the first."""


@dataclass(frozen=True)
class Download:
    """A file that the user can take away."""

    label: str
    """The words on its button."""
    filename: str
    """Its name, whose ending also selects it for `--plan`."""
    media_type: str
    """Its MIME type."""
    content: bytes
    """Its bytes."""


@dataclass(frozen=True, eq=False)
class Handover:
    """What the people who carry out a plan need beside it. It fills the plan's workbook."""

    first_step: str = ""
    """What to do now, in a sentence or two."""
    totals: Mapping[str, float] = field(default_factory=dict)
    """The figures of the summary, each under a label with its unit."""
    sheets: Sequence[Sheet] = ()
    """Further tables."""


@dataclass(frozen=True)
class Example:
    """The study that Home opens and `dmrcs new` writes."""

    question: str
    """What it decides, as a user would put it."""
    caveat: str
    """Where the data comes from and what it cannot show. It is shown wherever the data is."""
    tables: Mapping[str, Path] = field(default_factory=dict)
    """The file of each table, by name."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Only those that differ from the defaults, and any answers on how to read the tables."""
    title: str = ""
    """For one that is not the `featured_example`: a few words for its link on the home page."""


@dataclass(frozen=True)
class Search(Generic[P]):
    """What `dmrcs compare` and `dmrcs tune` need. The model's settings have a `tuning` field."""

    problem: Callable[[P, Evidence, Run], SearchProblem]
    solution: Callable[[P, Evidence, Array, Run], Solution]
    """The finished result for these rows of the search's encoding."""


@dataclass(frozen=True)
class FollowUp(Generic[P]):
    """The revision that comes next once a choice is acted on: changed settings and new tables."""

    label: str
    description: str
    inputs: Callable[[P, Array], tuple[Mapping[str, Any], Mapping[str, pd.DataFrame]]]
    rest_of_plan: str = ""
    """Which of those tables holds what is left of the plan, in the columns of `OwnPlan`."""


@dataclass(frozen=True)
class OwnPlan(Generic[S, P]):
    """How a plan that the user downloaded and edited is read back, to be scored."""

    columns: Callable[[S], Sequence[Column]]
    """The columns of the model's `plan` that say what is decided. Any others are ignored."""
    decision: Callable[[P, Table], Array]
    """The decision that such a table describes. It may break rules, but must be scorable."""
    remaining: Callable[[P, Table], tuple[Table, Mapping[str, bool]]] | None = None
    """For a recorded plan under new inputs: the rows that still apply, and what it names that is
    gone, each with whether it was to act on that. Left out, `decision` gets the whole table."""
    as_listed: Callable[[P, Table], P] | None = None
    """If a decision does not tell like things apart: the problem whose `plan` and JSON for this
    table's decision name the very things that the table does."""
    remaining_reads: frozenset[str] = frozenset()
    """Settings that leave the front as it is, but that reading a plan depends on."""
    moved_on: Callable[[S, P, Table], Table] | None = None
    """For a plan that counts time from its start: as it stands today, given the settings under
    which it was recorded. It comes before `remaining`."""
    notes: Callable[[P, Table], Sequence[str]] = lambda problem, table: ()
    """What the user should know of how their plan was read."""


@dataclass(frozen=True)
class WhatIf(Generic[P]):
    """How a model's contenders are scored under changed inputs. It also needs `score`."""

    estimates: Callable[[P], Mapping[str, str]] | None = None
    """The settings and `TABLE.COLUMN`s that may be wrong, each with a singular phrase such as "the
    cost of a breakdown". Those that a study lacks are passed over. Left out, it is every decimal
    setting and column."""
    assumptions: Callable[[P], Mapping[str, Mapping[str, Any]]] = lambda problem: {}
    """Other things that could be assumed: a clause to follow "if", and the settings for it."""
    carry_over: Callable[[P, P, Array], Array] = lambda problem, changed, decisions: decisions
    """The same decisions in the changed problem's encoding, such as for a longer horizon."""
    refit: Callable[[P, Evidence, Run], Evidence] | None = None
    """A quicker stand-in for `measure` on the changed problem. It need only serve `score`."""
    pinned: Callable[[Solution], Mapping[str, Any]] = lambda solution: {}
    """Settings that keep a simulation on the random numbers that scored the front."""


@dataclass(frozen=True, eq=False)
class Items:
    """The things of which a decision picks some. A decision is then a truth value for each."""

    names: Sequence[str]
    committed: Array
    """Those that the tables put in every set."""
    forced: Mapping[str, bool] = field(default_factory=dict)
    """Those that the settings force in or out."""
    budgeted: bool = True
    """There is a budget to vary."""
    budget_changes: Sequence[float] = ()
    """The changes to it that the settings ask about, such as 0.1 for 10% more."""


@dataclass(frozen=True, eq=False)
class Variation:
    """A request for the one best set under other conditions."""

    worth: Sequence[Array]
    """For each criterion, rows of (a, b). A cost c on it is worth the least of a·c + b."""
    limits: Limits
    near: Array
    """Of sets that are as good, take the one most like this."""
    forced: Mapping[str, bool]
    """In place of those in the settings."""
    budget_change: float = 0.0


@dataclass(frozen=True)
class Selection(Generic[P]):
    """For a model that picks a set. It brings the core index, forcing, and the budget's chart."""

    noun: str
    """What one item is called."""
    items: Callable[[P], Items]
    best: Callable[[P, Variation], tuple[Array, Array]]
    """A decision and its values. If there is none, it raises `InputError` with the cause."""
    forcing: Callable[[Mapping[str, bool]], Mapping[str, Any]]
    """The settings that force exactly these."""


@dataclass(frozen=True)
class Specifications(Generic[P]):
    """For a model whose results vary from run to run, and have to meet specifications."""

    given: Callable[[P], bool]
    """Whether this problem has any."""
    chance: Callable[[P, Array], Array]
    """For any rows of decisions, the chance that one new run meets them all. The alternative with
    the highest is a contender even if it is beaten on the criteria."""
    windows: Callable[[P, Array], Sequence[Panel]]
    """Charts of where they are met, around one decision."""


@dataclass(frozen=True)
class DataCheck:
    """What the data says of the fit. One that is not `passed` comes before every other warning."""

    text: str
    passed: bool = False
    action: str = ""
    """What the `settings` would do about it, such as "allow for them". It becomes a button."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    confirmation: bool = False
    """It holds new data against the earlier fit, so an update reports it either way. For a model
    with `specifications`, that is the fit on which the recorded decision was made."""


@dataclass(frozen=True, eq=False)
class NextTests:
    """Which tests to do with a budget, and what they can be expected to teach."""

    summary: str
    picks: pd.DataFrame
    panel: Panel
    document: Mapping[str, Any]
    """What `--json` prints."""
    warnings: tuple[str, ...] = ()


def _no_panels(*_: object) -> Sequence[Panel]:
    return ()


@with_released_names
@dataclass(frozen=True, kw_only=True, eq=False)
class Model(Generic[S, P]):
    """A kind of decision. The first nine fields are required, and the rest are grouped by purpose.

    Only `measure`, `solve`, `solve_within`, `solve_queries`, `score` and `search` may be slow: they
    run in a worker process. The rest runs while a page is drawn, so it takes well under a second
    and never imports PyMC or Numba.
    Bad input raises `InputError`, from `prepare` wherever that can see it.
    """

    # Required
    name: str
    """Its name in commands, addresses and study files."""
    title: str
    """A few words for the home page."""
    summary: str
    """One sentence for the home page."""
    settings: type[S]
    """The class of its settings."""
    criteria: Callable[[S], Sequence[Criterion]]
    """What its alternatives are scored on."""
    example: Example
    """Its worked example."""
    prepare: Callable[[S, Mapping[str, Table]], P]
    """Check the inputs against each other. An optional table that was not given is absent."""
    solve: Callable[[P, Evidence, Run], Solution]
    """The whole front, whatever the limits. It need not be thinned."""
    decision: Callable[[P, Array], Mapping[str, Any]]
    """One row of `decisions` as JSON."""

    # Inputs
    tables: Callable[[S], Sequence[TableSpec]] = lambda settings: ()
    """The names must not depend on the settings, though the columns may."""
    variant: Callable[[Mapping[str, Any], Collection[str]], Model[Any, Any]] | None = None
    """For a model with several variants: the one for these settings and names of tables."""
    dashboard_defaults: Mapping[str, Any] = field(default_factory=dict)
    """Settings for a study started in the dashboard, where released defaults would serve it badly."""
    proposals: Callable[[S, Mapping[str, Table]], Mapping[str, Any]] | None = None
    """Settings that the tables suggest. The dashboard takes them up once, when all are the user's."""
    recognises: Callable[[Table], tuple[float, str] | None] | None = None
    """For a table whose headers could be anything: given a dropped file as text, how well
    it fits from 0 to 1, and why. A plain table of options has 0.6."""
    unused_settings: Callable[[P], Collection[str]] = lambda problem: ()
    """Those marked `user_only` that make no difference to this problem, and so are not asked for."""

    # Examples
    more_examples: Mapping[str, Example] = field(default_factory=dict)
    """Each is called by the model's name, a hyphen and its key."""
    featured_example: str = ""
    """The key of the one that the home page opens, if that is not `example`."""

    # Words
    noun: str = "option"
    """What one alternative is called: plan, schedule, offer. The plural adds an s."""
    superlatives: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """By criterion: words for doing well and best on it, such as ("cheap", "cheapest"). They name
    the contenders. Left out, the criterion's label is used."""
    comparatives: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """By criterion: clauses for doing better and worse on it by an amount, such as ("is {} more
    reliable", "is {} less reliable"). Left out, they are made from the criterion's label."""
    describe: Callable[[P, Array], str] = lambda problem, decision: ""
    """One row of `decisions` as a short phrase, such as "refresh in years 2, 4 and 6"."""
    assumptions: tuple[str, ...] = ()
    """Sentences for the report."""
    table_summary: Callable[[S, str, Table], str] | None = None
    """A sentence on what was read from the named table, before the other tables are there."""
    findings: Callable[[P, Evidence], str] | None = None
    """The answer to Measure's question, in a sentence or two."""

    # Alternatives that are the user's own rows
    listed: bool = False
    """The alternatives are the user's own rows. It is short for the next four flags."""
    own_names: bool = False
    """Ids are names that mean the same after a new solve, so a choice outlasts one."""
    numbered: Callable[[P], Collection[str]] = lambda problem: ()
    """With `own_names`: the ids that only give a place in the table, and so do not outlast it."""
    exact_values: bool = False
    """Values are facts and not estimates, so every digit and every difference is shown."""
    lists_all: bool = False
    """Every alternative matters to the user: none is thinned away, and the pages list them."""
    instant: bool = False
    """`solve` is quick enough to run while a page is drawn, so nobody has to ask for it."""

    # Alternatives that are sets of the user's own rows
    selection: Selection[P] | None = None
    """What the sets are made of, and how to find the best one under other conditions."""

    # Fitting and searching
    measure: Callable[[P, Run], Evidence] | None = None
    """The fit, or whatever else is learned from the data before a search."""
    data_checks: Callable[[P, Evidence, Mapping[str, Table]], Sequence[DataCheck]] | None = None
    """Checks of the fit. The tables are those of the last revision that had other data to fit."""
    plan_tests: Callable[[P, Evidence, int], NextTests] | None = None
    """The best use of so many more tests."""
    solve_within: Callable[[P, Evidence, Solution, Limits, Run], Solution] | None = None
    """The solution with whatever more a search inside the limits finds, as `Solution.plus` adds."""
    search: Search[P] | None = None
    """What comparing and tuning the algorithms need."""

    # Scoring other plans
    score: Callable[[P, Evidence, Array, Run], Scores] | None = None
    """Any rows of decisions, scored as the front's are, whether or not they obey the rules."""
    baselines: Callable[[P, Evidence], Baselines] | None = None
    """The obvious plans, for Measure to show before any search."""
    own_plan: OwnPlan[S, P] | None = None
    """With `score`, it lets users set a plan of their own beside the front."""
    what_if: WhatIf[P] = field(default_factory=WhatIf)
    """Which inputs are estimates, and how plans are scored when those change."""

    # Uncertainty
    draws: Callable[[P, Solution, Alternatives], Array | None] | None = None
    """Criteria under each draw or replication: (alternatives, draws, criteria), with draws shared
    between alternatives. Asked for a few at a time, and the same on every call. None if nothing
    is uncertain."""
    rules_by_draw: Callable[[P, Solution, Alternatives, Array], Mapping[str, Array]] = (
        lambda problem, solution, alternatives, draws: {}
    )
    """Given their `draws`: by the name of each of the model's own floors and ceilings that is set,
    whether each alternative (down) keeps to it in each draw (across)."""
    specifications: Specifications[P] | None = None
    """It brings the chance of meeting them, the surest contender, and the window on Select."""
    uncertain_parameters: Callable[[P, Solution], Mapping[str, Array]] | None = None
    """By the name of each uncertain input, its parameters in each of the `draws`: (draws, any)."""
    spreads: Callable[[P], Spreads | None] = lambda problem: None
    """For a `listed` model: what is known of each value that is not exact."""

    # Queries on a finished front
    requirements: Callable[[P], Sequence[Requirement]] | None = None
    """The budgets and targets among the queries, which bind the pick and the contenders. If they
    cannot all be met, the earlier one comes first."""
    query_results: Callable[[P, Solution], Mapping[str, Any]] | None = None
    """Replies to the settings marked `query`, added to `details`. One that has a
    `message`, and the `id` that it names, is shown beside the choice."""
    has_open_queries: Callable[[P, Solution], bool] = lambda problem, solution: False
    """Whether `solve_queries` could add to the solution, for the queries as they now stand."""
    solve_queries: Callable[[P, Evidence, Solution, Run], Solution] | None = None
    """The solution with the few alternatives that those queries call for."""

    # Acting on a choice
    plan: Callable[[P, Solution, Array], pd.DataFrame] | None = None
    """What to do if this decision is chosen. Left out, the plan is the decision's JSON."""
    handover: Callable[[P, Solution, Array, Array], Handover] | None = None
    """Given a decision and its values: the rest of its workbook, which Select and the report show too."""
    update_notes: Callable[[P, P, Array], Sequence[str]] = lambda before, after, decision: ()
    """Given the problem before and after an update, and the recorded decision in the first: what
    seems not to have moved on with the rest."""
    downloads: Callable[[P, Solution, Array], Sequence[Download]] | None = None
    """The plan in forms other than CSV and Excel."""
    download_endings: Callable[[P], Collection[str]] | None = None
    """Those of its `downloads`, such as `.ics`, so that a wrong one is refused before the solving."""
    follow_up: FollowUp[P] | None = None
    """The revision that comes once a choice is acted on."""

    # Charts
    measure_panels: Callable[[P, Evidence], Sequence[Panel]] = _no_panels
    """Charts for Measure."""
    front_panels: Callable[[P, Solution, Alternatives], Sequence[Panel]] = _no_panels
    """Charts for Reduce, given the front. The pairwise plot is drawn for every model."""
    choice_panels: Callable[[P, Solution, Alternatives], Sequence[Panel]] = _no_panels
    """Charts for Select and the report, given the shortlist with the chosen one first."""

    @property
    def examples(self) -> dict[str, Example]:
        """All of them, by key. That of `example` is empty."""
        return {"": self.example, **self.more_examples}

    def __post_init__(self) -> None:
        for trait in ("own_names", "exact_values", "lists_all", "instant") if self.listed else ():
            object.__setattr__(self, trait, True)
