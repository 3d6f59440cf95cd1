import io
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

import dmrcs
from dmrcs import InputError
from dmrcs.core.base import arrays, cache
from dmrcs.core.base.files import home
from dmrcs.core.study import archive, compute
from dmrcs.core.study.archive import from_archive, to_archive
from support.studies import inputs_for, solved

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(scope="module")
def study():
    weights = {"Price ($)": 0.5, "Life (years)": 0.5}
    return solved(inputs_for("table")).study.preferring(
        weights=weights, choice="Elm Plus", reason="Près d'ici"
    )


def rewritten(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        members = {name: source.read(name) for name in source.namelist()}
    manifest = json.loads(members.pop("study.json"))
    change(manifest, members)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target:
        for name, data in {"study.json": json.dumps(manifest), **members}.items():
            target.writestr(name, data)
    return buffer.getvalue()


def test_a_study_comes_back_whole(study):
    assert from_archive(to_archive(study), "s.dmrcs") == study


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda manifest, _: manifest.update(format=99), "newer dmrcs"),
        (lambda manifest, _: manifest.pop("format"), "no format version"),
        (lambda manifest, _: manifest.update(seed="x"), "seed"),
        (lambda _, members: members.pop("tables/options.csv"), "lacks tables/options.csv"),
        (lambda _, members: members.update({"tables/options.csv": b"a,b"}), "fails its checksum"),
        (
            lambda manifest, _: manifest["tables"].update({"../x": manifest["tables"]["options"]}),
            "damaged",
        ),
        (
            lambda manifest, _: manifest["tables"]["options"]["file"].update(sha256="../../x"),
            "damaged",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(study, change, cause):
    with pytest.raises(InputError, match=cause):
        from_archive(rewritten(to_archive(study), change), "s.dmrcs")


def test_a_file_that_unpacks_past_the_limit_is_refused(study, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1 << 20)
    bomb = rewritten(
        to_archive(study), lambda _, members: members.update({"tables/options.csv": bytes(2 << 20)})
    )
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        from_archive(bomb, "s.dmrcs")


def test_no_file_is_written_that_could_not_be_opened(study, monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", len(to_archive(study)) - 1)
    with pytest.raises(InputError, match="too large for a study file"):
        to_archive(study)


def test_corruption_never_yields_another_study(study):
    content, chance, refused = to_archive(study), random.Random(1), 0
    for _ in range(400):
        damaged = bytearray(
            content[: chance.choice([len(content), chance.randrange(1, len(content))])]
        )
        damaged[chance.randrange(len(damaged))] ^= 1 << chance.randrange(8)
        try:
            assert from_archive(bytes(damaged), "s.dmrcs") == study
        except InputError:
            refused += 1
    assert refused > 300


def test_pickled_arrays_are_refused():
    buffer = io.BytesIO()
    np.savez(buffer, x=np.array([{}], dtype=object))
    with pytest.raises(ValueError, match=r"(?i)object"):
        arrays.unpack_arrays(buffer.getvalue())


def test_a_damaged_cache_entry_is_computed_again(tmp_path, monkeypatch):
    monkeypatch.setenv("DMRCS_HOME", str(tmp_path))
    calls = []

    def fetch():
        return cache.cached_arrays(["k"], lambda: calls.append(1) or {"x": np.arange(9)})[
            "x"
        ].tolist()

    assert (fetch(), fetch(), len(calls)) == (list(range(9)), list(range(9)), 1)
    (entry,) = (home() / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:60])
    assert (fetch(), fetch(), len(calls)) == (list(range(9)), list(range(9)), 2)


def test_the_cache_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setenv("DMRCS_HOME", str(tmp_path))
    monkeypatch.setattr(cache, "MAX_BYTES", 30_000)
    for key in range(10):
        cache.cached_arrays([key], lambda: {"x": np.random.default_rng(0).random(1000)})
    assert len(list((tmp_path / "cache").iterdir())) == 3


@pytest.mark.parametrize(
    "model", ["table", "stockpile", "spares", "refresh", "warranty", "maintenance"]
)
def test_files_of_format_1_open_whole_without_recomputing(model, monkeypatch, tmp_path):
    monkeypatch.setattr(compute, "solve", None)
    expected = json.loads((FIXTURES / "format-1" / "expected.json").read_text())[model]
    result = dmrcs.run(FIXTURES / "format-1" / f"{model}.dmrcs")
    found = result.to_dict()
    chosen = next(each for each in found["front"] if each["id"] == found["chosen"])
    assert (len(found["front"]), found["recommended"]) == (
        expected["front"],
        expected["recommended"],
    )
    assert {key: chosen[key] for key in expected["chosen"]} == expected["chosen"]
    result.save_report(tmp_path / "report.html")
    assert "Agreed at the review" in (tmp_path / "report.html").read_text()
