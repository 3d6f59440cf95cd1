"""Parquet files and DataFrames keep their types, and a frame's index gives its ids."""

import datetime as dt
import io
import uuid
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy import stats

import dmrcs
from dmrcs.core.base.errors import InputError
from dmrcs.core.life.table import RECORDS
from dmrcs.core.study.edits import example_study
from dmrcs.core.study.inputs import Inputs, peeked
from dmrcs.core.tables.frames import frame_file
from dmrcs.core.tables.reader import peek, read_table
from dmrcs.core.tables.spec import Column, ReadOptions, TableSpec, optional
from dmrcs.core.tables.writer import to_csv
from dmrcs.models import get_model

FOLDER = Path(__file__).parents[3] / "fixtures" / "parquet"
NUMBER, DATE = optional("x", "number", "X"), optional("x", "date", "X")
HOURS = optional("x", "number", "X", unit="hours")


def spec_of(*columns):
    return TableSpec("table", "", "", columns)


def as_parquet(columns):
    buffer = io.BytesIO()
    parquet.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def test_a_far_date_from_spark_is_no_known_end():
    end = spec_of(optional("end_date", "date", "End", open_ended=True))
    found = read_table((FOLDER / "far-date.parquet").read_bytes(), "f", end).frame["end_date"]
    assert found.tolist() == [pd.NaT, pd.NaT, pd.Timestamp("2031-01-01")]


@pytest.mark.parametrize("name", ["periods", "unused-uuid"])
def test_lives_from_parquet_match_scipys_fit(name):
    frame = pd.read_parquet(FOLDER / "unused-uuid.parquet", columns=["installed", "failed_on"])
    ages = (frame["failed_on"].fillna(pd.Timestamp("2023-12-31")) - frame["installed"]).dt.days
    data = stats.CensoredData.right_censored(ages, frame["failed_on"].isna())
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    (group,) = dmrcs.life(FOLDER / f"{name}.parquet", reading={"as_of": "2023-12-31"})["groups"]
    assert [group["estimate"]["shape"], group["estimate"]["scale"]] == pytest.approx(
        [shape, scale], rel=1e-3
    )


def test_every_parquet_type_has_a_text():
    def periods(text, frequency):
        return pa.array(pd.array([text, None], f"period[{frequency}]"))

    key = uuid.UUID(int=2**127 + 1)
    cases = [
        (periods("2020-03", "M"), "2020-03"),
        (periods("2020Q2", "Q"), "2020-04-01"),
        (periods("2020-01-08", "W"), "2020-01-06"),
        (periods("2020-01-08 06:00", "h"), "2020-01-08 06:00:00"),
        (pa.array([key.bytes, None], pa.uuid()), str(key)),
        (pa.array([key.bytes, None], pa.binary(16)), key.hex),
        (pa.array(["Müller".encode(), None]), "Müller"),
        (pa.array([Decimal("1.125"), None]), "1.125"),
        (pa.array([1.1, None], pa.float32()), "1.1"),
        (pa.array([1.5, None], pa.float16()), "1.5"),
        (pa.array([5400, None], pa.duration("s")), "1.5 hours"),
        (pa.array([2**63 - 1, None], pa.timestamp("us")), "9999-12-31"),
        (pa.array([2**31 - 1, None], pa.date32()), "9999-12-31"),
        (pa.array([0, None], pa.timestamp("ms", "Asia/Tokyo")), "1970-01-01 09:00:00.000+0900"),
        (pa.array([dt.time(1, 30), None], pa.time32("ms")), "01:30:00.000"),
        (pa.array(['{"a": 1}', None], pa.json_()), '{"a": 1}'),
        (pa.array([[1, 2], None]), "[1, 2]"),
        (pa.array([None, None]), ""),
    ]
    spoilt = {
        "image": pa.array([b"\x89PNG" * 50, None]),
        "latin": pa.array([b"\xfc" * 50, None]).view(pa.string()),
        "zone": pa.array([0, None], pa.timestamp("ms", "Mars/Olympus")),
        "far": pa.array([[2**62], None], pa.list_(pa.timestamp("us"))),
    }
    columns = {f"c{at}": column for at, (column, _) in enumerate(cases)}
    content = as_parquet({"x": [1.125, 2], **columns, **spoilt})
    cells = peek(content, "f").others[list(columns)]
    assert cells.to_numpy().T.tolist() == [[text, ""] for _, text in cases]
    assert read_table(content, "f", spec_of(NUMBER)).frame["x"].tolist() == [1.125, 2]
    for name in spoilt:
        with pytest.raises(InputError, match=f"'{name}': what is stored in row 2 is not"):
            read_table(content, "f", spec_of(Column(name, "text", blank_ok=True)))


DAY = pd.Timestamp("2020-03-04")
UNUSED = {
    "remark": ["7,5", "8,25"],
    "raw": [b"\xff\x00", {"a": [1]}],
    "odd": pd.Series(["bell\x07 \ud800", 'x" \n' * 50_000], dtype=object),
    "vector": [np.arange(3), 1j],
}


@pytest.mark.parametrize(
    ("cells", "column", "values"),
    [
        ([1.125, 2.375], NUMBER, [1.125, 2.375]),
        (pd.array([1.125, None], "Float64"), NUMBER, [1.125, np.nan]),
        (pd.array([1.125, None], "float32[pyarrow]"), NUMBER, [1.125, np.nan]),
        (pd.array([7, None], "Int64"), NUMBER, [7, np.nan]),
        (pd.Categorical([1.125, 2.375]), NUMBER, [1.125, 2.375]),
        ([Decimal("1.125"), "2,5"], NUMBER, [1.125, 2.5]),
        ([np.float32(1.125), pd.NA], NUMBER, [1.125, np.nan]),
        (pd.to_timedelta(["100 days", None]), HOURS, [2400, np.nan]),
        (pd.to_timedelta(["01:07:30", "-6h"]), HOURS, [1.125, -6]),
        (pd.array([5400, None], "duration[s][pyarrow]"), HOURS, [1.5, np.nan]),
        ([dt.timedelta(minutes=90), "2 days"], HOURS, [1.5, 48]),
        (pd.to_datetime([DAY, None]).tz_localize("Asia/Tokyo"), DATE, [DAY, pd.NaT]),
        ([DAY.date(), "24/03/2020"], DATE, [DAY, pd.Timestamp("2020-03-24")]),
        (pd.array([DAY, None], "period[D]"), DATE, [DAY, pd.NaT]),
        (pd.array([DAY, None], "period[Q]"), DATE, [pd.Timestamp("2020-01-01"), pd.NaT]),
        (pd.array([True, False], "boolean"), Column("passed", "outcome"), [True, False]),
    ],
)
@pytest.mark.parametrize("decimal", [None, ","])
def test_a_frames_values_are_read_whatever_stands_beside_them(cells, column, values, decimal):
    content = frame_file(pd.DataFrame({column.name: cells, "count": [1, 2], **UNUSED}))
    spec, options = spec_of(column), ReadOptions(decimal=decimal)
    edited = to_csv(peek(content, "f", options, spec).others.drop(columns="odd"))
    for version in (content, edited):
        table = read_table(version, "f", spec, options)
        found = table.frame[column.name].reset_index(drop=True)
        pd.testing.assert_series_equal(
            found, pd.Series(values), check_dtype=False, check_names=False
        )


def test_text_in_a_frame_reads_as_in_a_csv_file():
    for frame, values in (
        ({"x": ["1.125"], "y": [1]}, [1.125]),
        ({"x": ["1,234"], "y": [2.5]}, [1234]),
    ):
        content = frame_file(pd.DataFrame(frame))
        assert read_table(content, "f", spec_of(NUMBER)).frame["x"].tolist() == values


def test_ages_may_be_durations():
    days, status = [100, 230, 310, 400, 520], ["failed"] * 4 + ["running"]
    fits = [
        dmrcs.life(pd.DataFrame({"age": ages, "status": status}))["groups"][0]["estimate"]
        for ages in (days, pd.to_timedelta(days, "D"))
    ]
    assert fits[1]["shape"] == pytest.approx(fits[0]["shape"])
    assert fits[1]["scale"] == pytest.approx(24 * fits[0]["scale"])


@pytest.mark.parametrize(
    "ages", [pd.to_timedelta([100, 2, 310, 400, 520], "D"), [100, "48 hours", 310, 400, 520]]
)
def test_durations_are_converted_to_the_unit_of_their_header(ages):
    status = ["failed"] * 4 + ["running"]
    fits = [
        dmrcs.life(pd.DataFrame({"age_days": each, "status": status}))["groups"][0]["estimate"]
        for each in (ages, [100, 2, 310, 400, 520])
    ]
    assert fits[0] == pytest.approx(fits[1])


def test_a_row_of_a_frames_data_is_never_its_header():
    ages = pd.to_timedelta(np.arange(1, 21) * 400, "h")
    frame = pd.DataFrame({"age": ages, "broke": [True, False] * 10, "site": ["s", "n"] * 10})
    assert len(read_table(frame_file(frame), "f", RECORDS).frame) == 20


def test_limits_and_targets_may_be_values_like_their_columns():
    lead = pd.to_timedelta(["2h", "36h", "12h", "3D"])
    frame = pd.DataFrame({"bid": [*"ABCD"], "price": [10, 20, 30, 15], "lead": lead})
    frame["certified"] = [False, True, True, False]
    result = dmrcs.decide(frame, minimise=["price", "lead"], maximise=["certified"])
    limits = {"certified": {"low": True}}
    assert {*result.prefer(limits=limits).front.index} == {"B", "C"}
    for most in (pd.Timedelta("13h"), "13h", 13):
        assert [*result.prefer(limits=limits | {"lead": {"high": most}}).front.index] == ["C"]
    aimed = dmrcs.decide(frame, maximise=["certified"], targets={"lead": pd.Timedelta("40h")})
    assert [*aimed.front.index] == ["B"]


def test_options_keep_their_durations_and_periods():
    quarters = pd.period_range("2020Q1", periods=2, freq="Q")
    frame = pd.DataFrame(
        {"wave": quarters, "due": quarters, "lag": pd.to_timedelta(["36h", "-6h"])}
    )
    front = dmrcs.decide(frame, minimise=["due", "lag"]).front
    assert front["lag"].to_dict() == {"2020Q1": 36, "2020Q2": -6}
    assert front["due"].diff().iloc[1] in (91, pd.Timedelta(days=91))


VANS = pd.DataFrame({"price": [60, 30, 45, 70], "range": [450, 200, 380, 300]})


def best(frame, **more):
    return dmrcs.decide(frame, minimise=["price"], maximise=["range"], **more)


@pytest.mark.parametrize(
    "frame",
    [
        VANS.sort_values("price"),
        VANS[VANS["price"] < 65].iloc[::-1],
        VANS.set_axis([-5, 1000, 7, 3]),
        VANS.set_axis(pd.RangeIndex(10, 50, 10)),
        VANS.assign(seats=[2, 3, 5, 9])[["seats", "price", "range"]].sort_values("price"),
        VANS.assign(key=[4, 8, 1, 0]).set_index("key", drop=False),
    ],
)
def test_a_frames_own_index_gives_the_ids(frame, tmp_path):
    result = best(frame)
    assert frame.loc[int(result.recommended), "price"] == 45
    assert (
        frame.loc[result.front.index.astype(int), "range"].tolist()
        == result.front["range"].tolist()
    )
    assert result.warnings == best(VANS).warnings
    result.save(tmp_path / "vans.dmrcs")
    assert dmrcs.run(tmp_path / "vans.dmrcs").front.equals(result.front)
    inputs = result._decision.inputs
    cells = peeked(inputs.study.tables["options"], spec=inputs.specs["options"]).others
    (edited := tmp_path / "edited.csv").write_bytes(to_csv(cells))
    assert best(edited).front.equals(result.front)


def test_names_and_default_numbering_stay():
    assert best(VANS).recommended == "3"
    named = VANS.assign(name=list("ABCD"), make=list("wxyz")).sort_values("price")
    assert best(named).recommended == "C"
    plan = best(named.drop(columns="name"), settings={"id_column": "make"}).plan()
    assert plan.to_dict("records") == [{"Option": "y", "price": 45, "range": 380}]
    assert best(pd.concat([VANS, VANS.iloc[[2]] + [50, 0]])).recommended == "2 (row 4)"


@pytest.mark.parametrize("model", ["stockpile", "maintenance", "refresh", "spares"])
def test_the_index_stands_in_for_a_models_column_of_ids(model):
    model = get_model(model)
    specs = Inputs(model, example_study(model)).specs.values()
    spec = next(s for s in specs if s.name in model.example.tables and s.columns[0].kind == "id")
    name, path = spec.columns[0].name, model.example.tables[spec.name]
    frame = pd.read_csv(path).iloc[::-1]
    header = read_table(path.read_bytes(), "f", spec).mapping[name]

    def ids(frame):
        return read_table(frame_file(frame, spec), "f", spec).frame[name].tolist()

    assert ids(frame) == frame[header].astype(str).tolist()
    assert ids(frame.drop(columns=header)) == frame.index.astype(str).tolist()
    assert ids(frame.drop(columns=header).rename_axis("key")) == frame.index.astype(str).tolist()
    with pytest.raises(InputError, match="has no column"):
        ids(frame.drop(columns=header).reset_index(drop=True))


def test_a_saved_frame_that_was_changed_by_hand_is_refused():
    content = frame_file(VANS.sort_values("price")) + b"1,2\r\n"
    with pytest.raises(InputError, match="Remove its first line"):
        peek(content, "f")
