"""How far each surface can be trusted, in sentences. The cautions stand beside every answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ...core.base.words import count, listing, percent, rough
from ...core.front.amounts import amount, difference
from ...core.front.results import Evidence
from ...core.model import DataCheck
from ...core.tables.spec import Table
from .confirmation import confirmation
from .experiment import Experiment
from .regression import diagnostics
from .regression.surface import Surface
from .slips import slips

WELL, ROUGHLY = 0.8, 0.5
"""The predicted R² from which a response counts as predicted well, and as predicted at all."""
MISFIT = 0.01
"""The p-value for lack of fit below which it is a caution."""


def grade(surface: Surface) -> str:
    own, tested = diagnostics.predicted_r_squared(surface), diagnostics.lack_of_fit(surface)
    if own < ROUGHLY:
        return "poorly"
    misfit = surface.aliased or (tested and tested[0] < diagnostics.SIGNIFICANT)
    return "well" if own >= WELL and not misfit else "roughly"


def findings(problem: Experiment, evidence: Evidence) -> str:
    graded = {
        how: listing((s.about.label for s in problem.surfaces.values() if grade(s) == how), 10)
        for how in ("well", "roughly", "poorly")
    }
    said = "; ".join(f"{labels} {how}" for how, labels in graded.items() if labels)
    return f"The {count(len(problem.runs.points), 'run')} predict {said}."


def verdict(surface: Surface) -> str:
    """The one sentence on a response."""
    label, factors = surface.about.label, surface.design.basis.factors
    if not surface.full.total:
        return f"{label} was the same in every run, so nothing is known to move it."
    share, tested = diagnostics.predicted_r_squared(surface), diagnostics.lack_of_fit(surface)
    foreseen = percent(share) if share > 0 else "none"
    said = f"{label} is predicted {grade(surface)}: the fit foresees {foreseen} of its variation"
    if tested is None:
        said += ", and no repeated runs check its shape."
    elif tested[0] < diagnostics.SIGNIFICANT:
        said += ", and misses by more than repeated runs differ."
    else:
        said += ", and agrees with the repeated runs."
    moving = listing((factors[at].about.label for at in diagnostics.movers(surface)), 12)
    return f"{said} " + (f"It is moved by {moving}." if moving else "No factor clearly moves it.")


def terms_line(surface: Surface) -> str:
    name = surface.design.basis.name
    said = f"{surface.about.label} was fitted{' on a log scale' * surface.logged} with "
    said += listing(map(name, surface.terms[1:]), 100)
    dropped = listing((name(each) for each in surface.tried if each not in surface.terms), 8)
    return said + (dropped and f", after dropping {dropped}") + "."


def _size(surface: Surface, gap: float) -> str:
    """A difference on the scale of the fit, in the user's words."""
    return percent(np.expm1(min(gap, 20))) if surface.logged else difference(surface.about, gap)


def _runs_to_add(problem: Experiment, surface: Surface) -> str:
    """Axial runs part squares. A fold-over on a factor parts the interactions that hold it from
    those that do not."""
    factors, terms = problem.factors, [term for group in surface.aliased for term in group]
    curved = listing((factors[a].about.label for a, b in terms if a == b), 12)
    said = [
        f"For each of {curved}, add a run at its lowest and one at its highest, with the other "
        "factors at the centre."
    ] * bool(curved)
    crossed = [group for group in surface.aliased if any(a != b for a, b in group)]
    parted = {
        each.about.label: sum(0 < sum(at in term for term in own) < len(own) for own in crossed)
        for at, each in enumerate(factors)
        if len(each.categories) <= 2
    }
    if crossed and any(parted.values()):
        fold = max(parted, key=parted.__getitem__)
        said.append(f"Make the runs again with the two ends of {fold} swapped, and add them.")
    return " ".join(said) or "Add runs at the combinations that were left out."


def _of_one(problem: Experiment, surface: Surface) -> Iterator[DataCheck]:
    """The likeliest cause alone, since a wrong scale or a wrong run brings the other symptoms."""
    label, basis = surface.about.label, problem.basis
    tested = diagnostics.lack_of_fit(surface)
    wrong = diagnostics.outliers(surface, min(0.05, 0.1 / len(problem.surfaces)))
    wrong = wrong[~problem.runs.stray[surface.runs[wrong]].any(axis=1)]
    # If the other runs misfit too, it is the shape that is wrong.
    if (
        len(wrong)
        and (rest := diagnostics.lack_of_fit(surface, int(wrong[0])))
        and rest[0] < MISFIT
    ):
        wrong, tested = wrong[:0], rest if tested is None else min(tested, rest)
    if diagnostics.better_logged(surface):
        yield DataCheck(
            f"{label} varies by ratios more than by amounts, so its fit and its ranges may be well off.",
            action=f"fit {label} on a log scale",
            settings={"log_scale": [*problem.settings.log_scale, surface.about.name]},
        )
    elif len(wrong):
        runs = listing((problem.run_name(surface.runs[at]) for at in wrong), 4, "or")
        expected = rough(diagnostics.expected_without(surface, wrong[0]))
        against = (
            f": it is {amount(surface.about, surface.measured[wrong[0]], np.ptp(surface.measured) / 1e6)}, "
            f"where the other runs suggest about {amount(surface.about, expected)}"
        )
        yield DataCheck(
            f"{label} looks wrong in {runs}{against * (len(wrong) == 1)}. It is still in the fit. "
            "If it is a slip, correct that cell or empty it. If it is real, the fit misses a bend there."
        )
    elif surface.aliased:
        groups = "; or from ".join(listing(map(basis.name, g), 6, "or") for g in surface.aliased)
        yield DataCheck(
            f"{label} has an effect that these runs cannot place: it comes from {groups}. The fit "
            f"leaves it out, so the best settings may lie elsewhere. {_runs_to_add(problem, surface)}"
        )
    elif tested and tested[0] < MISFIT and grade(surface) != "poorly":
        said = (
            f"The fit of {label} misses by about {_size(surface, surface.fit.variance**0.5)}, where "
            f"repeated runs differ by {_size(surface, tested[1])}. Its true shape is not the one "
            "that was fitted, so the best settings may lie elsewhere."
        )
        yield DataCheck(said)


def _blocks(problem: Experiment) -> Iterator[DataCheck]:
    """Few blocks that differ much make every range for a new run wide, which needs explaining."""
    wide = [s for s in problem.surfaces.values() if s.new_block_variance > 4 * s.full.variance]
    if wide:
        gaps = listing(f"{s.about.label} by {_size(s, np.ptp(s.block_effects))}" for s in wide)
        size = len(wide[0].block_effects)
        yield DataCheck(
            f"The {size} blocks differ in {gaps}, far more than runs within a block do. The figures "
            "are for the average block. The ranges for a new run allow for a new block, and are wide"
            + f" because {size} blocks say little of the next" * (size < 4)
            + "."
        )


def _untried(problem: Experiment) -> Iterator[DataCheck]:
    """What the design could not show. It is no caution, since nothing speaks against the fit."""
    basis = problem.basis
    straight = [f.about.label for f in problem.factors if not f.categories and f.levels == 2]
    if straight:
        yield DataCheck(
            f"Only two values were run for {listing(straight, 12)}, so a straight line is assumed "
            "between them.",
            passed=True,
        )
    crossed = {*basis.interactions}
    if any(s.family == "auto" and not crossed <= {*s.tried} for s in problem.surfaces.values()):
        said = "The runs are too few to show every interaction, and the ranges assume that the rest are absent."
        yield DataCheck(said, passed=True)


def data_checks(
    problem: Experiment, evidence: Evidence, earlier: Mapping[str, Table]
) -> list[DataCheck]:
    found = [*slips(problem), *confirmation(problem, earlier)]
    if poor := [s.about.label for s in problem.surfaces.values() if grade(s) == "poorly"]:
        they = "it" if len(poor) == 1 else "them"
        found.append(
            DataCheck(
                f"{listing(poor, 10)} cannot be predicted from these runs, so do not count on what "
                f"is shown for {they} until a confirmation run bears it out."
            )
        )
    found += [check for each in problem.surfaces.values() for check in _of_one(problem, each)]
    return [*found, *_blocks(problem), *_untried(problem)]
