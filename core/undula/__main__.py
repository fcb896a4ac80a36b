"""`python -m undula` is the `undula` command."""

from .cli import main

raise SystemExit(main())
