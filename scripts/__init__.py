"""Programs that measure gpusim and reproduce the paper. They are not part of the package."""
