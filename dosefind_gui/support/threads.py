"""A setting for Dosefind's own programs, which the Python interface leaves to its caller."""

import os
import sys


def use_one_blas_thread() -> None:
    """Keep BLAS from competing with the simulator's threads. This only works before NumPy is imported."""
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
