"""``python -m chaindrag`` is the ``chaindrag`` command."""

from .interface.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
