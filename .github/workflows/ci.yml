name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Lint, types, the manual and every test on the wheels, and the library on Humble's numpy and scipy.
  wheels:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.10
            3.12
      - run: .ci/run

  # The steps of docs/tutorial.md, then the launch tests through colcon and the rest through pytest.
  ros:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted]
    container: ros:${{ matrix.distro }}-ros-base
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/robustness_ros
      - name: Install
        run: |
          apt-get update
          apt-get install -y python3-venv python3-dev
          rosdep update --rosdistro ${{ matrix.distro }}
          rosdep install --from-paths src --ignore-src -y --rosdistro ${{ matrix.distro }}
          python3 -m venv --system-site-packages venv && touch venv/COLCON_IGNORE
          source venv/bin/activate
          pip install ./src/robustness_ros "numpy==$(python -c 'import numpy; print(numpy.__version__)')"
      - name: colcon build and colcon test
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          source venv/bin/activate
          colcon build
          colcon test --event-handlers console_direct+
          colcon test-result --verbose
      - name: make test
        working-directory: src/robustness_ros
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          make test PYTEST_ARGS="--ignore test/nodes/test_launch.py"
