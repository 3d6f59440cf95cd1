"""Writing files: permissions, links, killed saves, full disks, and paths that cannot work."""

import errno
import os
import stat
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

from dmrcs import InputError
from dmrcs.cli import app
from dmrcs.core.base import files
from dmrcs.core.jobs.run import Run
from dmrcs.core.study.folder import load_study, write_example
from dmrcs.models import get_model

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Linux's permissions and devices")
NOBODY = 65534


@pytest.fixture(params=["unnamed drafts", "named drafts"])
def folder(request, tmp_path, monkeypatch):
    if request.param == "named drafts":  # as on macOS, or a network share
        monkeypatch.setattr(os, "O_TMPFILE", 0)
    return tmp_path


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_permissions_and_its_draft_never_has_wider_ones(folder, mode, monkeypatch):
    path, seen, real_open = folder / "s.dmrcs", [], os.open
    path.write_bytes(b"old")
    path.chmod(mode)

    def watched_open(*arguments):
        descriptor = real_open(*arguments)
        seen.append(os.fstat(descriptor).st_mode)
        return descriptor

    monkeypatch.setattr(os, "open", watched_open)
    monkeypatch.setattr(os, "fsync", lambda descriptor: seen.append(os.fstat(descriptor).st_mode))
    files.write_file(path, b"new")
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", mode)
    assert [stat.S_IMODE(each) & ~mode for each in seen] == [0, 0]
    assert names_in(folder) == ["s.dmrcs"]


def test_a_new_file_gets_the_usual_permissions_and_may_have_the_longest_name(folder):
    (folder / "usual").touch()
    files.write_file(folder / ("n" * 255), b"new")
    assert (folder / ("n" * 255)).stat().st_mode == (folder / "usual").stat().st_mode


def test_a_file_keeps_its_owner_its_group_and_its_access_list(tmp_path):
    path = tmp_path / "s.dmrcs"
    path.touch()
    # The owner and one other user may read it. Its group may not, though its mode says 640.
    entries = [(0x01, 6, -1), (0x02, 4, 1234), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]
    access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *each) for each in entries)
    try:
        os.setxattr(path, files.ACCESS_LIST, access)
        os.chown(path, NOBODY, NOBODY)
    except OSError:
        pytest.skip("needs root, and a disk with access lists")
    files.write_file(path, b"new")
    assert (path.stat().st_uid, path.stat().st_gid) == (NOBODY, NOBODY)
    assert os.getxattr(path, files.ACCESS_LIST) == access


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_written_through(folder, exists):
    real, link = folder / "far" / "real.dmrcs", folder / "link.dmrcs"
    if exists:
        files.write_file(real, b"old")
    link.symlink_to("far/real.dmrcs")
    files.write_file(link, b"new")
    assert link.is_symlink() and real.read_bytes() == b"new"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    files.check_writable(pipe)
    files.write_file(pipe, b"new")
    assert pipe.is_fifo() and os.read(reader, 9) == b"new"
    os.close(reader)


def test_a_device_that_never_ends_is_too_large(monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="too large"):
        files.read_file(Path("/dev/zero"))


def killed_at(call, path, named=False):
    script = f"""
import os, pathlib, signal, sys
from dmrcs.core.base.files import write_file
os.O_TMPFILE *= {not named}
os.{call} = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
write_file(pathlib.Path(sys.argv[1]), b"new")
"""
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -9


def test_a_save_that_is_killed_while_it_writes_leaves_nothing(tmp_path):
    (tmp_path / "s.dmrcs").write_bytes(b"old")
    killed_at("fsync", tmp_path / "s.dmrcs")
    assert (names_in(tmp_path), (tmp_path / "s.dmrcs").read_bytes()) == (["s.dmrcs"], b"old")


@pytest.mark.parametrize(("call", "named"), [("replace", False), ("fsync", True)])
def test_the_next_save_in_the_folder_clears_what_a_killed_one_left(tmp_path, call, named):
    killed_at(call, tmp_path / "s.dmrcs", named)
    assert len(names_in(tmp_path)) == 1
    for name in (".r.html.0123abcd.tmp", ".theirs.0123abcd.tmp"):
        (tmp_path / name).write_bytes(b"part")
    files.write_file(tmp_path / "r.html", b"new")
    assert names_in(tmp_path) == [".theirs.0123abcd.tmp", "r.html"]


def test_a_save_leaves_alone_the_draft_of_one_that_is_under_way(folder, monkeypatch):
    def save_another(descriptor):
        monkeypatch.setattr(os, "fsync", lambda descriptor: None)
        files.write_file(folder / "b", b"second")

    monkeypatch.setattr(os, "fsync", save_another)
    files.write_file(folder / "a", b"first")
    assert [(folder / name).read_bytes() for name in names_in(folder)] == [b"first", b"second"]


@pytest.mark.parametrize("room", [0, 1, 2])
def test_a_new_study_can_be_tried_again_after_a_full_disk(tmp_path, monkeypatch, room):
    left = iter(range(room))

    def fill_up(descriptor):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(os, "fsync", fill_up)
        write_example(get_model("stockpile"), tmp_path)
    assert names_in(tmp_path) == []
    write_example(get_model("stockpile"), tmp_path)
    assert set(load_study(tmp_path, get_model).tables) == {"tests", "units"}


def test_a_new_study_is_finished_after_a_kill_but_never_over_an_edited_table(tmp_path):
    toml, table = write_example(get_model("table"), tmp_path)
    toml.unlink()
    assert write_example(get_model("table"), tmp_path) == [toml, table]
    toml.unlink()
    table.write_text("mine")
    with pytest.raises(InputError, match=r"options\.csv already exists"):
        write_example(get_model("table"), tmp_path)


@pytest.fixture
def refusal(monkeypatch):
    """The message with which a command is refused, in a folder where nothing may be solved."""

    def refused(*arguments):
        before = sorted(Path().rglob("*"))
        error = CliRunner().invoke(app, arguments).exception
        assert isinstance(error, InputError), error
        assert sorted(Path().rglob("*")) == before
        return str(error)

    # Not `tmp_path`, which another user could not reach.
    with tempfile.TemporaryDirectory() as place, monkeypatch.context() as patch:
        patch.chdir(place)
        Path().chmod(0o755)
        write_example(get_model("maintenance"), Path("s"))
        Path("notes.txt").write_text("mine")
        Path("loop").symlink_to("loop")
        Path("link.html").symlink_to("a.dmrcs")
        patch.setattr(Run, "__init__", lambda *_, **__: pytest.fail("the solving began"))
        yield refused


DECIDE = ("decide", "s/components.csv", "--min", "age", "--max", "life")


@pytest.mark.parametrize("command", [("run", "s"), ("what-if", "s"), ("compare", "s"), DECIDE])
def test_every_command_refuses_a_bad_path_before_it_solves(refusal, command):
    for path, cause in {
        "s": "it is a folder",
        "notes.txt/a.dmrcs": "Not a directory",
        "new/" + "n" * 300: "too long",
        "loop": "symbolic links",
        "notes.txt": "does not end in .dmrcs",
        "s/components.csv": "one of the study's own tables",
    }.items():
        assert cause in refusal(*command, "--save", path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("run", "s", "--save", "a", "--report", "s/../a"), "both the study and the report"),
        (("run", "s", "--save", "a.dmrcs", "--report", "link.html"), "both the study and"),
        (("run", "s", "--report", "a", "--plan", "a/p.csv"), "both the report and the plan"),
        (("run", "s", "--plan", "s/components.csv"), "own tables"),
        (("what-if", "s", "--report", "s/study.toml"), "does not end in .html"),
        (("run", "s", "--plan", "p.pdf"), "must end in .csv or .xlsx or .ics."),
        (("run", "s", "--set", "start_date=none", "--plan", "p.ics"), "must end in .csv or .xlsx."),
        ((*DECIDE, "--plan", "p.ics"), "must end in .csv or .xlsx."),
    ],
)
def test_outputs_that_cannot_go_together_or_have_the_wrong_ending(refusal, arguments, cause):
    assert cause in refusal(*arguments)


def test_a_missing_permission_is_found_before_the_solving(refusal):
    refusal("run", "s", "--save", "s")  # loads what the other user may not be able to read
    root = os.geteuid() == 0
    Path("s").chmod(0o555)
    try:
        if root:
            os.seteuid(NOBODY)
        assert "Permission denied" in refusal("run", "s", "--report", "s/new/r.html")
        assert "study.toml cannot be written" in refusal("tune", "s", "--keep")
    finally:
        if root:
            os.seteuid(0)
        Path("s").chmod(0o755)
