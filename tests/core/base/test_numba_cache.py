"""Whatever becomes of the cache, compiled code runs and gives the right answer."""

import errno
import importlib.util
import os
import sys
import tempfile

import numpy as np
import pytest
from numba.core import caching, config

from dmrcs import InputError
from dmrcs.core.base import compiling

SOURCE = """
from dmrcs.core.base.compiling import jit
OFFSET = {}
@jit()
def shifted(x):
    return x + OFFSET
"""
OFFSET = 0x12345678
DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "overwritten": lambda content: np.random.default_rng(0).bytes(len(content)),
    "with another constant": lambda content: content.replace(b"\x78\x56\x34", b"\x79\x56\x34"),
}


def full_disk(*arguments, **options):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Import the function afresh, check its answer, and say whether it came from the cache."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))

    def run(offset=OFFSET):
        path = tmp_path / f"module_{tmp_path.name}.py"
        if not path.exists() or path.read_text() != SOURCE.format(offset):
            path.write_text(SOURCE.format(offset))
        spec = importlib.util.spec_from_file_location(path.stem, path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, path.stem, module)
        spec.loader.exec_module(module)
        assert module.shifted(1) == offset + 1
        return bool(module.shifted.stats.cache_hits)

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_mended(run, tmp_path, suffix, damage):
    assert not run()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    before = path.read_bytes()
    path.write_bytes(DAMAGE[damage](before))
    unharmed = path.read_bytes() == before
    assert run() == unharmed
    assert run()


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_disk_neither_stops_the_run_nor_brings_back_old_code(run, monkeypatch, step):
    run(7)
    monkeypatch.setattr(caching.IndexDataCacheFile, step, full_disk)
    assert not run()
    assert not run()


def test_a_disk_that_fills_after_the_import(run, monkeypatch):
    real, calls = caching._CacheLocator.ensure_cache_path, iter([True])
    monkeypatch.setattr(
        caching._CacheLocator,
        "ensure_cache_path",
        lambda self: real(self) if next(calls, False) else full_disk(),
    )
    assert not run()


def test_pymcs_cache_is_guarded_too(tmp_path, monkeypatch):
    with compiling.pymc_on_numba():
        import pytensor
        from pytensor.link.numba import cache

        monkeypatch.setattr(cache, "NUMBA_CACHE_PATH", tmp_path)

        def doubled():
            x = pytensor.tensor.dscalar()
            return pytensor.function([x], 2 * x)(4.0)

        assert doubled() == 8
        for suffix in ("nbc", "nbi"):
            paths = list(tmp_path.glob(f"*.{suffix}"))
            assert paths
            for path in paths:
                path.write_bytes(DAMAGE["truncated"](path.read_bytes()))
            assert doubled() == 8
        monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full_disk)
        for path in tmp_path.iterdir():
            path.unlink()
        assert doubled() == 8


def test_a_full_home_is_passed_over_and_a_full_temporary_folder_is_named(monkeypatch):
    class Full(tempfile.SpooledTemporaryFile):
        write = full_disk

    monkeypatch.setattr(tempfile, "TemporaryFile", Full)
    assert not compiling._home_is_writable()
    monkeypatch.undo()
    with pytest.raises(InputError, match="TMPDIR"), compiling.pymc_on_numba():
        full_disk()
