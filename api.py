"""The public Python API, which `dmrcs` exports. It takes and returns pandas tables."""

from __future__ import annotations

import datetime as dt
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from .core.base.errors import InputError, answered_by
from .core.base.files import write_file
from .core.base.validation import validate
from .core.describe.dropped import LimitsNotMet
from .core.explain import changes, history, reasons, summary, tabulate, what_if
from .core.explain.exports import check_target, plan_file
from .core.jobs.run import Run
from .core.life.distributions import TITLES, Distribution
from .core.model import NextTests
from .core.study import compute
from .core.study.decision import Decision
from .core.study.edits import table_file
from .core.study.history.recording import local_user, with_choice_recorded
from .core.study.history.saving import save_study
from .core.study.history.update import Update, ready_to_update, updated
from .core.study.inputs import Inputs
from .core.study.magnitudes import LARGEST, check_table
from .core.tables.reader import read_table
from .core.tables.spec import ReadOptions
from .core.tables.values.notations import typed_bounds
from .core.what_if.analysis import analysed
from .models import get_model
from .models.examples import solved_example
from .models.sources import (
    FilePath,
    TableSource,
    checked_seed,
    file_of,
    load_inputs,
    own_inputs,
    table_inputs,
    update_of,
    with_own_plan,
)

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from .core.life.fit import Fit
    from .models.stockpile.measuring import FitOfTests


class Result:
    """A solved study: its front, its recommendation and its files."""

    def __init__(self, inputs: Inputs) -> None:
        self._decision = Decision.of(inputs)
        self._changes: changes.Changes | None = None

    def __repr__(self) -> str:
        return f"<dmrcs.Result: {reasons.headline(self._decision)}>"

    @property
    def front(self) -> pd.DataFrame:
        """Indexed by id: the criteria, then `score`, `share` and `worst_efficiency`."""
        return tabulate.front_numbers(self._decision).set_index("id")

    @property
    def recommended(self) -> str:
        """The id of the highest score, or with no weights of the safest alternative."""
        return self._decision.front.ids[self._decision.recommendation.recommended]

    @property
    def tied(self) -> list[str]:
        """The ids that are level with it."""
        return [self._decision.front.ids[row] for row in self._decision.recommendation.tied]

    @property
    def contenders(self) -> pd.DataFrame:
        """Indexed by id: each contender's `label`, and the `share` of weightings where it is best."""
        return pd.DataFrame(summary.contender_entries(self._decision)).set_index("id")

    @property
    def next_question(self) -> list[dict[str, Any]] | None:
        """Two alternatives to choose between, each an `id` and `values`. None once it is settled."""
        return summary.question_entries(self._decision)

    @property
    def warnings(self) -> list[str]:
        """Sentences to read before trusting the result."""
        notes = self._changes.notes if self._changes else ()
        return list(dict.fromkeys([*summary.all_warnings(self._decision), *notes]))

    def prefer(self, **preferences: Any) -> Result:
        """The same front under other preferences, such as `weights`. Nothing is searched again."""
        inputs = self._decision.inputs
        if isinstance(limits := preferences.get("limits"), Mapping):
            preferences["limits"] = typed_bounds(limits, inputs.criteria)
        result = Result(replace(inputs, study=inputs.study.preferring(**preferences)))
        if (choice := preferences.get("choice")) and result._decision.choice is None:
            raise InputError(
                f"The choice {choice} is not on the front, nor the id of one of the baselines."
            )
        return result

    def search_within(self, limits: Mapping[str, Any], *, workers: int = 1) -> Result:
        """The result under these limits, after a search inside them has added to the front."""
        inputs = self._decision.inputs
        if isinstance(limits, Mapping):
            limits = typed_bounds(limits, inputs.criteria)
        inputs = replace(inputs, study=inputs.study.preferring(limits=limits))
        inputs.study.preferences.check_names(inputs.criteria)
        return Result(compute.after(compute.solve_within, inputs, Run(workers=workers)))

    def score_plan(self, plan: TableSource) -> Result:
        """The result with a plan of your own, laid out as `plan()` is, among its baselines."""
        inputs = self._decision.inputs
        return _solved(with_own_plan(inputs, plan), 1)

    def update(
        self,
        tables: Mapping[str, TableSource] | None = None,
        settings: Mapping[str, Any] | None = None,
        *,
        append: Mapping[str, TableSource] | None = None,
        workers: int = 1,
    ) -> Result:
        """The result with `tables` replaced, rows appended and `settings` changed.

        Its `to_dict` has the key `changes`. This result stays as it is.
        """
        inputs = self._decision.inputs
        new = update_of(inputs, tables, append, settings or {})
        return updated_result(inputs, new, Run(workers=workers))

    def history(self) -> dict[str, Any]:
        """The recorded decisions and the revisions, as `dmrcs history --json` prints them."""
        return history.to_json(self._decision.inputs.study.history)

    def what_if(
        self,
        settings: Mapping[str, Any] | None = None,
        multiply: Mapping[str, float] | None = None,
        *,
        search: bool = False,
        workers: int = 1,
    ) -> dict[str, Any]:
        """The contenders under these changes, or with none their break-even points.

        It is what `dmrcs what-if --json` prints. This result stays as it is.
        """
        run = Run(workers=workers)
        return what_if.to_json(
            analysed(self._decision, settings or {}, multiply or {}, search, run)
        )

    def plan_tests(self, tests: int) -> dict[str, Any]:
        """Which units to spend so many more tests on, as `dmrcs plan-tests --json` prints it."""
        return planned_tests(self._decision.inputs, tests, Run())[1]

    def plan(self) -> pd.DataFrame:
        """What to do: the plan of the `choice`, the recorded decision or else the recommendation."""
        return self._decision.plan()

    def figures(self) -> dict[str, Figure]:
        """`front`, `mixture`, `every_winner`, `trade_off`, `efficiency`, `fws`, then others by title."""
        from plotly.graph_objects import Figure

        from .core.explain import panels

        decision = self._decision
        named = {"front": panels.pairs_panel(decision)}
        if not decision.landscape.no_trade_off:
            named |= {
                "mixture": panels.mixture_panel(decision),
                "every_winner": panels.mixture_panel(decision, every_winner=True),
                "trade_off": panels.trade_off_panel(decision),
            }
            named["efficiency"], named["fws"] = panels.efficiency_panels(decision)
        own = [
            *panels.about(panels.measure_panels(decision.inputs)),
            *panels.front_panels(decision),
            *panels.choice_panels(decision),
            *(panel for each in panels.window_panels(decision) for panel in panels.about([each])),
        ]
        named |= {panel.title: panel for panel in [*panels.many_criteria_panels(decision), *own]}
        # Copies, since the originals are cached and the caller may restyle them.
        return {name: Figure(panel.figure) for name, panel in named.items() if panel.figure}

    def to_dict(
        self, *, others: bool = False, brief: bool = False, top: int | None = None
    ) -> dict[str, Any]:
        """What `--json` prints."""
        document = summary.to_json(self._decision, others=others, brief=brief, top=top)
        if self._changes:
            document["warnings"] = self.warnings
            document["changes"] = changes.to_json(self._decision, self._changes)
        return document

    def save(self, path: FilePath) -> None:
        """Write the study, with its results, as a `.dmrcs` file. This records any `choice`."""
        self._save(Path(path))

    def _save(self, path: Path) -> Path | None:
        check_target(path, self._decision.inputs.study, ".dmrcs")
        return save_study(path, with_choice_recorded(self._decision.inputs, local_user()))

    def save_plan(self, path: FilePath) -> None:
        """Write the plan as `.csv` or `.xlsx`, or in a form of the model's own."""
        check_target(Path(path), self._decision.inputs.study)
        write_file(Path(path), plan_file(self._decision, Path(path).name))

    def save_report(self, path: FilePath) -> None:
        """Write the decision report, one HTML file that works offline."""
        from .core.explain.report import report_of
        from .core.explain.report_html import report_html

        check_target(Path(path), self._decision.inputs.study, ".html", ".htm")
        write_file(Path(path), report_html(report_of(self._decision, None, self._changes)).encode())


def example(model: str) -> Result:
    """A model's example, solved."""
    study = solved_example(model)
    return _solved(Inputs(get_model(study.model), study), 1)


def solve(
    model: str,
    tables: Mapping[str, TableSource] | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    seed: int = 1,
    workers: int = 1,
) -> Result:
    """Solve a model on your own tables. Settings left out take their defaults."""
    return _solved(own_inputs(model, tables or {}, settings or {}, seed), workers)


def run(
    study: FilePath,
    settings: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    workers: int = 1,
    revision: int | None = None,
) -> Result:
    """Solve a `study.toml`, or replay a saved `.dmrcs` file or one `revision` of it."""
    return _solved(load_inputs(Path(study), settings or {}, seed, revision), workers)


def updated_result(
    inputs: Inputs, new: Update, run: Run, preferring: Callable[[Inputs], Inputs] = lambda x: x
) -> Result:
    solve = partial(compute.completed, run=run)

    def solve_first(unsolved: Inputs) -> Inputs:
        new.applied(unsolved)  # a slip should not wait for the search
        return solve(unsolved)

    before = ready_to_update(inputs, solve_first)
    study, notes = new.applied(before)
    after, since = updated(before, preferring(Inputs(before.model, study)).study, notes, solve)
    try:
        result = Result(after)
    except LimitsNotMet as error:
        opening = "The decision does not stand. " * bool(study.history.record)
        raise LimitsNotMet(f"{opening}{error}") from None
    result._changes = changes.changes_since(result._decision, since, notes)
    return result


def planned_tests(inputs: Inputs, tests: int, run: Run) -> tuple[NextTests, dict[str, Any]]:
    if inputs.model.plan_tests is None:
        raise InputError(
            f"The {inputs.model.name} model has no tests to plan. Only stockpile does."
        )
    if isinstance(tests, bool) or not isinstance(tests, int | np.integer):
        raise InputError(f"The number of tests should be a whole number, and not {tests}.")
    inputs = compute.after(compute.measure, inputs, run)
    assert inputs.model.plan_tests
    assert inputs.evidence
    found = inputs.model.plan_tests(inputs.problem, inputs.evidence, int(tests))
    said = [*summary.input_warnings(inputs), *inputs.evidence.warnings, *found.warnings]
    return found, {**found.document, "summary": found.summary, "warnings": said}


def decide(
    table: TableSource,
    *,
    maximise: Sequence[str] = (),
    minimise: Sequence[str] = (),
    targets: Mapping[str, float | str | dt.date | dt.timedelta] | None = None,
    orders: Mapping[str, Sequence[str]] | None = None,
    settings: Mapping[str, Any] | None = None,
    use_priorities: bool = False,
) -> Result:
    """Choose among a table's rows. `orders` gives the words of a column, lowest first.

    With `use_priorities`, the table's own rows of weights and directions are used.
    """
    asked = (maximise, minimise, targets or {}, orders or {}, settings or {})
    with answered_by("decide"):
        return _solved(table_inputs(table, *asked, use_priorities), 1)


def fit(
    tests: TableSource,
    *,
    link: Literal["probit", "logit"] = "probit",
    log_age: bool = False,
    prior: Literal["flat", "weak"] = "flat",
    seed: int = 1,
    cache: bool = True,
    reading: Mapping[str, Any] | None = None,
    covariates: Sequence[str] = (),
    covariate_kinds: Mapping[str, Literal["category", "number", "result"]] | None = None,
) -> dict[str, Any]:
    """The probability of a pass against age and any `covariates`, as `dmrcs fit --json` prints it."""
    chosen: dict[str, Any] = {
        "link": link,
        "log_age": log_age,
        "prior": prior,
        "covariates": covariates,
        "covariate_kinds": covariate_kinds or {},
    }
    return fitted_tests(tests, chosen, seed, cache, reading or {})[1]


def fitted_tests(
    tests: TableSource,
    chosen: Mapping[str, Any],
    seed: int,
    cache: bool,
    reading: Mapping[str, Any],
) -> tuple[FitOfTests, dict[str, Any]]:
    from .models import stockpile

    spec = stockpile.MODEL.tables(validate(stockpile.MODEL.settings, chosen))[0]
    filename, content = file_of(tests, "tests")
    options = validate(ReadOptions, reading, "Reading option")
    with answered_by("fit"):
        table = read_table(content, filename, spec, options)
    check_table(table, spec)
    fitted = stockpile.fit_of_tests(table, Run(seed=checked_seed(seed), cache=cache), **chosen)
    found = fitted.as_json()
    file = table_file(stockpile.MODEL, "tests", filename, content)
    caveat = [stockpile.MODEL.examples[file.example_key].caveat] if file.example else []
    flags = " ".join(f"--covariate {shlex.quote(header)}" for header in found["unmodelled"])
    checks = [summary.with_flag(each, lambda _: flags) for each in stockpile.checks_of_fit(found)]
    said = [*checks, *caveat, *table.notes, *found["warnings"]]
    return fitted, {**found, "warnings": list(dict.fromkeys(said))}


def life(
    records: TableSource,
    *,
    distribution: Distribution = "weibull",
    shape: float | None = None,
    forecast: float | None = None,
    reading: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Lives fitted to failure records, as `dmrcs life --json` prints them."""
    return lives_json(
        *fitted_lives(records, distribution, shape, forecast, reading or {}), forecast
    )


def lives_json(
    found: Fit, understood: str, notes: list[str], forecast: float | None
) -> dict[str, Any]:
    from .core.life.fit_summary import to_json

    document = to_json(found, forecast)
    return document | {"understood": understood, "warnings": [*notes, *document["warnings"]]}


def fitted_lives(
    records: TableSource,
    distribution: Distribution,
    shape: float | None,
    forecast: float | None,
    reading: Mapping[str, Any],
) -> tuple[Fit, str, list[str]]:
    from .core.life.fit import fit as fit_lives
    from .core.life.records import Records, check_groups
    from .core.life.table import RECORDS

    if distribution not in TITLES:
        raise InputError(f"There is no distribution {distribution}. Known: {', '.join(TITLES)}.")
    if shape is not None and not (distribution == "weibull" and 0.1 <= shape <= 200):
        raise InputError("A shape is from 0.1 to 200, and is for the Weibull distribution only.")
    if forecast is not None and not 0 < forecast <= LARGEST:
        raise InputError(f"The time to forecast must be above 0, and at most {LARGEST:g}.")
    filename, content = file_of(records, "records")
    options = validate(ReadOptions, reading, "Reading option")
    with answered_by("life"):
        table = read_table(content, filename, RECORDS, options)
    check_table(table, RECORDS)
    check_groups(table)
    lives = Records.of(table)
    shapes = None if shape is None else np.full(len(lives.names), shape)
    caveats = [
        model.examples[file.example_key].caveat
        for model in map(get_model, ("replacement", "maintenance"))
        if (file := table_file(model, "records", filename, content)).example
    ]
    found = fit_lives(lives, distribution, shapes)
    flag = "--column subgroup=" if lives.names != ("",) else "--group "
    mixed = [
        f"{each} To fit each apart, add {flag}{shlex.quote(each.header)}"
        if not (each.continuous or table.facts.get("modes"))
        else str(each)
        for each in found.differences
    ]
    return found, table.understood, [*mixed, *caveats, *table.notes]


def _solved(inputs: Inputs, workers: int) -> Result:
    return Result(compute.completed(inputs, Run(workers=workers)))
