"""python -m gpusim"""

import sys

from gpusim.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
