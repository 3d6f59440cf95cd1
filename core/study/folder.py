"""The study as analysts edit it: a `study.toml` with its tables beside it."""

from __future__ import annotations

import contextlib
import os
import re
import shlex
import textwrap
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import tomlkit
from pydantic import Field

from ..base.errors import InputError, message_of
from ..base.files import check_writable, read_file, write_file
from ..base.settings import Record, presentation
from ..base.validation import MAX_DIGITS, MAX_NESTING, validate
from ..base.words import listing
from ..decide.preferences import Preferences
from ..tables.spec import ReadOptions
from .archive import MAX_BYTES, MAX_SEED, from_archive, to_archive
from .edits import blank_study, example_study, table_file, with_overrides
from .history.recording import with_stored_choice_recorded
from .history.update import revised
from .inputs import AnyModel, Inputs
from .placeholders import DATES, QUESTION, borrowed_question, dates_given
from .provenance import model_for
from .study import Study

LONG_KEY = re.compile(
    r"""(?m)^[ \t\[]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}"""
)
TOO_DEEP = f"this is nested more than {MAX_NESTING} deep."


class StudyToml(Record):
    model: str
    question: str = ""
    seed: int = Field(default=1, ge=0, le=MAX_SEED)
    confirmed: list[str] | None = None
    tables: dict[str, str] = Field(default_factory=dict)
    reading: dict[str, ReadOptions] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)
    preferences: Preferences = Field(default_factory=Preferences)


def study_file(path: Path) -> Path:
    # Unlike pathlib, os.path takes a name that is too long for one that is not there.
    return path / "study.toml" if os.path.isdir(path) else path  # noqa: PTH112


def load_study(path: Path, get_model: Callable[[str], AnyModel]) -> Study:
    """A `study.toml`, a folder that holds one, or a saved `.dmrcs` file."""
    path = study_file(path)
    content = read_file(path, MAX_BYTES)
    if _is_archive(path, content):
        study = from_archive(content, path.name)
        return with_stored_choice_recorded(get_model(study.model), study)
    try:
        document = validate(StudyToml, _parse(content), "Key")
        return _assemble(get_model(document.model), document, path.parent)
    except InputError as error:
        raise error.reworded(f"{path.name}: ", message_of(error)) from None


def _is_archive(path: Path, content: bytes) -> bool:
    return path.suffix.lower() == ".dmrcs" or content.startswith(b"PK\x03\x04")


def _decode(content: bytes) -> str:
    # Notepad and PowerShell add a byte-order mark, or save as UTF-16.
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("this is not UTF-8 text. Save it as UTF-8.") from None


def parse_toml(text: str) -> dict[str, Any]:
    """Raises `TOMLDecodeError` if it is not TOML, and `InputError` if it is too much for Python."""
    # The parser's time and memory grow with the square of a key's length.
    if LONG_KEY.search(text):
        raise InputError(TOO_DEEP)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except ValueError:
        raise InputError(f"this holds a number of more than {MAX_DIGITS} digits.") from None


def _parse(content: bytes) -> dict[str, Any]:
    try:
        return parse_toml(_decode(content))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML. {error}.") from None


def _assemble(model: AnyModel, document: StudyToml, folder: Path) -> Study:
    document.preferences.check_growth(Preferences())
    study = Study(model.name, document.question, document.seed, preferences=document.preferences)
    study = replace(study, bare_choice=document.preferences.choice)
    known = list(Inputs(model, blank_study(model)).specs)
    for name in {**document.tables, **document.reading}:
        if name not in known:
            raise InputError(f"there is no table called {name}. Known: {', '.join(known)}.")
    for name in known:
        path = folder / document.tables.get(name, f"{name}.csv")
        if name in document.tables or os.path.isfile(path):  # noqa: PTH113
            file = table_file(model, name, path.name, read_file(path))
            options = document.reading.get(name, ReadOptions())
            study = study.with_table(name, replace(file, options=options))
    study = with_overrides(model, study, document.settings)
    return _as_confirmed(model_for(model, study), study, document)


def _as_confirmed(model: AnyModel, study: Study, document: StudyToml) -> Study:
    """A figure in the file is the user's, unless `dmrcs new` may have written it there."""
    fields = model.settings.model_fields
    dates = [key for name, file in study.tables.items() for key in dates_given(name, file)]
    for key in document.confirmed or ():
        if key not in (*fields, *dates, QUESTION) and key.partition(".")[2] not in DATES:
            known = [name for name, field in fields.items() if presentation(field).user_only]
            raise InputError(
                f"confirmed names {key}, which is not a setting. It can name "
                f"{listing([*known, *dates, QUESTION], 30, 'or')}."
            )
    spelled_out = all(
        name in document.settings or field.default is None or presentation(field).hidden
        for name, field in fields.items()
    )
    if document.confirmed is None and not spelled_out and not borrowed_question(model, study):
        return study.confirming(dates)
    return replace(study, confirmed=frozenset(document.confirmed or ()))


def store_settings(
    path: Path, changes: Mapping[str, Any], get_model: Callable[[str], AnyModel]
) -> None:
    """Change settings in a study's own file, keeping a `study.toml`'s comments and layout."""
    path = study_file(path)
    content = read_file(path, MAX_BYTES)
    if _is_archive(path, content):
        study = from_archive(content, path.name)
        model = get_model(study.model)
        study = with_stored_choice_recorded(model, study)
        write_file(path, to_archive(revised(model, study, with_overrides(model, study, changes))))
        return
    try:
        document = tomlkit.parse(_decode(content))
    except tomlkit.exceptions.TOMLKitError as error:
        raise InputError(f"{path.name} cannot be changed: {error}.") from None
    for name, value in changes.items():
        document.setdefault("settings", {})[name] = tomlkit.value(inline_toml(value))
    write_file(path, tomlkit.dumps(document).encode())


def write_example(model: AnyModel, folder: Path, example_key: str = "") -> list[Path]:
    """Write `study.toml` and the example's tables, refusing to overwrite anything.

    `study.toml` comes last, and a table that is already there as it should be is left alone. So
    an attempt that was cut short, however abruptly, can be made again.
    """
    study = example_study(model, example_key)
    files = {folder / file.filename: file.blob.content for file in study.tables.values()}
    toml = folder / "study.toml"
    wanted = {**files, toml: _annotated(Inputs(model, study), example_key).encode()}
    there = [path for path in (toml, *files) if os.path.lexists(path)]
    for path in there:
        if path == toml or not path.is_file() or read_file(path) != wanted[path]:
            raise InputError(f"{path} already exists. Choose another folder.")
    check_writable(toml)
    with contextlib.ExitStack() as undo:
        for path in (path for path in wanted if path not in there):
            write_file(path, wanted[path])
            undo.callback(path.unlink, missing_ok=True)
        undo.pop_all()
    return [toml, *files]


def _annotated(inputs: Inputs, example_key: str) -> str:
    def comment(text: str) -> str:
        return textwrap.fill(text, 98, initial_indent="# ", subsequent_indent="# ") + "\n"

    study = inputs.study
    parts = [
        comment(inputs.model.examples[example_key].caveat),
        tomlkit.dumps({"model": study.model, "question": study.question, "seed": study.seed}),
        "\n# Once the tables are your own, a warning names each figure below that only you can know,\n"
        "# and that is still the example's. Change it, or name it here if it is right for you too.\n"
        "confirmed = []\n",
        "\n# Any table may be CSV, Excel, OpenDocument or Parquet. An optional one is read if it\n"
        "# lies here as <name>.csv: delete the file to do without it.\n[tables]\n",
    ]
    for name, spec in inputs.specs.items():
        columns = ", ".join(column.name for column in spec.columns)
        parts.append(comment(f"{spec.title}{'' if spec.required else ' (optional)'}: {columns}"))
        # With no entry, an optional table is left out by deleting its file.
        parts.append(
            f'{"" if spec.required and name in study.tables else "# "}{name} = "{name}.csv"\n'
        )
    for name, file in study.tables.items():
        if answers := file.options.model_dump(exclude_defaults=True):
            parts.append("\n" + tomlkit.dumps({"reading": {name: answers}}))
    parts.append("\n[settings]\n")
    for name, field in inputs.model.settings.model_fields.items():
        value, shown = study.settings[name], presentation(field)
        if shown.hidden and value == field.default:
            continue
        text = " ".join(filter(None, [f"{field.title or name}.", field.description]))
        if get_origin(field.annotation) is Literal:
            text += f" One of: {', '.join(map(str, get_args(field.annotation)))}."
        parts.append(comment(text + (" A fraction: 0.1 is 10%." if shown.percent else "")))
        parts.append(f"# {name} =\n" if value is None else f"{name} = {inline_toml(value)}\n")
    return "".join(parts)


def set_flags(settings: Mapping[str, Any]) -> str:
    """The flags that would give these settings, for advice that can be pasted."""
    pairs = (f"{key}={inline_toml(value)}" for key, value in settings.items())
    return " ".join(f"--set {shlex.quote(pair)}" for pair in pairs)


def inline_toml(value: Any) -> str:
    """`value` as TOML on one line, leaving out what is empty inside it."""
    if isinstance(value, dict):
        pairs = (
            f"{tomlkit.key(key).as_string()} = {inline_toml(each)}"
            for key, each in value.items()
            if each is not None and each != []
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline_toml, value)) + "]"
    return str(tomlkit.item(value).as_string())
