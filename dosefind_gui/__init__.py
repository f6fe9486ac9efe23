"""Dosefind: design and run phase I dose-finding trials."""

import os

__version__ = "0.2.0"

# The matrices here are small and the simulator has its own threads, so those of BLAS would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
