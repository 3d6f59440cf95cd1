"""What every page has: the steps, the open study, and a way forward from any dead end.

A deep link runs its page without `app.py`, so each page goes through this by itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

import streamlit as st

from ...core.base.column_settings import column_settings
from ...core.base.errors import AmbiguousInput, InputError, OpenSetting, message_of
from ...core.base.words import listing
from ...core.describe.dropped import LimitsNotMet
from ...core.jobs.run import Run
from ...core.model import ASSETS
from ...core.study import compute
from ...core.study.decision import Decision
from ...core.study.draft import Draft, fault
from ...core.study.inputs import AnyModel, Inputs
from ...core.study.rereading import ADVICE
from ...core.study.study import Study
from ..server.access import Visitor, current_visitor
from .measure import checks
from .screen import watch_screen
from .text import md
from .widgets import guarded, show_refusal, start_run
from .workspace import Workspace

STEPS = ("Define", "Measure", "Reduce", "Combine", "Select")
FRESH_COPY = "A fresh copy uses the file as it reads now, and checks any recorded decision again."
STYLE = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("style.css", "shared.css"))
# After a button changes the page, Streamlit leaves the scrolling and the focus at its foot.
START_AT_THE_TOP = """<script>{
const page = '%s', main = document.querySelector('[data-testid=stMain]');
if (window.dmrcsPage && window.dmrcsPage !== page) {
  main.scrollTo(0, 0);
  main.focus({preventScroll: true});
}
window.dmrcsPage = page;
}</script>"""
# An edit is sent a moment after its field is left, and a download at once. A tap does both, so the
# click waits its turn in the browser's queue of timers, or the file would lack the edit.
EDIT_BEFORE_DOWNLOAD = """<script>
window.dmrcsDownload ??= event => {
  const button = event.target.closest('[data-testid=stDownloadButton] button');
  if (!button || !event.isTrusted) return;
  event.stopPropagation();
  button.focus({preventScroll: true});
  setTimeout(() => setTimeout(() => button.click()));
};
document.addEventListener('click', window.dmrcsDownload, true);
</script>"""


def script(step: str) -> str:
    return f"pages/{STEPS.index(step) + 1}_{step}.py"


def begin(title: str) -> Visitor:
    st.set_page_config(page_title=f"{title} · dmrcs", page_icon=ASSETS / "icon.svg", layout="wide")
    st.html(f"<style>{STYLE}</style>")
    st.html(START_AT_THE_TOP % title + EDIT_BEFORE_DOWNLOAD, unsafe_allow_javascript=True)
    visitor = current_visitor()
    start_run()
    watch_screen()
    return visitor


@contextmanager
def step_page(step: str) -> Iterator[Workspace]:
    visitor = begin(step)
    try:
        workspace = Workspace.from_address(visitor)
        if workspace is None:
            raise InputError("No study is open. Choose one, or an example, on the home page.")
        workspace.considered = st.session_state.setdefault("considered", {})
        caveat = Inputs(workspace.model, workspace.study).caveat
    except InputError as error:
        st.info(md(error))
        st.page_link("app.py", label="Go to the home page", icon=":material/home:")
        st.stop()
    _steps(workspace, step)
    show_refusal(workspace.worded)
    _outdated(workspace)
    _unsaved(workspace)
    try:
        yield workspace
    except InputError as error:
        st.error(md(workspace.worded(error)), icon=":material/error:")
    if step != STEPS[-1]:
        st.space("small")
        following = STEPS[STEPS.index(step) + 1]
        go_to(workspace, following, f"Next: {following}")
    if caveat:
        st.caption(f":material/info: {md(caveat)}")


def _steps(workspace: Workspace, current: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="steps"):
        st.page_link("app.py", label="Home", icon=":material/home:")
        for number, step in enumerate(STEPS, start=1):
            with st.container(width="content", key="current-step" if step == current else None):
                st.page_link(
                    script(step), label=f"{number}\\. {step}", query_params=workspace.address
                )
    line = [md(workspace.study.question or workspace.model.title)]
    if workspace.inputs.caveat:
        line.append(":orange-badge[Example data: see the note at the foot of the page]")
    if workspace.guest:
        line.append(":blue-badge[Shared with you: explore freely, the study stays as it is]")
    st.caption(" &nbsp; ".join(line))


def _outdated(workspace: Workspace) -> None:
    inputs = workspace.inputs
    with st.container():
        for warning in inputs.outdated:
            st.warning(md(warning.removesuffix(ADVICE) + FRESH_COPY), icon=":material/history:")
        if inputs.outdated and not workspace.guest and st.button("Make a fresh copy"):
            copy = workspace.store.create(inputs.afresh().study, workspace.visitor.owner)
            first = "Define" if tables_in_define(workspace.model) else "Measure"
            st.switch_page(script(first), query_params={"study": copy})


def _unsaved(workspace: Workspace) -> None:
    slot = st.container()
    if not workspace.draft:
        return
    try:
        workspace.draft.applied(workspace.model, workspace.study)
    except InputError as error:
        with slot:
            _pending_fault(workspace, error)
    else:
        slot.button(
            "Save my pending change", type="primary", on_click=guarded(workspace.edit, Draft())
        )
    slot.button("Discard the change", on_click=guarded(setattr, workspace, "draft", Draft()))


def _pending_fault(workspace: Workspace, error: InputError) -> None:
    if checks.is_about_a_file(error):
        st.info("Your file is not saved yet: there is a question about it, beside its table.")
    elif isinstance(error, AmbiguousInput | OpenSetting):
        checks.ask(workspace, error, "pending-setting")
    else:
        advice = "Your change is not saved yet, and the study is as it was. Put this right, or discard the change."
        st.error(f"{md(workspace.worded(error))}\n\n{advice}", icon=":material/error:")
        checks.choices(workspace, error, "pending-fault")


def go_to(workspace: Workspace, step: str, label: str) -> None:
    if st.button(label, type="primary", icon=":material/arrow_forward:", icon_position="right"):
        st.switch_page(script(step), query_params=workspace.address)


def not_ready(workspace: Workspace, need: str, step: str) -> NoReturn:
    st.info(md(workspace.worded(need)), icon=":material/pending:")
    go_to(workspace, step, f"Go to {step}")
    st.stop()


def tables_in_define(model: AnyModel) -> set[str]:
    """Tables whose columns the settings name have to come before those settings."""
    return {each.table for each in column_settings(model.settings) if each.step == "define"}


class Obstacle(NamedTuple):
    """Why there is no decision to show, and the step that puts it right."""

    need: str
    step: str


def _faulty_inputs(workspace: Workspace) -> Obstacle | None:
    if not (error := fault(workspace.inputs)):
        return None
    missing = listing(spec.title.lower() for spec in workspace.inputs.missing)
    in_define = tables_in_define(workspace.model) or not workspace.inputs.specs
    need = f"This step needs your data first: {missing}." if missing else message_of(error)
    return Obstacle(need, "Define" if in_define else "Measure")


def require_inputs(workspace: Workspace) -> None:
    if found := _faulty_inputs(workspace):
        not_ready(workspace, *found)


def solve_if_instant(workspace: Workspace) -> None:
    """The user's own rows need no search, so nobody should have to ask for one."""

    def solved(study: Study) -> Study:
        inputs = Inputs(workspace.model, study)
        step = compute.score_plans if inputs.solution else compute.solve
        return compute.after(step, inputs, Run()).study

    inputs = workspace.inputs
    if workspace.model.instant and (inputs.solution is None or compute.plans_wait(inputs)):
        if workspace.guest:
            workspace.study = solved(workspace.study)
        else:
            workspace.update(solved)


def decision_or_obstacle(workspace: Workspace) -> Decision | Obstacle:
    if found := _faulty_inputs(workspace):
        return found
    solve_if_instant(workspace)
    inputs, noun = workspace.inputs, workspace.model.noun
    if inputs.stale("solution"):
        said = (
            f"The inputs have changed, so the {noun}s found before are out of date. Search again."
        )
        return Obstacle(said, "Reduce")
    if inputs.solution is None:
        said = f"This step needs the {noun}s that are worth considering. Find them first."
        return Obstacle(said, "Reduce")
    try:
        return Decision.of(workspace.viewed)
    except LimitsNotMet as error:
        return Obstacle(message_of(error), "Reduce")


def require_decision(workspace: Workspace) -> Decision:
    if isinstance(found := decision_or_obstacle(workspace), Obstacle):
        not_ready(workspace, *found)
    return found
