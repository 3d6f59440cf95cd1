"""The refresh paper's simulation and NSGS as plain Python loops, to check and time the model's."""

import math
import statistics
from itertools import pairwise


def one_cost(rng, parts, years, horizon, rate, refresh_cost):
    """Equation 7. `parts` holds (mean life in months, annual demand, unit cost)."""
    total = 0.0
    for start, end in pairwise([0, *years, horizon]):
        if end < horizon:
            total += math.exp(-rate * end) * refresh_cost
        for months, demand, price in parts:
            shortage = end - start - rng.expovariate(12 / months)
            if shortage > 0:
                total += math.exp(-rate * (end - shortage)) * price * demand * shortage
    return total


def screen(samples, quantile, zone):
    """Each system's mean and variance, and the systems that the first stage keeps."""
    size = len(samples[0])
    means = [statistics.fmean(sample) for sample in samples]
    variances = [
        sum((value - mean) ** 2 for value in sample) / (size - 1)
        for sample, mean in zip(samples, means, strict=True)
    ]
    kept = [
        system
        for system, (mean, variance) in enumerate(zip(means, variances, strict=True))
        if all(
            mean <= other + max(quantile * math.sqrt((variance + its) / size) - zone, 0)
            for other, its in zip(means, variances, strict=True)
        )
    ]
    return means, variances, kept


def nsgs_loop(cost, systems, quantile, h, zone, first_stage=30):
    """The system picked, and the replications used. `cost(system)` is one replication."""
    samples = [[cost(system) for _ in range(first_stage)] for system in systems]
    _, variances, kept = screen(samples, quantile, zone)
    if len(kept) > 1:
        for index in kept:
            more = math.ceil(variances[index] * (h / zone) ** 2) - first_stage
            samples[index] += [cost(systems[index]) for _ in range(more)]
    best = min(kept, key=lambda index: statistics.fmean(samples[index]))
    return systems[best], sum(map(len, samples))
