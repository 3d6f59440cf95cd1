"""What the commands do last: apply the preferences, write the files and print the choice."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from .steps import given

if TYPE_CHECKING:
    from ..api import Result
    from ..core.study.inputs import Inputs


@dataclass(frozen=True)
class Outcome:
    """The flags that several commands share, which say what to do with the front."""

    weight: list[str] | None
    worth: list[str] | None
    prefer: list[str] | None
    limit: list[str] | None
    form: str | None
    scale: str | None
    save: Path | None
    report: Path | None
    plan: Path | None = None
    as_json: bool = False
    others: bool = False
    brief: bool = False
    top: int | None = None

    def preferring(self, inputs: Inputs) -> Inputs:
        from . import flags

        def by_criterion(flag: str, items: list[str] | None) -> dict[str, float] | None:
            pairs = flags.numbers(flag, items or []).items()
            return {flags.criterion_named(name, criteria): each for name, each in pairs} or None

        criteria = inputs.criteria
        said = flags.settings(self.prefer or [], "--prefer")
        study = inputs.study.preferring(**said)
        if "choice" in said and inputs.stale("solution"):
            study = replace(study, bare_choice=study.preferences.choice)
        limits = study.preferences.model_dump()["limits"] | flags.limits(self.limit or [], criteria)
        study = study.preferring(
            limits=limits,
            **given(
                weights=by_criterion("--weight", self.weight),
                worth=by_criterion("--worth", self.worth),
                form=self.form,
                scale=self.scale,
            ),
        )
        study.preferences.check_names(criteria)
        return replace(inputs, study=study)

    def check_paths(self, inputs: Inputs) -> None:
        from ..core.explain.exports import check_outputs

        check_outputs(inputs, {"study": self.save, "report": self.report, "plan": self.plan})

    def write(self, result: Result) -> None:
        """The study comes last, so that it is as it was if anything else cannot be written."""
        from . import output

        for path, write in ((self.report, result.save_report), (self.plan, result.save_plan)):
            if path:
                write(path)
        if self.save and (aside := result._save(self.save)):
            said = f"{self.save} held decisions that this study lacks, so it was kept as {aside}."
            output.warn([f"{said} To keep one history, give it new data with dmrcs update."])

    def deliver(self, inputs: Inputs) -> None:
        from ..api import Result
        from ..core.study.history.recording import local_user, with_choice_recorded

        if self.save:
            inputs = replace(inputs, study=with_choice_recorded(inputs, local_user()))
        self.show(Result(inputs))

    def show(self, result: Result) -> None:
        from . import output

        self.write(result)
        decision, changes = result._decision, result._changes
        shown = (changes.verdict, *changes.notes) if changes and not self.as_json else ()
        output.warn(each for each in result.warnings if each not in shown)
        if self.as_json:
            output.show_json(result.to_dict(others=self.others, brief=self.brief, top=self.top))
        elif changes:
            output.show_changes(decision, changes, saved=self.save)
        else:
            output.show_decision(decision, others=self.others, top=self.top)
