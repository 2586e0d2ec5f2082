"""Lower quantiles that allow for their own sampling error: Wilks's one-sided tolerance limits.

The k-th lowest of n samples lies under the true quantile unless fewer than k samples do, which is a binomial tail.
That holds for independent draws from any distribution. Ours are stratified, and scatter less.
"""

import math
from numbers import Real

import numpy as np
from scipy.special import bdtrc

from robustness_ros.errors import QueryError

ASSURANCE = 0.95  # the probability, over the draws, that a limit really has its confidence


def checked_confidence(confidence: float) -> float:
    if isinstance(confidence, bool) or not (isinstance(confidence, Real) and 0 < confidence < 1):
        raise QueryError(f"The confidence must be above 0 and below 1, such as 0.95, not {confidence!r}.")
    return float(confidence)


def samples_needed(confidence: float) -> int:
    """The fewest samples whose lowest has the confidence."""
    return math.ceil(math.log(1 - ASSURANCE) / math.log(checked_confidence(confidence)))


def safe_rank(samples: int, confidence: float) -> int:
    """The index, among sorted samples, of the highest one that has the confidence."""
    if samples < (needed := samples_needed(confidence)):
        raise QueryError(f"A confidence of {confidence:g} needs at least {needed} samples, not {samples}.")
    return max(int((bdtrc(np.arange(samples), samples, 1 - confidence) >= ASSURANCE).sum()) - 1, 0)
