"""What Select shows: the spend against each budget, and where the shortlist differs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.front.alternatives import Alternatives, distinct
from ....core.front.results import Solution
from ....core.model import Panel
from ..plan import PROJECT, spending
from ..projects import Projects


def choice_panels(problem: Projects, solution: Solution, shortlist: Alternatives) -> list[Panel]:
    sets, found = shortlist.decisions, []
    if (differ := sets.any(axis=0) & ~sets.all(axis=0)).any():
        cells = np.column_stack([problem.names[differ], np.where(sets[:, differ].T, "Funded", "")])
        table = pd.DataFrame(cells, columns=distinct([PROJECT, *shortlist.called("Portfolio")]))
        text = "They agree on every project that is not listed."
        found.append(Panel("Where the contenders differ", text, table=table))
    if problem.budgets:
        text = "What the funded projects take of each budget."
        found.append(Panel("The spend", text, table=spending(problem, sets[0])))
    return found
