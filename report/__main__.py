"""``python -m chaindrag.report`` is the ``chaindrag`` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
