"""Build and solve a study of any model, as the command line would."""

from dataclasses import replace

import pandas as pd

from dmrcs.core.jobs.run import Run
from dmrcs.core.study import compute
from dmrcs.core.study.edits import example_study, table_file, with_overrides
from dmrcs.core.study.inputs import Inputs
from dmrcs.models.examples import example_named


def inputs_for(name, tables=None, seed=1, **settings):
    """The example, with any tables (frames, CSV text, bytes or None) and settings replaced."""
    model, example_key = example_named(name)
    study = replace(example_study(model, example_key), seed=seed)
    for table, content in (tables or {}).items():
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if isinstance(content, str):
            content = content.encode()
        file = None if content is None else table_file(model, table, f"{table}.csv", content)
        study = study.with_table(table, file)
    return Inputs(model, with_overrides(model, study, settings))


def solved(inputs, **run):
    """The same inputs with `.evidence` and `.solution` filled in."""
    return Inputs(inputs.model, compute.with_results(inputs, compute.solve(inputs, Run(**run))))
