"""``python -m fair_curves`` is the ``fair-curves`` command."""

import sys

from .addon.command.cli import main

sys.exit(main())
