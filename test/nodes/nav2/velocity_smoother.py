"""A stand-in for Nav2's velocity_smoother that behaves as nav2_velocity_smoother/src/velocity_smoother.cpp does.

Humble, Jazzy and later agree on all that is here. Feedback is open loop, and velocities are not scaled.
"""

from pytest import approx
from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from robustness_ros.nodes.demo.client import wait_for

FREQUENCY = 20.0  # Hz
SIGNS = {"max_accel": 1, "max_decel": -1, "max_velocity": 1, "min_velocity": -1}


def has_wrong_sign(name, values):
    return any(value * SIGNS[name] < 0 for value in values)


class VelocitySmoother(LifecycleNode):
    """A real life-cycle node.

    Attributes:
        in_force: the limits that it drives by. They are copied on configuring, and follow changes only while active.
        history: every change that came into force.
    """

    def __init__(self, own, **options):
        super().__init__("velocity_smoother", **options)
        self.own = own
        self.in_force = {}
        self.history = []
        self.velocity = [0.0, 0.0, 0.0]

    def on_configure(self, state):
        for name, values in self.own.items():
            if not self.has_parameter(name):
                self.declare_parameter(name, values)
        self.in_force = {name: list(self.get_parameter(name).value) for name in self.own}
        wrong = any(has_wrong_sign(*item) for item in self.in_force.items())
        return TransitionCallbackReturn.FAILURE if wrong else TransitionCallbackReturn.SUCCESS

    def on_activate(self, state):
        self.add_on_set_parameters_callback(self._follow)
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state):
        self.remove_on_set_parameters_callback(self._follow)
        return TransitionCallbackReturn.SUCCESS

    def destroy_node(self):
        self._state_machine.destroy_when_not_in_use()  # or rclpy leaves the life cycle's services on offer
        super().destroy_node()

    def _follow(self, changes):
        changed = {change.name: list(change.value) for change in changes if change.name in SIGNS}
        if any(len(values) != 3 or has_wrong_sign(name, values) for name, values in changed.items()):
            return SetParametersResult(successful=False)
        self.in_force = {**self.in_force, **changed}
        self.history += changed.items()
        return SetParametersResult(successful=True)

    def drive(self, command, seconds):
        """The x, y and yaw velocity after following a command for that long."""
        limits = self.in_force
        for _ in range(round(seconds * FREQUENCY)):
            for axis, now in enumerate(self.velocity):
                goal = min(max(command[axis], limits["min_velocity"][axis]), limits["max_velocity"][axis])
                speeding_up = abs(goal) >= abs(now) and goal * now >= 0
                step = abs(limits["max_accel" if speeding_up else "max_decel"][axis]) / FREQUENCY
                self.velocity[axis] += min(max(goal - now, -step), step)
        return list(self.velocity)

    def expect(self, **wanted):
        def found():
            return self.in_force and all(self.in_force[name] == approx(v) for name, v in wanted.items())

        wait_for(found, f"{wanted} to be in force")
