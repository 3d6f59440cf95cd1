"""The warranty paper's equations by nested `quad`, one offer at a time, in the paper's symbols."""

import math

from scipy.integrate import quad


def usage_density(settings):
    mean, deviation = settings.mean_km_per_year / 1e4, settings.sd_km_per_year / 1e4
    if settings.usage_distribution == "gamma":
        shape, scale = (mean / deviation) ** 2, deviation**2 / mean
        constant = math.lgamma(shape) + shape * math.log(scale)
        return lambda r: math.exp((shape - 1) * math.log(r) - r / scale - constant)
    sigma = math.sqrt(math.log(1 + (deviation / mean) ** 2))
    mu = math.log(mean) - sigma**2 / 2
    root = sigma * math.sqrt(2 * math.pi)
    return lambda r: math.exp(-(((math.log(r) - mu) / sigma) ** 2) / 2) / (r * root)


def line(settings, r, rd):
    """Equation 3 for one customer: its value at age 0, and its slope."""
    start = settings.base_failure_rate + settings.failures_from_use * r
    slope = settings.failures_from_age + settings.failures_from_wear * r
    return start - settings.failures_saved_by_rd * rd, slope


def customer_failures(settings, r, w, u, rd, pro_rata=False):
    start, slope = line(settings, r, rd)
    floor = -math.inf if settings.as_published else 0.0
    end = min(w, u / r) if r else w
    # Left to find the corner by itself, quad is slower and can step over it.
    begin = 0.0 if settings.as_published or not slope else min(max(-start / slope, 0), end)
    if pro_rata:
        return quad(lambda t: max(start + slope * t, floor) * (1 - t / end), begin, end)[0]
    return quad(lambda t: max(start + slope * t, floor), begin, end)[0]


def expectations(settings, w, u, rd, tolerance=1e-9):
    """Failures, those that the maker pays for, and years of cover."""
    density = usage_density(settings)

    def average(function):
        pieces = ((0, u / w), (u / w, math.inf))
        options = {"epsabs": tolerance, "epsrel": tolerance, "limit": 200}
        return sum(quad(lambda r: function(r) * density(r), *each, **options)[0] for each in pieces)

    failures = paid = average(lambda r: customer_failures(settings, r, w, u, rd))
    if settings.cover == "pro_rata":
        paid = average(lambda r: customer_failures(settings, r, w, u, rd, pro_rata=True))
    return failures, paid, average(lambda r: min(w, u / r))


def price_and_claims_share(settings, w, u, rd, tolerance=1e-9):
    """C and ECU."""
    failures, paid, years = expectations(settings, w, u, rd, tolerance)
    rate = failures / (2 if settings.as_published else years)
    price = settings.base_price + settings.reliability_premium / rate
    return price, (settings.repair_fixed_cost + settings.repair_price_share * price) * paid / price
