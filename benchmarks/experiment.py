"""Designed experiments: the front against a grid and SLSQP, the time for eight factors, how often
the 90% ranges hold the truth, and how far the optimum flatters itself."""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import dmrcs
from dmrcs.core.base.errors import InputError
from dmrcs.models.experiment import desirability, doubt, plan
from dmrcs.models.experiment.checks import data_checks
from dmrcs.models.experiment.confirmation import confirmation
from support.models import experiment as cases
from support.studies import solved

EXPERIMENTS = 300


def accuracy(factors, responses, seeds=6):
    lost = []
    for seed in range(seeds):
        rng, design = np.random.default_rng(seed), cases.composite(factors)
        _, runs, criteria = cases.specified_case(rng, design, responses)
        inputs = solved(cases.experiment(runs, criteria, terms="quadratic"))
        front, radius = inputs.solution.alternatives, np.abs(design).max()
        surface, slopes = cases.fitted_quadratics(design, runs.filter(like="y").to_numpy())
        drawn = (rng.dirichlet(np.full(responses, each), 40) for each in (1, 0.3))
        weights = np.vstack([np.eye(responses), *drawn])
        grid = cases.dense_grid(factors, radius, round(2e6 ** (1 / factors)) | 1, radius)
        grid = grid[cases.within(surface(grid), criteria)]
        own, theirs = (cases.costs_of(each, criteria) for each in (front.values, surface(grid)))
        span = np.ptp(own, axis=0) + 1e-9
        polished = [
            cases.polished(surface, slopes, criteria, radius, each, start)
            for each in weights / span * span.mean()
            for start in [
                front.decisions[(own @ each).argmin()],
                *grid[np.argsort(theirs @ each)[:4]],
            ]
        ]
        rivals = (surface(np.array(each)) for each in (grid, polished))
        lost.append(
            [cases.shortfalls(front.values, each, criteria, weights).max() for each in rivals]
        )
    grid, exact = np.max(lost, axis=0)
    print(
        f"{factors} factors, {responses} responses: at most {grid:.2%} behind the grid (target: 1%), "
        f"and {exact:.2%} behind SLSQP"
    )


def seconds(factors, responses):
    """From the table to the whole JSON. Three factors and four responses are the tyre's size."""
    times = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        _, runs, criteria = cases.specified_case(rng, cases.composite(factors), responses)
        settings = {"factors": [*cases.NAMES[:factors]], "criteria": criteria}
        start = time.perf_counter()
        dmrcs.solve("experiment", {"runs": runs}, settings).to_dict()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def honesty(name, terms, size, share, depart=None):
    """Each experiment has 20 runs and three responses, and is judged at its desirability optimum."""
    design, found, cautions = cases.composite(3), [], []
    for seed in range(EXPERIMENTS):
        rng = np.random.default_rng(seed)
        truth, runs, criteria = cases.specified_case(rng, design, 3, size, share)
        noise = rng.normal(size=(400, 3))
        if depart:
            truth, runs, noise = depart(rng, truth, runs, noise)
        try:
            problem = cases.experiment(runs, criteria, terms=terms).problem
        except InputError:
            continue
        best = desirability.optimum(problem)[None]
        if problem.scores(best).broken_rules[0]:
            continue
        points = np.vstack([best, problem.region.sample(10, rng)])
        recipes = dmrcs.Alternatives.numbered(problem.criteria, problem.values(points), points)
        order = [recipes.decisions.tolist().index(each) for each in points.tolist()]
        low, high = np.quantile(
            doubt.draws(problem, None, recipes.take(order)), [0.05, 0.95], axis=1
        )
        held, new = (low <= truth(points)) & (truth(points) <= high), truth(best) + noise
        ends = np.array(
            [s.new_runs(problem.basis.z(best)).range[:, 0] for s in problem.surfaces.values()]
        )
        found.append(
            [
                held[1:].mean(),
                held[0].mean(),
                ((ends[:, 0] <= new) & (new <= ends[:, 1])).mean(),
                *desirability.desirability(problem, np.vstack([problem.values(best), truth(best)])),
                doubt.chance_in_spec(problem, best)[0],
                cases.within(new, criteria).mean(),
            ]
        )
        cautions.append(not all(each.passed for each in data_checks(problem, None, {})))
    anywhere, there, run, claimed, real, chance, met = np.mean(found, axis=0)
    print(
        f"{name}, {terms}: ranges hold {anywhere:.1%} anywhere, {there:.1%} at the optimum and "
        f"{run:.1%} of new runs (target: 85% to 95%). Desirability {claimed:.3f} is really {real:.3f}, "
        f"and a chance in spec of {chance:.0%} is really {met:.0%}. {np.mean(cautions):.0%} get a caution"
    )


def confirmations(blocks, spread):
    """Three runs at one point, in a new block. `spread` is that of the blocks, in standard deviations."""
    design, point, found = cases.composite(3), np.array([0.5, -0.5, 0.3]), []
    x, days = np.vstack([design, [point] * 3]), np.r_[np.arange(20) % blocks, [blocks] * 3]
    settings = {"block": "day"} if blocks > 1 else {}
    for seed in range(EXPERIMENTS):
        rng = np.random.default_rng(seed)
        y = cases.Truth.random(rng, 3, 3)(x) + rng.normal(size=(23, 3))
        y += rng.normal(0, spread, (blocks + 1, 3))[days]
        before = cases.experiment(cases.runs_of(design, y[:20], day=days[:20]), **settings)
        _, low, high = np.transpose([*plan.expected(before.problem, point).values()])
        shifted = y + np.outer(days == blocks, [3, 0, 0])
        after = (
            cases.experiment(cases.runs_of(x, own, day=days), **settings) for own in (y, shifted)
        )
        failed = [not confirmation(each.problem, before.tables)[0].passed for each in after]
        found.append([((low <= y[20:]) & (y[20:] <= high)).mean(), *failed])
    held, sound, caught = np.mean(found, axis=0)
    print(
        f"{blocks} blocks that differ by {spread}: ranges hold {held:.1%} of confirmation runs. "
        f"{sound:.0%} of sound confirmations fail, and {caught:.0%} of those that are off by 3"
    )


def heavy_tails(rng, truth, runs, noise):
    design = runs[[*"abc"]].to_numpy()
    runs = cases.runs_of(design, truth(design) + rng.standard_t(3, (len(design), 3)) / 3**0.5)
    return truth, runs, rng.standard_t(3, noise.shape) / 3**0.5


def correlated(rng, truth, runs, noise):
    design, root = runs[[*"abc"]].to_numpy(), np.linalg.cholesky(0.2 * np.eye(3) + 0.8).T
    return (
        truth,
        cases.runs_of(design, truth(design) + rng.normal(size=(20, 3)) @ root),
        noise @ root,
    )


def cubic(rng, truth, runs, noise):
    design, bend = runs[[*"abc"]].to_numpy(), rng.normal(0, 1.5, (3, 3))

    def bent(x):
        return truth(x) + (x * np.roll(x, 1, axis=1) ** 2) @ bend

    return bent, cases.runs_of(design, bent(design) + rng.normal(size=(20, 3))), noise


if __name__ == "__main__":
    seconds(2, 2)
    small, large = seconds(3, 4), seconds(8, 5)
    print(
        f"8 factors and 5 responses: {large:.1f} s, {large / small:.1f} times the tyre's size (target: 3)"
    )
    for shape in ((2, 3), (3, 4), (5, 4), (8, 5)):
        accuracy(*shape)
    for terms in ("quadratic", "auto"):
        honesty("Effects of 3 standard deviations", terms, 3, 0.6)
        honesty("Effects of 1", terms, 1, 0.6)
    honesty("No second-order terms", "auto", 3, 0)
    honesty("Heavy tails", "auto", 3, 0.6, heavy_tails)
    honesty("Correlated responses", "auto", 3, 0.6, correlated)
    honesty("Cubic terms", "auto", 3, 0.6, cubic)
    for blocks, spread in ((1, 0), (2, 2), (4, 2)):
        confirmations(blocks, spread)
