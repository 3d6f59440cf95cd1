"""Decisions on small tables, through the public API."""

import numpy as np
import pandas as pd

import dmrcs


def maximise_all(values, **preferences):
    """Rows called r0, r1, ... on criteria called c0, c1, ..."""
    frame = pd.DataFrame(np.asarray(values, dtype=float)).add_prefix("c")
    criteria = list(frame.columns)
    frame.insert(0, "name", [f"r{row}" for row in range(len(frame))])
    return dmrcs.decide(frame, maximise=criteria).prefer(**preferences)


def on_sphere(rows, criteria, seed=0):
    """Points that are all on the front."""
    points = np.abs(np.random.default_rng(seed).normal(size=(rows, criteria)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)
