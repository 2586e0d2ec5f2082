import os

import pytest

# Under scripts/with-ros a failed import is a failure. Elsewhere there is simply no ROS.
if "ROBUSTNESS_ROS_FLAVOR" not in os.environ:
    pytest.importorskip(
        "robustness_ros.srv", reason="the nodes need ROS 2 and a built package: use `make test`"
    )

from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.demo.local import Processes, isolate

pytest.register_assert_rewrite("nodes.rig")


@pytest.fixture(scope="session", autouse=True)
def _loopback():
    isolate()


@pytest.fixture
def client():
    with Client("test_client") as connected:
        yield connected


@pytest.fixture(scope="session")
def _running_rig(tmp_path_factory):
    from nodes.rig import NAMESPACE, PARAMETERS, Rig

    folder = tmp_path_factory.mktemp("nodes")
    parameters = {**PARAMETERS, "state_file": str(folder / "scene.cdr")}
    with Processes(folder, parameters, namespace=NAMESPACE) as nodes, Client("rig", NAMESPACE) as connected:
        yield Rig(connected, folder, nodes.start)
        assert set(nodes.stop().values()) == {0}, nodes.output()
        assert "Traceback" not in nodes.output(), nodes.output()


@pytest.fixture
def rig(_running_rig):
    """The three nodes as child processes, tracking `rig.SCENE`. launch_tests/suite.py makes the same."""
    _running_rig.reset()
    return _running_rig
