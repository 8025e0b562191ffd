"""``python -m chaindrag`` is the ``chaindrag`` command."""

from .report.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
