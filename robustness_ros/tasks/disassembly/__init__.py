"""Taking a pile apart by lifting one object at a time."""

from robustness_ros.tasks.disassembly.planner import DisassemblyPlan, plan_disassembly

__all__ = ["DisassemblyPlan", "plan_disassembly"]
