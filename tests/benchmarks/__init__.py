"""Benchmarks, which run as the programs do."""

from dosefind_gui.support.threads import use_one_blas_thread

use_one_blas_thread()
