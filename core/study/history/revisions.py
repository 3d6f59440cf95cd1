"""Keeping the study as it is now, and opening it as it was."""

from __future__ import annotations

import json
from dataclasses import replace

from ...base.errors import InputError
from ...decide.preferences import weight_vector
from ...decide.recommendation import weights_of
from ...front.alternatives import by_name
from ..archive import from_files, to_files, with_sound_results
from ..inputs import Inputs
from ..provenance import OWN_PLAN, table_digest
from ..study import Blob, Study
from .differences import differences
from .entries import Check, History, Revision, now
from .rescoring import saved_score
from .standing import per_unit_of, standing


def kept(inputs: Inputs) -> Study:
    """The study with its present state as its last revision. Nothing is kept twice running."""
    study, history, solution = inputs.study, inputs.study.history, inputs.current("solution")
    preferences = study.preferences.without_choice()
    parts = [inputs.provenance, solution and solution.arrays.digest, preferences.model_dump()]
    state = Blob(json.dumps(parts, sort_keys=True).encode()).digest
    if history.revisions and history.revisions[-1].state == state:
        return study
    results = {name: each for name, each in study.results.items() if inputs.holds(name, each)}
    manifest, files = to_files(
        replace(study, preferences=preferences, results=results, history=History())
    )
    written = Blob(manifest.model_dump_json().encode())
    earlier = history.revisions and Inputs(inputs.model, _stored(study, len(history.revisions)))
    weights, check = _outcome(inputs)
    revision = Revision(
        kept_at=now(),
        provenance=inputs.provenance,
        solved=solution is not None,
        state=state,
        changes=tuple(differences(earlier, inputs)) if earlier else (),
        weights=weights,
        per_unit=per_unit_of(inputs) if weights else {},
        check=check,
        manifest=written.digest,
        members=tuple(dict.fromkeys(blob.digest for blob in files.values())),
    )
    return replace(study, history=history.plus(revision, [written, *files.values()]))


def _outcome(inputs: Inputs) -> tuple[dict[str, float] | None, Check | None]:
    preferences, history = inputs.study.preferences, inputs.study.history
    try:
        landscape = inputs.landscape()
    except InputError:  # priorities that no longer make sense must not cost the revision
        landscape = None
    weights, check, score = None, None, inputs.solution and saved_score(inputs)
    if landscape and (given := weights_of(landscape, preferences)):
        weights = by_name(weight_vector(given, landscape.criteria), landscape.criteria)
    if score and history.record:
        values = score.plan and by_name(score.plan.values[0], inputs.criteria)
        stands = bool(landscape and standing(inputs, landscape, history.record, score).stands)
        check = Check(decision=score.number, values=values, stands=stands)
    return weights, check


def annotated(study: Study, **fields: object) -> Study:
    """Adds to the revision that has just been kept, before it is first saved."""
    *earlier, last = study.history.revisions
    last = last.model_copy(update=fields)
    return replace(study, history=replace(study.history, revisions=(*earlier, last)))


def _stored(study: Study, number: int) -> Study:
    history, source = study.history, f"Revision {number}"
    try:
        document = json.loads(history.blob(history.revision(number).manifest).content)
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(f"{source} is damaged: it is not valid JSON.") from None
    return from_files(document, lambda member: history.blob(member.sha256), source)


def opened(study: Study, number: int, decisions: int | None = None) -> Study:
    """The study as it was at that revision, with its history up to then.

    `decisions` is how many of them to bring, where several were recorded on one revision.
    """
    history = study.history
    then = with_sound_results(_stored(study, number), f"Revision {number}")
    recorded = tuple(each for each in history.decisions[:decisions] if each.revision <= number)
    later = len(history.revisions) - number, len(history.decisions) - len(recorded)
    return replace(
        then, history=History(recorded, history.revisions[:number], history.files, later)
    )


def before_replacement(inputs: Inputs, table: str) -> int | None:
    """The last revision with other inputs, if it had another such table and no decision came since."""
    history, file = inputs.study.history, inputs.study.tables.get(table)
    first = history.record.revision if history.record else 1
    number = len(history.revisions)
    while number >= first:
        revision = history.revision(number)
        if table_digest(revision.provenance, table) != (file and file.blob.digest):
            return None if table == OWN_PLAN else number
        if revision.provenance != inputs.provenance:
            break
        number = min(revision.restores or number, number - 1)  # what was undone stays undone
    return None


def restored(inputs: Inputs, number: int) -> Study:
    """Back to that revision's inputs and priorities. The history loses nothing, and keeps these."""
    then, study = opened(inputs.study, number), kept(inputs)
    preferences = then.preferences.model_copy(update={"scenarios": study.preferences.scenarios})
    back = replace(then, question=study.question, preferences=preferences, history=study.history)
    back = kept(Inputs(inputs.model, back))
    return back if back.history == study.history else annotated(back, restores=number)
