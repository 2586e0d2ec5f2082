"""The ways in which `missions.py` drives each mission."""

from examples.simulated_robot.camera import NO_FAULTS
from examples.simulated_robot.journey import Journey, Outcome
from examples.simulated_robot.missions import Mission
from examples.simulated_robot.robot import Robot
from examples.simulated_robot.runs import GOVERNED, drive_governed, drive_unlimited, running_nodes
from examples.simulated_robot.sources import Detections, TfFrames
from examples.simulated_robot.world import World

SOURCES = {"detections": Detections, "tf": TfFrames, "moveit": Detections}
NO_MARGINS = {"friction_scale": 1.0, "patch_inset": 0.0, "safety_factor": 1.0}


class GluedWorld(World):
    """With no margin the load would fall, and the robot stop for good. Here it cannot, so the time can be measured."""

    def __init__(self, mission: Mission) -> None:
        self._glued: dict = {}
        super().__init__(mission)

    def step(self) -> None:
        super().step()
        load = self.load
        self._glued = {name: self._glued.get(name, pose) for name, pose in load.items()}
        for name, pose in self._glued.items():
            self.put(name, self.tray @ pose)


def drive_exactly(mission: Mission) -> Outcome:
    """Through the governor, with exact poses and no margin."""
    with running_nodes(mission, TfFrames, GOVERNED, **NO_MARGINS) as client:
        return Journey(mission, Robot(mission, GluedWorld(mission), client, TfFrames, NO_FAULTS)).play()


DRIVES = {
    "unlimited": drive_unlimited,
    "exact": drive_exactly,
    "governor": lambda mission: drive_governed(mission, SOURCES[mission.source]),
}
