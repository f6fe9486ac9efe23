"""The kernels that the app ships give the same answers on every processor."""

import os
import subprocess
import sys

import pytest

from dosefind_gui.numerics import processor

FITS = """
from dosefind_gui.importing.examples import example_named
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.trial.batch import TrialBatch
for name in ("sarcoma", "ordinal"):
    study = example_named(name).load()
    trial = TrialBatch.of(study.patients, study.doses, study.outcome)
    fit = study.method.fit(study.design(), trial, FitOptions(draw_multiplier=2))
    print(fit.proposal.tolist(), fit.estimates.tolist())
from dosefind_gui.methods.overall_mtd.ordinal.data_sets import distinct_data_sets
from dosefind_gui.methods.overall_mtd.ordinal.sampler import Sampler
print(Sampler(study.method.prior, 4).chains(distinct_data_sets(study.design(), trial)[0][0], 2).tolist())
"""


def test_generic_kernels_give_the_bits_of_this_processors_own():
    own = subprocess.check_output([sys.executable, "-c", FITS])
    generic = subprocess.check_output([sys.executable, "-c", FITS], env=os.environ | {"NUMBA_CPU_NAME": "generic"})
    assert len(own) > 1000
    assert generic == own


@pytest.mark.parametrize(("lacking", "target"), [("avx512f", "x86-64-v3"), ("avx2", "generic"), ("movbe", "generic")])
def test_a_processor_gets_the_fast_kernels_only_if_it_has_all_that_they_use(monkeypatch, lacking, target):
    features = dict.fromkeys(processor._V3_FEATURES, True) | {lacking: False}
    monkeypatch.setattr(processor.binding, "get_host_cpu_features", lambda: features)
    assert processor.best_shipped_target() == target
