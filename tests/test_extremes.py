"""Whatever the settings, the figures or the `study.toml`: a finite result, or an `InputError`."""

import contextlib
import os
import random
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import dmrcs
from dmrcs import Alternatives, Criterion, InputError, Result, Run
from dmrcs.cli import flags
from dmrcs.core.decide.preferences import MAX_ENTRIES, Preferences
from dmrcs.core.life import records
from dmrcs.core.study import compute, magnitudes
from dmrcs.core.study.archive import to_archive
from dmrcs.core.study.folder import load_study
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.what_if.changes import checked
from dmrcs.models import get_model
from dmrcs.models.replacement import projection
from support.extremes import FLOATS, LIVES, SMALL, cells_of, extreme_settings, outcome, small
from support.studies import inputs_for

# Solving the others takes seconds, so they get fewer tries.
QUICK = ("table", "refresh-signalling", "warranty", "maintenance", "replacement", "portfolio")
# Large values of these ask for more work, which is done.
EFFORT = {"evaluations", "simulations", "replications", "search_replications", "repeats"}
EFFORT |= {"first_stage", "horizon", "scenario", "method"}


def tries(name):
    return 5 if name in QUICK else 1


@pytest.fixture(autouse=True)
def coarse_ages(monkeypatch):
    """A very short life takes the finest grid that is allowed."""
    monkeypatch.setattr(projection, "MOST_CELLS", 2_000)


def accepted(name, changes):
    """The extremes that pass every check on their own. Anything but an `InputError` escapes."""
    found = []
    for key, value in changes:
        with contextlib.suppress(InputError):
            _ = small(name, **{key: value}).problem
            found.append((key, value))
    return found


@pytest.mark.parametrize("name", SMALL)
def test_extreme_settings_give_a_result_or_a_refusal(name):
    rng, every = random.Random(1), extreme_settings(name)
    tried = rng.sample(every, min(len(every), 80))
    changes = [each for each in accepted(name, tried) if each[0] not in EFFORT]
    assert 3 <= len(changes) < len(tried)
    for _ in range(tries(name)):
        outcome(partial(small, name, **dict(rng.sample(changes, 3))))


def scaled(name, table, column, size, rows=slice(None)):
    """The small study, with these rows of a column stretched so that the largest is `size`."""
    cells = cells_of(name, table)
    numbers = pd.to_numeric(cells[column])
    cells.loc[rows, column] = (numbers / (numbers.max() or 1) * size).map(repr).replace("nan", "")
    return small(name, {table: cells})


@pytest.mark.parametrize("name", [name for name in SMALL if name != "warranty"])
def test_extreme_figures_in_a_table_give_a_result_or_a_refusal(name):
    columns = [
        (table, column)
        for table in small(name).study.tables
        for column, cells in cells_of(name, table).items()
        if pd.to_numeric(cells, errors="coerce").notna().any()
    ]

    rng = random.Random(1)
    for _ in range(2 * tries(name)):
        rows = slice(rng.choice([0, None]))
        outcome(partial(scaled, name, *rng.choice(columns), rng.choice(FLOATS), rows))


@pytest.mark.parametrize(
    ("name", "table", "column", "size", "message"),
    [
        ("warranty-claims", "claims", "cost", 1e308, "claims.csv, row 2, column 'cost': 5.8"),
        ("stockpile-flares", "tests", "Age (years)", 1e-308, "column 'Age (years)'"),
        ("replacement", "records", "age (years)", 1e12, "too long to cost"),
        ("spares-turbines", "parts", "lead_time", 1e12, "of A would be in repair"),
    ],
)
def test_a_figure_that_cannot_be_computed_with_is_named(name, table, column, size, message):
    assert message in str(outcome(lambda: scaled(name, table, column, size)))


@pytest.mark.parametrize("size", [5e-324, 1e308])
def test_a_table_of_options_may_hold_numbers_of_any_size(size):
    assert isinstance(outcome(lambda: scaled("table", "options", "Price ($)", size)), Result)


def test_a_criterion_that_overflows_is_named():
    criteria = (Criterion("a", "min", "Cost"), Criterion("b", "min", "Risk"))
    with pytest.raises(InputError, match="“Risk” has no finite value"):
        Alternatives(criteria, ("1",), np.array([[1, np.inf]]), np.zeros(1))


def test_the_two_fits_refuse_what_a_study_does():
    with pytest.raises(InputError, match="1e-308 cannot be computed with"):
        dmrcs.fit(
            pd.DataFrame({"age": [1e-308, 2e-308] * 2, "result": ["pass"] * 2 + ["fail"] * 2})
        )
    with pytest.raises(InputError, match="1e-308 cannot be computed with"):
        dmrcs.life(pd.DataFrame({"time": [1e-308, 2e-308, 3e-308], "status": "failed"}))


@pytest.mark.parametrize(
    ("key", "factor", "message"),
    [
        ("records.before", 0.5, "out of order"),
        ("records.life", 1e308, "cannot be multiplied by 1e\\+308"),
        ("horizon", 1e308, "Setting horizon"),
    ],
)
def test_a_scenario_is_held_to_the_same_checks(key, factor, message):
    with pytest.raises(InputError, match=message):
        checked(small("replacement"), {}, {key: factor})


@pytest.mark.parametrize("seed", [-1, 2**32, 1.5])
def test_a_seed_that_could_not_be_used_or_saved_is_refused(seed):
    with pytest.raises(InputError, match="The seed must be"):
        dmrcs.solve("warranty", seed=seed)


def test_far_off_dates():
    lives = pd.DataFrame({"installed": ["2001-01-01"] * 4})
    lives["failed on"] = ["2005-01-01", "2007-01-01", "2010-01-01", ""]
    with pytest.raises(InputError, match="end on 2999-01-01"):
        dmrcs.life(lives, reading={"as_of": "2999-01-01"})
    early = dmrcs.life(lives, reading={"records_began": "0001-01-01"})
    assert early["groups"] == dmrcs.life(lives)["groups"]
    assert outcome(lambda: small("warranty-claims", as_of="2999-01-01")).setting == "as_of"


def test_an_as_of_date_long_after_the_records_is_pointed_out():
    lives = pd.DataFrame({"installed": ["2016-01-01"] * 4})
    lives["failed on"] = ["2019-01-01", "2021-01-01", "2024-01-01", ""]
    for as_of, noted in (("2024-06-30", False), ("2042-06-30", True)):
        said = " ".join(dmrcs.life(lives, reading={"as_of": as_of})["warnings"])
        assert ("18 years in which nothing failed" in said) == noted == ("check the year" in said)
    notes = small("warranty-claims", as_of="2062-06-30").problem.notes
    assert any("said to run to 2062-06-30" in note for note in notes)


def test_a_result_that_was_saved_before_a_limit_still_opens(tmp_path, monkeypatch):
    inputs = small(
        "maintenance",
        {"components": "component,planned_cost,failure_cost\nSeal,4,17\n", "records": LIVES},
    )
    solved = Result(compute.completed(inputs, Run()))
    solved.save(tmp_path / "s.dmrcs")
    for module, limit, value, message in [
        (magnitudes, "LARGEST", 10, "cannot be computed with"),
        (records, "MAX_GROUPS", 0, "groups to fit"),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(module, limit, value)
            assert dmrcs.run(tmp_path / "s.dmrcs").to_dict() == solved.to_dict()
            with pytest.raises(InputError, match=message):
                dmrcs.run(tmp_path / "s.dmrcs", seed=2)


def test_too_many_life_groups_are_refused_before_they_are_fitted():
    parts = [f"P{at}" for at in range(5_001)] * 2
    with pytest.raises(InputError, match="5,001 groups to fit, and the limit is 5,000"):
        dmrcs.life(pd.DataFrame({"part": parts, "time": 3, "status": "failed"}))


PRICE = "Price ($)"
ENTRIES = {
    "answers": lambda size: [{"better": {}, "worse": {}, "skipped": True}] * size,
    "orderings": lambda size: [[PRICE, "Life (years)"]] * size,
    "stakeholders": lambda size: {f"Person {at}": {PRICE: 1} for at in range(size)},
    "scenarios": lambda size: {f"Case {at}": {"set": {"id_column": "Pump"}} for at in range(size)},
}


@pytest.mark.parametrize(("name", "most"), MAX_ENTRIES.items())
def test_nothing_is_added_past_a_limit_but_a_study_saved_with_more_keeps_it(tmp_path, name, most):
    key = Preferences.model_fields[name].serialization_alias or name
    result, entries = dmrcs.example("table"), ENTRIES[key]
    result.prefer(**{key: entries(most)})
    with pytest.raises(InputError, match=f"at most {most} {key}"):
        result.prefer(**{key: entries(most + 1)})
    study = replace(
        result._decision.inputs.study, preferences=Preferences(**{key: entries(most + 2)})
    )
    (tmp_path / "s.dmrcs").write_bytes(to_archive(study))
    opened = dmrcs.run(tmp_path / "s.dmrcs").prefer(weights={PRICE: 1})
    assert len(getattr(opened._decision.preferences, name)) == most + 2
    opened.prefer(**{key: entries(most + 1)})
    with pytest.raises(InputError, match=f"at most {most} {key}"):
        opened.prefer(**{key: entries(most + 3)})


STUDY = {
    "model": '"table"',
    "tables.options": '"t.csv"',
    "settings.criteria": '[{column = "a", goal = "min"}, {column = "b", goal = "max"}]',
}
KEYS = [
    *STUDY,
    *("question", "seed", "tables", "reading", "settings", "preferences", "settings.spreads"),
    *(f"settings.{key}" for key in ("id_column", "decimal", '"options.units.a"')),
    *(f"reading.options.{key}" for key in ("header_row", "encoding", "delimiter", "columns")),
    *(f"preferences.{key}" for key in [*Preferences.model_fields, "answers"]),
]
TOO_MUCH = {
    "[" * 1000 + "]" * 1000: "nested more than 20 deep",
    "[" * 100 + "]" * 100: "nested more than 20 deep",
    "{" + "a." * 2000 + "a = 1}": "nested more than 20 deep",
    "9" * 5000: "more than 300 digits",
    "0x" + "f" * 5000: "more than 300 digits",
}
ATOMS = [
    *TOO_MUCH,
    *map(repr, FLOATS),
    "9" * 30,
    "nan",
    "-inf",
    "true",
    "1",
    "07:00:00",
    "9999-12-31",
]
ATOMS += ['""', '"a"', '"b"', '"."', '"\\u0000"', '"custom"', f'"{"n" * 300}"']
NAMES = some.sampled_from(["a", "b", "low", "high", "worst", "best", "better", "worse", "set"])
VALUES = some.recursive(
    some.sampled_from(ATOMS),
    lambda inner: (
        some.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | some.dictionaries(NAMES, inner, max_size=3).map(
            lambda pairs: "{" + ", ".join(f"{key} = {each}" for key, each in pairs.items()) + "}"
        )
    ),
    max_leaves=5,
)


@pytest.fixture(scope="module")
def with_keys(tmp_path_factory):
    """The outcome of a small `study.toml` with these keys changed."""
    folder = tmp_path_factory.mktemp("toml")
    (folder / "t.csv").write_text("name,a,b\nA,1,2\nB,2,5\nC,4,6\n")

    def found(changes):
        lines = (f"{key} = {value}\n" for key, value in (STUDY | changes).items())
        (folder / "study.toml").write_text("".join(lines))
        return outcome(lambda: Inputs(get_model("table"), load_study(folder, get_model)))

    assert isinstance(found({}), Result)
    return found


@settings(max_examples=200)
@given(some.sampled_from(KEYS), VALUES)
def test_any_study_toml_gives_a_result_or_a_refusal(with_keys, key, value):
    with_keys({key: value})


@pytest.mark.parametrize(("value", "message"), TOO_MUCH.items(), ids=range(len(TOO_MUCH)))
def test_what_python_cannot_hold_is_refused_in_a_file_and_in_a_flag(with_keys, value, message):
    for key in ("seed", "settings.id_column", "preferences.scenarios.x.set.a"):
        assert message in str(with_keys({key: value}))
    with pytest.raises(InputError, match=message):
        inputs_for("table", **flags.settings([f"id_column={value}"]))


def test_a_study_toml_is_held_to_the_limits(with_keys):
    people = {f"preferences.stakeholders.p{at}": "{a = 1}" for at in range(101)}
    assert "at most 100 stakeholders" in str(with_keys(people))
    assert "nested more than" in str(with_keys({"a." * 100_000 + "a": "1"}))


def test_a_file_whose_name_is_not_utf_8_can_be_saved(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.csv")
    path.write_text("name,a,b\nA,1,2\nB,2,5\n")
    dmrcs.decide(path, maximise=["a", "b"]).save(tmp_path / "s.dmrcs")
    assert dmrcs.run(tmp_path / "s.dmrcs").recommended == "B"
