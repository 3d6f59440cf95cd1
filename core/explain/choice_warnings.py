"""Warnings about the priorities and the choice."""

from __future__ import annotations

from ..base.words import listing
from ..describe.cautions import cautions, comparison_cautions
from ..study.decision import Decision
from ..study.history.chosen import obvious_plans
from ..study.provenance import OWN_PLAN, YOUR_PLAN
from ..study.stated_priorities import contradicted
from .robustness import stretched_scale


def _choice_may_drift(decision: Decision) -> bool:
    name, model = decision.inputs.study.bare_choice, decision.model
    if not name or any(name in (each.id, each.name) for each in obvious_plans(decision.inputs)):
        return False
    if model.own_names:
        return name in model.numbered(decision.inputs.problem)
    return name.isdigit() or decision.choice is not None


def own_plan_notes(decision: Decision) -> list[str]:
    """How the user's own plan was read."""
    inputs, own = decision.inputs, decision.model.own_plan
    if not (own and inputs.current("own_plan")):
        return []
    return list(own.notes(inputs.problem, inputs.table(OWN_PLAN)))


def choice_warnings(decision: Decision) -> list[str]:
    """What to know about the choice, beyond the solution's own warnings."""
    landscape, preferences = decision.landscape, decision.preferences
    found = [*cautions(landscape), *comparison_cautions(landscape), *contradicted(decision.inputs)]
    found += own_plan_notes(decision)
    if given := preferences.weights or preferences.worth:
        word = "weight" if preferences.weights else "worth"
        if left_out := [c.label for c in decision.criteria if c.name not in given]:
            found.append(f"No {word} was given for {listing(left_out)}, so it is taken as 0.")
        if not landscape.stated_region.contains(decision.recommendation.weights):
            found.append("Your weights lie outside the weight region that you set.")
        elif not (
            landscape.narrowed.straight
            and landscape.region.contains(decision.recommendation.weights)
        ):
            typed = "weights" if preferences.weights else "exchange rates"
            found.append(f"Your {typed} go against your answers, and it is the {typed} that count.")
        found += filter(None, [stretched_scale(decision)])
    if (preferences.form, preferences.scale) != (
        landscape.framing.form,
        landscape.framing.scale,
    ):
        found.append(
            "Exchange rates add up real values, so they are used without multiplied scores "
            "and without your own worst and best."
        )
    if lost := [
        name
        for each, name in preferences.labels.items()
        if decision.front.row_of.get(each) not in decision.contenders
        and each not in (decision.baselines.ids if decision.baselines else ())
        and each != YOUR_PLAN
    ]:
        found.append(f"What you named {listing(lost)} is no longer a contender.")
    if _choice_may_drift(decision):
        bare = str(decision.inputs.study.bare_choice)
        kind = "number" if bare.isdigit() or decision.model.own_names else "label"
        found.append(
            f"The choice {bare} is only a {kind}, which names another "
            f"{decision.model.noun} once the inputs change. To record the {decision.model.noun} itself, "
            "run the study with --save FILE.dmrcs, and give new data to that file with "
            "dmrcs update."
        )
    if preferences.choice and decision.choice is None:
        name = decision.prefix * preferences.choice.isdigit() + preferences.choice
        found.append(
            f"Your choice, {name}, is not among those that are worth considering, so "
            "the recommendation stands in for it."
        )
    return found
