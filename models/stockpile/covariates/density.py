"""The hierarchical posterior in coordinates where it is nearly a standard normal, with its gradient.

Near the mode, the likelihood is about normal. The coefficients φ are put in an order, and rotated
within each block. Given those before it, with those after it integrated out, one of them then has
the precision λ and the score a = g − Σ C φ. With its spread τ and q = 1 + λ τ²,

    φ = τ ψ,   ψ = τ a / q + ξ / √q

makes ξ standard normal whatever τ is, so there is no funnel, with few tests or with many. Its prior
and the map's Jacobian together add −½ ψ² − ½ log q. Any map would give the right posterior: this one
only makes it quick. A coefficient with no estimated spread has τ = 1 and q = λ, and its prior is added apart.
A spread is c sinh(y), where c is about the least that the tests could detect. So it is even in y
where the tests allow 0, with no edge there, and like a logarithm where they do not.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ....core.base.arrays import Array
from ....core.base.compiling import jit
from .design import DEGREES_OF_FREEDOM
from .laplace import Laplace

ROTATED_UP_TO = 64
"""A larger block is left unrotated, and so sparse. Its spread is known too well to make a funnel."""


class Sparse(NamedTuple):
    starts: Array
    columns: Array
    values: Array

    @classmethod
    def of(cls, matrix: Any) -> Sparse:
        from scipy.sparse import csr_array

        rows = csr_array(matrix)
        return cls(rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data)


class Density(NamedTuple):
    precision: Array
    score: Array
    coupling: Sparse
    spread_of: Array
    """Each coordinate's spread, or -1."""
    rotation: Sparse
    spreads: Array
    """Rows for each spread's c, the centre and the scale of its y, and the scale of its prior."""
    freedom: int
    fixed_prior: Array
    matrix: Sparse
    counts: Array
    probit: bool

    @classmethod
    def of(cls, laplace: Laplace) -> Density:
        from scipy import sparse

        design, cells = laplace.design, laplace.cells
        learned = np.flatnonzero(design.pooled)
        # Within a category, ageing comes first, since the tests say less about it.
        columns = np.arange(design.width)
        blocks = [(at ^ 1, columns[design.blocks[learned[at ^ 1]]]) for at in range(len(learned))]
        fixed = np.setdiff1d(columns, [at for _, block in blocks for at in block])
        blocks = sorted([*blocks, (-1, fixed)], key=lambda each: len(each[1]) > ROTATED_UP_TO)
        order, lengths = np.concatenate([b for _, b in blocks]), [len(b) for _, b in blocks]
        spread_of = np.repeat([at for at, _ in blocks], lengths)
        pooled = design.precision(laplace.spreads)
        fixed_prior = pooled * np.isin(columns, fixed)
        pooled -= fixed_prior
        rest = (laplace.information - np.diag(pooled))[np.ix_(order, order)]
        score, prior = (laplace.information @ laplace.mode)[order], pooled[order]
        precision, coupling, axes = np.zeros(len(order)), np.zeros_like(rest), list[Any]()
        for end, length in zip(np.cumsum(lengths)[::-1], lengths[::-1], strict=True):
            own, before = slice(end - length, end), slice(end - length)
            if length <= ROTATED_UP_TO or spread_of[end - 1] < 0:
                precision[own], turn = np.linalg.eigh(rest[own, own])
            else:
                precision[own], turn = rest[own, own].diagonal(), np.eye(length)
            axes.insert(0, sparse.csr_array(turn))
            coupling[own, before] = rest[own, before]
            pull = np.linalg.solve(rest[own, own] + np.diag(prior[own]), coupling[own, before]).T
            rest[before, before] -= pull @ coupling[own, before]
            score[before] -= pull @ score[own]
        rotation = sparse.block_diag(axes, format="csr")
        matrix, counts = design.terms(cells)
        typical = np.bincount(spread_of + 1, precision)[1:] / np.bincount(spread_of + 1)[1:]
        spreads, errors, priors = np.array(
            [laplace.spreads, laplace.spread_errors, design.spread_priors]
        )[:, learned]
        least = (typical + priors**-2) ** -0.5
        centre, scale = np.arcsinh(spreads / least), errors / np.hypot(least, spreads)
        return cls(
            np.maximum(precision, 1e-9),
            rotation.T @ score,
            Sparse.of(rotation.T @ sparse.csr_array(coupling) @ rotation),
            spread_of,
            Sparse.of(rotation[np.argsort(order)]),
            np.array([least, centre, scale, priors]),
            DEGREES_OF_FREEDOM,
            fixed_prior,
            Sparse.of(matrix),
            counts,
            design.link_function.link == "probit",
        )

    @property
    def size(self) -> int:
        return len(self.score) + self.spreads.shape[1]


@jit()
def _dot(matrix: Sparse, row: int, vector: Array) -> float:
    total = 0.0
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        total += matrix.values[at] * vector[matrix.columns[at]]
    return total


@jit()
def _spread_back(matrix: Sparse, row: int, weight: float, vector: Array) -> None:
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        vector[matrix.columns[at]] += weight * matrix.values[at]


@jit(error_model="numpy")
def _log_chance(predictor: float, probit: bool) -> tuple[float, float]:
    """With its derivative. Far into the probit's tail, Φ(x) = φ(x) / |x|."""
    if not probit:
        odds = math.exp(-abs(predictor))
        return min(predictor, 0.0) - math.log1p(odds), (odds if predictor > 0 else 1.0) / (1 + odds)
    log_density = -predictor * predictor / 2 - 0.5 * math.log(2 * math.pi)
    if predictor < -30:
        return log_density - math.log(-predictor), -predictor - 1 / predictor
    chance = math.erfc(-predictor / math.sqrt(2)) / 2
    return math.log(chance), math.exp(log_density) / chance


@jit(error_model="numpy")
def evaluate(density: Density, point: Array) -> tuple[float, Array, Array]:
    """The log density, its gradient, and the coefficients followed by the estimated spreads."""
    width, (least, centre, scale, prior) = len(density.score), density.spreads
    found, gradient = np.zeros(len(point)), np.zeros(len(point))
    phi, psi, score = np.zeros(width), np.zeros(width), np.zeros(width)
    by_phi, by_coefficient, total = np.zeros(width), np.zeros(width), 0.0
    for at in range(len(centre)):
        y = centre[at] + scale[at] * point[width + at]
        tau = found[width + at] = least[at] * math.sinh(y)
        tail = density.freedom * prior[at] ** 2 + tau * tau
        total += math.log(math.cosh(y)) - (density.freedom + 1) / 2 * math.log(tail)
        gradient[width + at] = (
            tau / (least[at] ** 2 + tau * tau) - (density.freedom + 1) * tau / tail
        )
    for at in range(width):
        which, precision = density.spread_of[at], density.precision[at]
        tau = found[width + which] if which >= 0 else 1.0
        q = (which >= 0) + precision * tau * tau
        score[at] = density.score[at] - _dot(density.coupling, at, phi)
        psi[at] = tau * score[at] / q + point[at] / math.sqrt(q)
        phi[at] = tau * psi[at]
        total -= (which >= 0) * (psi[at] ** 2 + math.log(q)) / 2
    for at in range(width):
        found[at] = _dot(density.rotation, at, phi)
    for at, precision in enumerate(density.fixed_prior):
        total -= precision * found[at] ** 2 / 2
        by_coefficient[at] = -precision * found[at]
    for row, tests in enumerate(density.counts):
        log_chance, slope = _log_chance(_dot(density.matrix, row, found), density.probit)
        total += tests * log_chance
        _spread_back(density.matrix, row, tests * slope, by_coefficient)

    for at in range(width):
        _spread_back(density.rotation, at, by_coefficient[at], by_phi)
    for at in range(width - 1, -1, -1):
        which, precision = density.spread_of[at], density.precision[at]
        tau = found[width + which] if which >= 0 else 1.0
        q = (which >= 0) + precision * tau * tau
        by_psi = tau * by_phi[at] - (which >= 0) * psi[at]
        gradient[at] = by_psi / math.sqrt(q)
        if which >= 0:
            psi_by_tau = score[at] * (2 - q) / q**2 - point[at] * precision * tau / q**1.5
            gradient[width + which] += (
                by_phi[at] * psi[at] + by_psi * psi_by_tau - precision * tau / q
            )
        _spread_back(density.coupling, at, -by_psi * tau / q, by_phi)
    for at in range(len(centre)):
        gradient[width + at] *= scale[at] * math.hypot(least[at], found[width + at])
        found[width + at] = abs(found[width + at])
    return total, gradient, found
