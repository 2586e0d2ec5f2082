"""python -m robustness_ros.cli"""

import sys

from robustness_ros.cli import main

sys.exit(main())
