# Each target sets up what it needs under .workspace/: on the sourced ROS 2, or else on ROS 2 from PyPI.

.PHONY: demo sim arm test lint docs bench soak clean

demo:
	@scripts/with-ros python -m robustness_ros.nodes.demo demo.png

sim:
	@scripts/setup requirements/sim.txt
	@scripts/with-ros python -m examples.simulated_robot $(SIM_ARGS)

arm:
	@scripts/setup requirements/sim.txt requirements/arm.txt
	@scripts/with-ros python -m examples.simulated_robot.arm $(ARM_ARGS)

test:
	@scripts/setup requirements/test.txt
	scripts/with-ros python -m pytest $(PYTEST_ARGS)

lint:
	@scripts/setup requirements/lint.txt
	scripts/with-ros ruff check . scripts/robustness
	scripts/with-ros ruff format --check . scripts/robustness
	scripts/with-ros lint-imports --no-cache
	scripts/with-ros mypy

docs:
	@scripts/build-docs

bench:
	@scripts/setup benchmarks/requirements.txt
	scripts/with-ros python -m benchmarks.paper
	scripts/with-ros python -m benchmarks.speed

soak:
	scripts/with-ros python -m benchmarks.soak $(SOAK_ARGS)

clean:
	rm -rf .workspace demo.png sim.gif arm.gif site
