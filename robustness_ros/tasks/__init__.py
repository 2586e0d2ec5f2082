"""What a robot does with an analysis: map it, drive with it, place on it, load it and take it apart."""

from robustness_ros.scene import Uncertainty
from robustness_ros.tasks.arms.arm import Arm
from robustness_ros.tasks.arms.check import check_joint_trajectory
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.arms.retiming import retime_joints
from robustness_ros.tasks.disassembly import DisassemblyPlan, plan_disassembly
from robustness_ros.tasks.heat_map import SurfaceMap, heat_map
from robustness_ros.tasks.loading import LoadingCheck, LoadPlan, check_loading, plan_load
from robustness_ros.tasks.placement import Placement, Placements, check_placement, plan_placement
from robustness_ros.tasks.risk import Failure, Risk, UnknownCost, assess_risk
from robustness_ros.tasks.settling import Settling, settle, settle_with_report
from robustness_ros.tasks.transport.drive import DriveLimits, drive_limits
from robustness_ros.tasks.transport.limits import (
    ACCELERATION_CAP,
    AccelerationLimits,
    acceleration_limits,
    horizontal_directions,
)
from robustness_ros.tasks.transport.orientation import BestOrientation, best_orientation
from robustness_ros.tasks.transport.retiming import retime
from robustness_ros.tasks.transport.rotation import RotationLimits, motion_margins, rotation_limits
from robustness_ros.tasks.transport.tension import Tension, least_tension
from robustness_ros.tasks.transport.trajectory import Trajectory, TrajectoryCheck, check_trajectory
from robustness_ros.tasks.weakest import WeakPoint, weakest_points

__all__ = [
    "ACCELERATION_CAP",
    "AccelerationLimits",
    "Arm",
    "BestOrientation",
    "DisassemblyPlan",
    "DriveLimits",
    "Failure",
    "JointTrajectory",
    "LoadPlan",
    "LoadingCheck",
    "Placement",
    "Placements",
    "Risk",
    "RotationLimits",
    "Settling",
    "SurfaceMap",
    "Tension",
    "Trajectory",
    "TrajectoryCheck",
    "Uncertainty",
    "UnknownCost",
    "WeakPoint",
    "acceleration_limits",
    "assess_risk",
    "best_orientation",
    "check_joint_trajectory",
    "check_loading",
    "check_placement",
    "check_trajectory",
    "drive_limits",
    "heat_map",
    "horizontal_directions",
    "least_tension",
    "motion_margins",
    "plan_disassembly",
    "plan_load",
    "plan_placement",
    "retime",
    "retime_joints",
    "rotation_limits",
    "settle",
    "settle_with_report",
    "weakest_points",
]
