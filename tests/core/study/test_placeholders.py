"""No made-up figure passes for the user's own."""

import json
from dataclasses import replace

import pytest

import dmrcs
from dmrcs.api import load_inputs
from dmrcs.core.base.settings import presentation
from dmrcs.core.study.archive import from_archive, to_archive
from dmrcs.core.study.draft import Draft
from dmrcs.core.study.folder import write_example
from dmrcs.core.study.inputs import Inputs
from dmrcs.core.study.study import Blob, TableFile
from dmrcs.core.study.suggest import new_study
from dmrcs.models import BUILT_IN, get_model
from dmrcs.models.examples import example_named, solved_example
from support.command import dmrcs as command

EXAMPLES = [f"{name}-{key}".strip("-") for name in BUILT_IN for key in get_model(name).examples]
RECORDS = "Age (years),Status\n" + "".join(
    f"{age},{'failed' if age % 3 else 'running'}\n" for age in range(10, 40)
)
OWN = {"planned_cost": 700, "failure_cost": 9000, "discount_rate": 0.03, "horizon": 3}
# What each example leaves behind when its files are replaced.
LEFT = {
    "table": "",
    "portfolio": "budgets",
    "experiment": "steps",
    "stockpile": "demand period_length",
    "stockpile-flares": "demand period_length age_unit reliability_floor",
    "spares": "least_availability service_life team_cost current_teams budget target_availability "
    "downtime_price",
    "refresh": "horizon refresh_cost discount_rate",
    "refresh-signalling": "horizon refresh_cost discount_rate current_years holding_rate "
    "demand_uncertainty",
    "warranty-claims": "current_years current_km as_of min_years max_years min_km max_km km_step "
    "rival_years rival_km",
    "replacement": "planned_cost failure_cost discount_rate current_age",
    "maintenance": "horizon start_date capacity blackouts max_risk",
    "maintenance-log": "start_date capacity blackouts",
}


def keys(inputs):
    return [each.key for each in inputs.placeholders]


def with_own_files(name):
    """The example after its files were uploaded again as the user's."""
    model, study = example_named(name)[0], solved_example(name)
    files = {table: TableFile("own.csv", file.blob) for table, file in study.tables.items()}
    return Inputs(model, Draft({}, files).applied(model, study))


@pytest.fixture
def records(tmp_path):
    (tmp_path / "records.csv").write_text(RECORDS)
    return tmp_path / "records.csv"


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_has_its_caveat_and_nothing_more(name):
    inputs = Inputs(example_named(name)[0], solved_example(name))
    assert inputs.caveat and not inputs.made_up


@pytest.mark.parametrize("name", LEFT)
def test_an_examples_figures_and_question_are_named_once_its_files_are_replaced(name):
    inputs = with_own_files(name)
    assert (inputs.caveat, keys(inputs)) == ("", LEFT[name].split())
    assert "The question is still the example's" in inputs.made_up
    confirmed = inputs.study.confirming([*keys(inputs), "question"])
    reopened = from_archive(to_archive(confirmed), "s.dmrcs")
    assert not Inputs(inputs.model, reopened).made_up


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_number_that_an_example_sets_is_marked(name):
    model, variant = example_named(name)
    fields = model.settings.model_fields
    given = {key for key in model.examples[variant].settings if key in fields}
    unmarked = {key for key in given if not presentation(fields[key]).user_only}
    assert unmarked - {"covariates", "factors", "predict_for"} <= {
        "criteria",
        "id_column",
        "from_claims",
        "value_life_left",
    }


def test_default_costs_are_the_first_warning_everywhere(records, tmp_path):
    result = dmrcs.solve("replacement", {"records": records}, {"horizon": 3})
    said = result.warnings[0]
    assert "planned_cost (Cost of a planned replacement) is 1,000" in said
    assert "failure_cost (Cost of a failure) is 5,000" in said and "rate) is 4%" in said
    result.save_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    first = page[page.index('<section class="first-page">') :]
    assert first.index("Cost of a failure") < first.index("What it gains and gives up")
    result.save(tmp_path / "s.dmrcs")
    done = command("run", tmp_path / "s.dmrcs", "--json")
    assert done.stderr.startswith(f"Warning: {said}")
    assert json.loads(done.stdout)["warnings"][0] == said


def test_doing_as_the_warning_says_ends_it_and_keeps_the_result(records, tmp_path, monkeypatch):
    assert not dmrcs.solve("replacement", {"records": records}, OWN)._decision.inputs.made_up
    dmrcs.solve("replacement", {"records": records}, {"horizon": 3}).save(tmp_path / "s.dmrcs")
    same = {"planned_cost": 1000, "failure_cost": 5000}
    assert keys(load_inputs(tmp_path / "s.dmrcs", same, None)) == ["discount_rate"]
    inputs = load_inputs(tmp_path / "s.dmrcs", same | {"discount_rate": 0.04}, None)
    assert inputs.solution and not inputs.made_up


def test_a_figure_that_is_typed_back_to_its_default_is_the_users(records):
    model = get_model("replacement")
    study = new_study(model).with_table("records", TableFile("r.csv", Blob(records.read_bytes())))
    for cost in (900, 1000):
        study = Draft({"planned_cost": cost}).applied(model, study)
    assert keys(Inputs(model, study)) == ["failure_cost", "discount_rate"]


def test_a_study_toml_from_dmrcs_new_keeps_naming_the_examples_figures(tmp_path):
    write_example(get_model("replacement"), tmp_path)
    (tmp_path / "records.csv").write_text(RECORDS)
    toml = tmp_path / "study.toml"
    text = toml.read_text().replace("our distribution transformers", "our breakers")
    left = [*LEFT["replacement"].split(), "records.as_of", "records.records_began"]
    # As it is written today, and as the releases before `confirmed` wrote it.
    for each in (text, text.replace("confirmed = []", "")):
        toml.write_text(each)
        assert keys(load_inputs(toml, {}, None)) == left
    text = text.replace("planned_cost = 18000", "planned_cost = 700")
    toml.write_text(text.replace("confirmed = []", f"confirmed = {json.dumps(left[2:])}"))
    assert keys(load_inputs(toml, {}, None)) == ["failure_cost"]
    assert not load_inputs(toml, {"failure_cost": 110_000}, None).made_up
    toml.write_text(text.replace("confirmed = []", 'confirmed = ["failure_costs"]'))
    with pytest.raises(dmrcs.InputError, match=r"confirmed .*failure_costs.* failure_cost"):
        load_inputs(toml, {}, None)


def test_every_figure_in_a_study_toml_of_ones_own_is_ones_own(records):
    toml = records.with_name("study.toml")
    toml.write_text(
        'model = "replacement"\n[settings]\nplanned_cost = 1000\ndiscount_rate = 0.04\n'
    )
    assert keys(load_inputs(toml, {}, None)) == ["failure_cost"]


def test_a_figure_that_makes_no_difference_is_not_asked_for():
    model = get_model("spares")
    for repair, asked in (("repair_time", True), ("turnaround", False)):
        parts = f"part,price,mttf,replace_time,{repair}\nPump,900,4000,4,200\n".encode()
        study = new_study(model).with_table("parts", TableFile("p.csv", Blob(parts)))
        inputs = Inputs(model, Draft({"systems": 3}).applied(model, study))
        assert inputs.problem and ("team_cost" in keys(inputs)) == asked


def test_the_papers_warranty_names_what_is_left_once_a_figure_is_the_users():
    model, study = get_model("warranty"), solved_example("warranty")
    inputs = Inputs(model, Draft({"base_price": 30_000}).applied(model, study))
    assert "repair_fixed_cost" in keys(inputs) and "base_price" not in keys(inputs)
    done = Inputs(model, replace(inputs.study.confirming(keys(inputs)), question="Ours?"))
    assert (done.made_up, done.caveat) == ("", "")
