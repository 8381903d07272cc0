"""`python -m rmc_kinematics` is `rmc`."""

import sys

from .cli.main import main

sys.exit(main())
