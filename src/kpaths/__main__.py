"""`python -m kpaths` is the `kpaths` command."""

import sys

from kpaths.cli.main import main

sys.exit(main())
