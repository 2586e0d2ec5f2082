"""Lets Python find `robustness_ros.msg`, `.srv` and `.action` when it runs from the repository root.

There the source folder comes first on the path, and it holds nothing generated. `scripts/setup` copies this
module into its virtual environment, which imports it at start-up.
"""

import os
import sys
from importlib.machinery import PathFinder


class GeneratedInterfaces:
    """The finder of last resort: looks in every `robustness_ros` folder on the path."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        package = name.rpartition(".")[0]
        if package != "robustness_ros":
            return None
        return PathFinder.find_spec(name, [os.path.join(folder, package) for folder in sys.path])


sys.meta_path.append(GeneratedInterfaces)
