"""The home page's parts: the kinds of decision, one's own studies, and a file that is dropped."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import streamlit as st

from ...core.base.errors import InputError
from ...core.base.validation import validate
from ...core.model import ASSETS
from ...core.study.archive import from_archive, is_archive, to_archive
from ...core.study.draft import with_proposals
from ...core.study.inputs import Inputs
from ...core.study.store import Entry, Store, UnknownStudy
from ...core.study.study import Study
from ...core.study.suggest import Suggestion, new_study, suggestions
from ...core.tables.sizes import FILE_BYTES
from ...models import get_model, model_names
from ..server.access import NOBODY, Visitor, current_right, under
from .jobs import QUEUE
from .page import script
from .text import md
from .widgets import guarded
from .workspace import remember

ACROSS = 4
RECENT = 5
SUGGESTED = 4


def _open(visitor: Visitor, study: Study, step: str) -> None:
    st.session_state.pop("suggestions", None)  # they hold the dropped file
    st.switch_page(
        script(step), query_params={"study": Store.default().create(study, visitor.owner)}
    )


def decision_cards(visitor: Visitor) -> None:
    for index, name in enumerate(model_names()):
        if index % ACROSS == 0:
            columns = st.columns(ACROSS)
        with columns[index % ACROSS].container(border=True, height="stretch", key=f"card-{name}"):
            try:
                model = get_model(name)
            except InputError as error:
                st.warning(md(error))
                continue
            picture = ASSETS / "examples" / f"{name}.svg"
            st.image(
                picture if picture.is_file() else ASSETS / "examples" / "table.svg",
                width="stretch",
                alt="",
            )
            st.subheader(md(model.title), anchor=False)
            st.container(height="stretch", border=False).markdown(md(model.summary))
            names = {key: f"{name}-{key}" if key else name for key in model.examples}
            for key in (key for key in names if key != model.featured_example):
                st.page_link(
                    script("Define"),
                    label=md(model.examples[key].title),
                    query_params={"example": names[key]},
                    icon=":material/arrow_forward:",
                )
            with st.container(horizontal=True, gap="xsmall"):
                if st.button("Open the example", key=f"example-{name}", type="primary"):
                    st.switch_page(
                        script("Define"), query_params={"example": names[model.featured_example]}
                    )
                if st.button("Use my data", key=f"new-{name}"):
                    _open(visitor, new_study(model), "Define")


def study_list(visitor: Visitor) -> None:
    store = Store.default()
    if visitor.owner == NOBODY:
        entries = []
        for study_id in reversed(st.session_state.get("opened", {})):
            with contextlib.suppress(UnknownStudy):
                entries.append(store.entry(study_id))
        st.caption(
            "This server keeps no list of your studies. To come back to one, bookmark its address or download its file."
        )
    else:
        entries = store.entries(visitor.owner)
    if not entries:
        return
    st.header("Your studies", anchor=False)
    place = st.container(gap="xsmall")
    everything = len(entries) > RECENT and st.toggle(f"Show all {len(entries)}")
    right = current_right()
    for entry in entries if everything else entries[:RECENT]:
        row = place.container(horizontal=True, vertical_alignment="center", key=f"study-{entry.id}")
        with row, under(right and right.to(entry.id)):
            _row(store, visitor, entry)


def _row(store: Store, visitor: Visitor, entry: Entry) -> None:
    def rename() -> None:
        store.update(
            entry.id, lambda study: replace(study, question=st.session_state[f"name-{entry.id}"])
        )

    def duplicate() -> None:
        study = store.load(entry.id)
        copy = store.create(
            replace(study, question=f"{study.question or title} (copy)"), visitor.owner
        )
        remember(copy)

    def delete() -> None:
        QUEUE.cancel(entry.id)
        store.delete(entry.id)

    title = entry.model
    with contextlib.suppress(InputError):
        title = get_model(entry.model).title
    st.page_link(
        script("Define"),
        label=md(entry.question or title),
        query_params={"study": entry.id},
        icon=":material/description:",
    )
    st.space("stretch")
    st.caption(md(f"{title} · {entry.changed:%d %b %Y, %H:%M}"), width="content")
    with st.popover("Manage"):
        st.text_input("Rename", entry.question, key=f"name-{entry.id}", on_change=guarded(rename))
        with st.container(horizontal=True):
            st.button("Duplicate", key=f"duplicate-{entry.id}", on_click=guarded(duplicate))
            st.download_button(
                "Study file",
                lambda: to_archive(store.load(entry.id)),
                "study.dmrcs",
                key=f"file-{entry.id}",
                on_click="ignore",
            )
        sure = st.checkbox("I want to delete this study for good", key=f"sure-{entry.id}")
        st.button("Delete", key=f"delete-{entry.id}", on_click=guarded(delete), disabled=not sure)


def dropped_file(visitor: Visitor) -> None:
    """A saved study opens at once. For any other file, the decisions that it fits are offered."""
    st.header("What are you deciding?", anchor=False)
    upload = st.file_uploader(
        "Drop a spreadsheet to see which decision it fits, or a saved study (.dmrcs) to open it",
        key="saved",
        max_upload_size=FILE_BYTES >> 20,
    )
    if not upload:
        st.session_state.pop("suggestions", None)
        return
    content = upload.getvalue()
    if upload.name.lower().endswith(".dmrcs") or is_archive(content):
        study = from_archive(content, upload.name)
        inputs = Inputs(get_model(study.model), study)
        validate(inputs.model.settings, study.settings)
        _open(visitor, study, "Select" if inputs.solution else "Define")
    found = _suggested(upload.file_id, upload.name, content)
    if not found:
        st.info(
            md(f"No decision fits the headers of {upload.name}. ")
            + "Choose **Use my data** under one of those below, and you can say which column is which."
        )
    for place, each in enumerate(found):
        button, reason = st.columns([1, 3], vertical_alignment="center")
        kind: Any = "secondary" if place else "primary"
        key = f"suggested-{each.model.name}"
        if button.button(md(each.model.title), key=key, type=kind, width="stretch"):
            _open(visitor, with_proposals(each.model, each.study), "Define")
        reason.markdown("**Best fit.** " * (not place) + md(each.reason))


def _suggested(file_id: str, filename: str, content: bytes) -> list[Suggestion]:
    """Worked out once for each upload, since every click on the page runs it again."""
    kept: dict[str, list[Suggestion]] = st.session_state.get("suggestions", {})
    if file_id not in kept:
        models = []
        for name in model_names():
            with contextlib.suppress(InputError):  # its card says why it cannot be loaded
                models.append(get_model(name))
        with st.spinner("Reading it"):
            kept = {file_id: suggestions(models, filename, content)[:SUGGESTED]}
        st.session_state["suggestions"] = kept
    return kept[file_id]
