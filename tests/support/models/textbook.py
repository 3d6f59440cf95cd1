"""VARI-METRIC as the textbook has it, one part at a time, sharing no code with the model."""

import numpy as np
from scipy import stats


def site_pipelines(fleet, part, depot_stock):
    rate = fleet.fitted[part] / fleet.parts.mttf[part]
    depot = rate @ (fleet.to_depot[part] + fleet.parts.repair_time[part])
    counts = np.arange(int(depot + 12 * depot**0.5 + 15))
    short, chances = np.maximum(counts - depot_stock, 0), stats.poisson.pmf(counts, depot)
    mean = short @ chances
    share, transit = rate / rate.sum(), rate * fleet.from_depot[part]
    variance = transit + share * (1 - share) * mean + share**2 * (short**2 @ chances - mean**2)
    return transit + share * mean + 1e-15, variance, counts


def back_orders(fleet, part, depot_stock):
    """By site and by the stock there."""
    mean, variance, counts = site_pipelines(fleet, part, depot_stock)
    p = (mean / np.maximum(variance, mean * (1 + 1e-7)))[:, None]
    chances = stats.nbinom.pmf(counts, mean[:, None] * p / (1 - p), p)
    return chances @ np.maximum(counts[:, None] - counts, 0)


def best_by_total(fleet, part):
    """For each number of spares, the least back orders and the stock that gives them."""
    best, size = {}, len(site_pipelines(fleet, part, 0)[2]) // 2
    for depot in range(size):
        table, stock = back_orders(fleet, part, depot), np.zeros(len(fleet.sites), int)
        for total in range(depot, size):
            now = table[np.arange(len(stock)), stock]
            best[total] = min(best.get(total, (np.inf,)), (now.sum(), [*stock, depot]))
            stock[(now - table[np.arange(len(stock)), stock + 1]).argmax()] += 1
    return [best[total] for total in range(size)]


def marginal_analysis(fleet):
    """Yields the cost, the back orders and the stock after each step. The stock is changed in place."""
    steps, total = [], 0
    for part, price in enumerate(fleet.parts.price):
        options, at = best_by_total(fleet, part), 0
        total += options[0][0]
        while at < len(options) - 1 and options[at][0] > 1e-6:
            slope, to = max(
                ((options[at][0] - options[n][0]) / (n - at), -n)
                for n in range(at + 1, len(options))
            )
            steps.append(
                (slope / price, part, price * (-to - at), slope * (-to - at), options[-to][1])
            )
            at = -to
    cost, stock = 0, np.zeros((len(fleet.parts.price), len(fleet.stores)), int)
    for _, part, spend, gain, held in sorted(steps, key=lambda step: -step[0]):
        cost, total, stock[part] = cost + spend, total - gain, held
        yield cost, total, stock
