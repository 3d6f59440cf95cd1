"""What the commands do last: apply the preferences, write the files and print the choice."""

from __future__ import annotations

import json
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
        study = inputs.study.preferring(**flags.settings(self.prefer or [], "--prefer"))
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
        for path, write in (
            (self.save, result.save),
            (self.report, result.save_report),
            (self.plan, result.save_plan),
        ):
            if path:
                write(path)

    def deliver(self, inputs: Inputs) -> None:
        from ..api import Result
        from . import output

        result = Result(inputs)
        self.write(result)
        output.warn(result.warnings)
        if self.as_json:
            print(json.dumps(result.to_dict(others=self.others, brief=self.brief, top=self.top)))
        else:
            output.show_decision(result._decision, others=self.others, top=self.top)
