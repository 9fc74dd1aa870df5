"""Many runs: dispersions, batches, the results store and Dask."""
