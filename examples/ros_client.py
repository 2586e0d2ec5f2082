"""Ask the nodes about the demo's tray, which has a tin of tea on a carton, and a can on a book.

Start `ros2 launch robustness_ros demo.launch.py`, and export the ROS_DOMAIN_ID that it prints. Then:

$ python examples/ros_client.py
push: 0.687 N moves ['tea']
torque: 0.244 N m
...
take off: ['tea', 'carton']

Write 1.0 and not 1 in a float field: rclpy refuses an integer there, or aborts.
"""

import rclpy
from geometry_msgs.msg import Point, Pose, Vector3
from rclpy.action import ActionClient
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

from robustness_ros import action, srv
from robustness_ros.msg import Load, SceneObject, Status

rclpy.init()
node = rclpy.create_node("client")

cube = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.05, 0.05, 0.05])
sugar = SceneObject(name="sugar", mass=0.1, primitives=[cube])


def call(kind, name, **fields):
    """The answer of a service, or an error if it gives none that can be used."""
    client = node.create_client(kind, name)
    if not client.wait_for_service(timeout_sec=30.0):
        raise TimeoutError(f"{name} is not running")
    future = client.call_async(kind.Request(**fields))
    rclpy.spin_until_future_complete(node, future, timeout_sec=60.0)
    if not future.done():
        raise TimeoutError(f"{name} did not answer")
    if future.result().status.code != Status.OK:
        raise RuntimeError(future.result().status.message)
    return future.result()


def push():
    """How hard can the top of the tin be pushed sideways? The point and the direction are in the tin's own frame."""
    answer = call(
        srv.QueryRobustness,
        "query_robustness",
        header=Header(frame_id="tea"),
        points=[Point(y=-0.035, z=0.05)],
        directions=[Vector3(y=1.0)],
    )
    print(f"push: {answer.results[0].force:.3f} N moves {answer.results[0].moving}")


def hold_and_tilt():
    """One hand presses the tin down with 5 N while the other tilts it. The factor on 1 N m is the largest torque."""
    answer = call(
        srv.QueryLoads,
        "query_loads",
        loads=[Load(object="tea", torque=Vector3(x=1.0))],
        standing=[Load(object="tea", force=Vector3(z=-5.0))],
    )
    print(f"torque: {answer.factor:.3f} N m")


def weakest_points():
    """Where is each object easiest to push?"""
    for weak in call(srv.WeakestPoints, "weakest_points").points:
        print(f"weakest on {weak.object}: {weak.force:.3f} N")


def check_poses():
    """Would the sugar stand on the tray? And inside the carton?"""
    poses = [Pose(position=Point(x=-0.1, y=-0.1, z=0.025)), Pose(position=Point(x=-0.1, y=0.04, z=0.025))]
    answer = call(srv.CheckPlacement, "check_placement", item=sugar, poses=poses)
    print(f"stands: {[found.stable for found in answer.placements]}; {answer.placements[1].reason}")


def plan_pose():
    """Where can it go? If no pose is found, the status is still OK, and `answer.reason` says why."""
    answer = call(srv.PlanPlacement, "plan_placement", item=sugar, on=["tray"], count=1, time_budget=30.0)
    for found in answer.placements:
        print(f"place at height: {found.pose.position.z:.3f} m")


def plan_removal():
    """What must be taken off, and in which order, to get the carton?"""
    answer = call(srv.PlanDisassembly, "plan_disassembly", target="carton")
    print(f"take off: {answer.order}" if answer.complete else answer.reason)


def plan_as_action():
    """A plan is also an action, with feedback. `handle.cancel_goal_async()` stops the work and frees the planner."""
    planner = ActionClient(node, action.PlanPlacement, "plan_placement")
    if not planner.wait_for_server(timeout_sec=30.0):
        raise TimeoutError("plan_placement is not running")
    goal = action.PlanPlacement.Goal(item=sugar, upright=True, clearance=0.02, time_budget=30.0)
    sent = planner.send_goal_async(goal, lambda update: print(f"tried: {update.feedback.done}"))
    rclpy.spin_until_future_complete(node, sent)
    handle = sent.result()
    ended = handle.get_result_async()
    rclpy.spin_until_future_complete(node, ended)
    print(f"poses with room for the gripper: {len(ended.result().result.placements)}")


def update_scene():
    """The robot has taken the can and put down the sugar. Answers from `answer.revision` on include the change."""
    sugar.pose.position = Point(x=-0.1, y=-0.1, z=0.025)
    answer = call(srv.UpdateScene, "update_scene", remove=["can"], add=[sugar])
    print(f"still stands: {answer.scene_status.code == Status.OK}")


if __name__ == "__main__":
    push()
    hold_and_tilt()
    weakest_points()
    check_poses()
    plan_pose()
    plan_removal()
    plan_as_action()
    update_scene()
