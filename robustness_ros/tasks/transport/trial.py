"""A passage, tried against every limit along the quintics between its states."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier, Passage, drive_excess
from robustness_ros.tasks.transport.cutting_planes import SLACK
from robustness_ros.tasks.transport.hermite import nearest
from robustness_ros.tasks.transport.instants import SplineLoads
from robustness_ros.tasks.transport.trajectory import SampledLoads

_PROBES = 12  # instants of each span at which the drives and the jerk are tried
_BETWEEN_PROBES = 1 + SLACK / 2  # factor by which a peak between two of those may be higher
_JERK_AT_ENDS = 1.01  # factor by which the jerk at the end of a span may pass its mean over the last probes
_CLOCK_DECIMALS = 9  # of a second, in a ROS message


@dataclass(frozen=True)
class Trial:
    """The worst near each of a passage's N states. An excess is the factor by which the squared speed is too high."""

    passage: Passage
    usages: np.ndarray  # (N,) shares of what the load takes
    drive_excesses: np.ndarray  # (N,)
    jerk_excesses: np.ndarray  # (N,)

    @property
    def own_excess(self) -> float:
        return float(max(self.drive_excesses.max(), self.jerk_excesses.max()))

    def holds(self, budget: float) -> bool:
        return bool(self.own_excess <= 1 and self.usages.max() <= budget)


def try_out(carrier: Carrier, cargo: Cargo, passage: Passage, max_jerk: float) -> Trial:
    """The trial of the passage at times that a ROS message can hold, since a quintic feels a nanosecond."""
    times = passage.times.round(_CLOCK_DECIMALS)
    states = passage.spline.at(times)
    states[:, [0, -1]] = passage.states[:, [0, -1]]
    passage = Passage(times, states)
    loads = loads_of(carrier, cargo, passage)
    usages = _largest(cargo.usages(loads.terms), loads.samples)
    probes = np.interp(np.arange(_PROBES * (len(times) - 1) + 1) / _PROBES, np.arange(len(times)), times)
    owners = nearest(times, probes)
    probed = passage.spline.at(probes)
    drives = _BETWEEN_PROBES * drive_excess(carrier, probed)
    jerks = np.zeros(len(probes))
    if max_jerk < np.inf:
        changes = np.diff(carrier.course(probed).linear_accelerations, axis=0)
        jerks[1:] = _JERK_AT_ENDS * np.linalg.norm(changes, axis=1) / np.diff(probes)
    return Trial(passage, usages, _largest(drives, owners), _largest(jerks / max_jerk, owners) ** (2 / 3))


def loads_of(carrier: Carrier, cargo: Cargo, passage: Passage) -> SampledLoads:
    spline = passage.spline

    def readings_at(times: np.ndarray, near: np.ndarray) -> np.ndarray:
        return carrier.course(spline.at(times, near)).readings(cargo.gravity)

    return SplineLoads(readings_at, cargo.mount, cargo.weight).between(passage.times, passage.times)


def _largest(values: np.ndarray, owners: np.ndarray) -> np.ndarray:
    largest = np.zeros(owners.max() + 1)
    np.maximum.at(largest, owners, values)
    return largest
