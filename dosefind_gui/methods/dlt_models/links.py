"""Links between a DLT rate and a linear predictor."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats


class Link(NamedTuple):
    """A link function. `logs` gives log P(DLT) and log P(no DLT), each accurate in its own tail."""

    predictor: Callable[[Floats], Floats]
    logs: Callable[[Floats], tuple[Floats, Floats]]

    def rate(self, predictor: Floats) -> Floats:
        """Return the DLT rate at a value of the linear predictor."""
        return np.exp(self.logs(predictor)[0])


def _probit_logs(predictor: Floats) -> tuple[Floats, Floats]:
    smaller = normal.log_cdf(-np.abs(predictor))
    larger = np.log1p(-np.exp(smaller))
    return np.where(predictor < 0, smaller, larger), np.where(predictor < 0, larger, smaller)


def _log_logs(predictor: Floats) -> tuple[Floats, Floats]:
    predictor = np.minimum(predictor, -1e-300)
    return predictor, np.log(-np.expm1(predictor))


def _normal_cdf_logs(predictor: Floats) -> tuple[Floats, Floats]:
    below, above = _probit_logs(predictor)
    denominator = np.log1p(np.exp(below))
    return np.log(2) + below - denominator, above - denominator


PROBIT = Link(normal.quantile, _probit_logs)
LOGIT = Link(lambda rate: np.log(rate / (1 - rate)), lambda eta: (-np.logaddexp(0, -eta), -np.logaddexp(0, eta)))
LOG = Link(np.log, _log_logs)
NORMAL_CDF = Link(lambda rate: normal.quantile(rate / (2 - rate)), _normal_cdf_logs)  # 2F / (1 + F)
