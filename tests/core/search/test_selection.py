import math

import numpy as np
import pytest
from scipy import stats

from dmrcs.core.search.selection import TooManyReplications, kn, nsgs, rinott_constant
from support.models.refresh_loop import screen


def normal(means, deviations):
    means, deviations = np.array(means, dtype=float), np.array(deviations, dtype=float)
    return lambda rng, rows, runs: rng.normal(
        means[rows, None], deviations[rows, None], (len(rows), runs)
    )


def replayed(table):
    """Hands out each row of `table` from left to right."""
    used = np.zeros(len(table), dtype=int)

    def simulate(rng, rows, runs):
        found = np.array([table[row, used[row] : used[row] + runs] for row in rows])
        used[rows] += runs
        return found

    return simulate


@pytest.mark.parametrize(("systems", "first_stage", "published"), [(2, 10, 2.614), (10, 20, 3.875)])
def test_rinotts_constant_matches_the_published_table(systems, first_stage, published):
    assert rinott_constant(systems, first_stage, 0.95) == pytest.approx(published, abs=5e-4)


def test_rinotts_constant_tends_to_the_known_variance_case():
    known = math.sqrt(2) * stats.norm.ppf(0.9 ** (1 / 511))
    assert rinott_constant(512, 100_000, 0.9) == pytest.approx(known, rel=1e-3)


def test_rinotts_constant_for_two_systems_of_two_runs_is_a_cauchy_quantile():
    # The difference of two t variables with one degree of freedom is Cauchy with scale 2.
    assert rinott_constant(2, 2, 0.95) == pytest.approx(2 * stats.cauchy.ppf(0.95), rel=1e-6)


@pytest.mark.parametrize("procedure", [nsgs, kn])
def test_the_best_is_picked_as_often_as_promised_in_the_hardest_case(procedure):
    simulate = normal([1, 1, 0, 1, 1, 1], [1, 2, 3, 2, 1, 3])
    rng = np.random.default_rng(1)
    picks = [procedure(simulate, 6, rng, zone=1, first_stage=10).best for _ in range(1000)]
    assert 0.9 <= np.mean(np.array(picks) == 2) < 0.995


@pytest.mark.parametrize("seed", range(5))
def test_nsgs_follows_the_papers_steps(seed):
    rng = np.random.default_rng(seed)
    table = rng.normal(rng.uniform(0, 6, (40, 1)), rng.uniform(0.2, 3, (40, 1)), (40, 3000))
    found = nsgs(replayed(table), 40, rng, zone=0.5, first_stage=15)

    _, variances, kept = screen(table[:, :15].tolist(), stats.t.ppf(0.95 ** (1 / 39), 14), 0.5)
    h = rinott_constant(40, 15, 0.95)
    needed = {row: max(15, math.ceil(variances[row] * (h / 0.5) ** 2)) for row in kept}
    assert 1 < len(kept) < 40
    assert np.flatnonzero(found.survivors).tolist() == kept
    assert found.replications.tolist() == [needed.get(row, 15) for row in range(40)]
    assert found.best == min(kept, key=lambda row: table[row, : needed[row]].mean())


@pytest.mark.parametrize("seed", range(5))
def test_kn_in_blocks_equals_kn_one_replication_at_a_time(seed):
    rng = np.random.default_rng(seed)
    table = rng.normal(rng.uniform(0, 2, (12, 1)), rng.uniform(0.5, 3, (12, 1)), (12, 9000))
    found = kn(replayed(table), 12, rng, zone=0.3, first_stage=10)

    h_squared = 9 * ((0.2 / 11) ** (-2 / 9) - 1)
    variance = (table[:, None, :10] - table[:, :10]).var(axis=2, ddof=1)
    alive, counts, stage = list(range(12)), [0] * 12, 9
    while len(alive) > 1:
        stage += 1
        means = table[:, :stage].mean(axis=1)
        width = np.maximum(0.3 / (2 * stage) * (h_squared * variance / 0.3**2 - stage), 0)
        counts = [stage if row in alive else counts[row] for row in range(12)]
        alive = [row for row in alive if (means[row] <= means[alive] + width[row, alive]).all()]
    assert (found.best, found.replications.tolist()) == (alive[0], counts)
    assert found.means == pytest.approx([table[row, :n].mean() for row, n in enumerate(counts)])


@pytest.mark.parametrize("procedure", [nsgs, kn])
def test_one_system_a_clear_winner_and_exact_ties_need_no_second_stage(procedure):
    for means, deviation, best in (([3], 1, 0), ([50, 0, 90], 1, 1), ([2, 1, 1], 0, 1)):
        simulate = normal(means, [deviation] * len(means))
        found = procedure(simulate, len(means), np.random.default_rng(0), zone=0.1)
        assert (found.best, set(found.replications)) == (best, {30})


def test_kn_foresees_that_it_would_pass_its_limit_and_only_then_refuses():
    draw, asked = normal([0, 0.3, 0.5, 1], [1] * 4), []

    def simulate(rng, rows, runs):
        asked.append(len(rows) * runs)
        return draw(rng, rows, runs)

    def run(limit):
        return kn(simulate, 4, np.random.default_rng(0), zone=1e-3, limit=limit).replications.sum()

    needed = run(np.inf)
    assert run(1.05 * needed) == needed
    asked.clear()
    with pytest.raises(TooManyReplications):
        run(needed / 2)
    assert sum(asked) < needed / 10


@pytest.mark.parametrize("procedure", [nsgs, kn])
def test_a_zone_that_is_too_narrow_or_not_positive_is_refused(procedure):
    simulate, rng = normal([0] * 8, [1] * 8), np.random.default_rng(0)
    with pytest.raises(TooManyReplications):
        procedure(simulate, 8, rng, zone=1e-9, limit=10_000)
    with pytest.raises(ValueError, match="indifference"):
        procedure(simulate, 8, rng, zone=0)
