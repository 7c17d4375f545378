"""``python -m relkit`` is the ``relkit`` command."""

from relkit.cli import main

raise SystemExit(main())
