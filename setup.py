"""Installs the library and the `robustness` command with pip. colcon uses CMakeLists.txt instead."""

from setuptools import find_packages, setup

# The nodes need generated messages, which only colcon builds.
packages = find_packages(include=["robustness_ros", "robustness_ros.*"], exclude=["robustness_ros.nodes*"])

setup(
    packages=[*packages, "robustness_ros.examples"],
    package_dir={"robustness_ros.examples": "config/examples"},
    package_data={"robustness_ros.examples": ["*.yaml", "*.obj", "*.stl"], "robustness_ros": ["py.typed"]},
)
