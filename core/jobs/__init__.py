"""Background work: progress, cancelling, local processes or Dask."""
