"""One error, worded for `study.toml`, for the forms and for the commands."""

import ast
import json
import pickle
import re

import pandas as pd
import pytest

import dmrcs
from dmrcs.cli.advice import in_flags
from dmrcs.core.base.errors import AmbiguousInput, InputError, message_of
from dmrcs.core.base.messages import Message
from dmrcs.core.base.settings import Settings, mention, setting, setting_error
from dmrcs.core.base.validation import validate
from support.docs import ROOT


class Fit(Settings):
    prior: str = setting("flat", "Prior", step="measure", group="The curve")
    floor: float = setting(0.5, "Floor", percent=True, ge=0, lt=1)
    size: float = setting(1.0, "Size", ge=1e-9, le=1e15)
    years: list[int] = setting([1], "Years", min_length=1, max_length=2)
    gaps: list[tuple[int, int]] = setting([], "Gaps")


def refusal(action, *arguments, **keywords):
    with pytest.raises(InputError) as raised:
        action(*arguments, **keywords)
    return raised.value


def test_each_interface_words_a_setting_and_leaves_the_users_own_text_alone():
    source = "the setting prior (Prior), 1 (that is, 5%).csv"
    error = InputError(Message(f"{source}: change ", mention(Fit, "prior", "the setting "), "."))
    assert str(error) == in_flags(error, "run") == f"{source}: change the setting prior (Prior)."
    assert in_flags(error, "fit") == f"{source}: change --prior."
    assert Fit.for_forms(message_of(error)) == (
        f"{source}: change the setting “Prior” (in Measure, under “The curve”)."
    )


def test_a_fraction_is_a_percentage_in_the_forms_and_so_it_is_once_saved_as_text():
    error = refusal(validate, Fit, {"floor": 1.5})
    assert str(error) == (
        "Setting floor (Floor): should be less than 1 (that is, 100%), but it is 1.5 (that is, 150%)."
    )
    shown = "Setting “Floor”: should be less than 100%, but it is 150%."
    assert Fit.for_forms(message_of(error)) == Fit.for_forms(str(error)) == shown


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"size": 0}, "(Size): should be at least 0.000000001, but it is 0."),
        ({"size": 1e16}, "(Size): should be at most 1000000000000000, but it is 1e+16."),
        ({"years": []}, "(Years): List should have at least 1 item, not 0, but it is []."),
        ({"years": [1.5]}, "(Years), item 1: should be a whole number, but it is 1.5."),
        ({"gaps": [2]}, "(Gaps), item 1: should be a pair, as in [[2, 4]], but it is 2."),
        ({"prior": []}, "(Prior): should be a valid string, but it is []."),
    ],
)
def test_a_fault_in_a_setting_is_worded_from_its_kind(given, said):
    assert str(refusal(validate, Fit, given)) == f"Setting {next(iter(given))} {said}"


def test_mentions_outlast_a_worker_a_pipe_and_a_prefix():
    error = setting_error(Fit, "prior", " needs ", mention(Fit, "floor"), ".", table="tests")
    sent = pickle.loads(pickle.dumps(error))  # noqa: S301
    assert (sent.kind, sent.setting, sent.table) == ("setting", "prior", "tests")
    piped = Message.from_json(json.loads(json.dumps(message_of(sent).parts)))
    prefixed = message_of(error.reworded("study.toml: ", piped))
    assert [each.value for each in prefixed.mentions] == ["prior", "floor"]


def test_errors_have_a_kind():
    vans = pd.DataFrame({"van": ["A", "B"], "price": [1, 2], "range": [3, 4]})

    def decide(table, **options):
        return dmrcs.decide(table, minimise=["price"], maximise=["range"], **options)

    question = refusal(decide, vans.assign(price=["1,500", "2,500"]))
    assert isinstance(question, AmbiguousInput)
    assert (question.kind, question.key) == ("question", "decimal")
    assert refusal(decide, vans.assign(price=["1", "cheap"])).kind == "table"
    assert refusal(decide, vans, settings={"skip_incomplete": "often"}).kind == "setting"
    assert refusal(decide(vans).prefer, limits={"price": {"high": 0}}).kind == "limits_not_met"
    missing = refusal(dmrcs.solve, "stockpile", {"units": vans})
    assert (missing.kind, missing.table) == ("missing_table", "tests")
    assert refusal(decide, vans.drop(columns="range")).column == "range"
    assert refusal(decide, vans.assign(price=[1, None])).column == "price"
    assert refusal(dmrcs.example, "no-such-model").kind == "input"


def test_no_error_of_ours_names_a_setting_in_plain_text():
    errors = [
        f"{path.relative_to(ROOT)}: {ast.unparse(node)}"
        for folder in ("core", "models")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and re.search("[eE]rror$|refuse$", ast.unparse(node.func))
    ]
    assert len(errors) > 200
    assert [each for each in errors if re.search(r"[sS]ettings\.named\(", each)] == []
