"""The example files that are installed with the package."""

from importlib.resources import files
from pathlib import Path

_PREFIX = "example:"


def example_path(name: str) -> Path:
    """The path of an example file, wherever the package is installed.

    On the command line the same file is ``example:silicon.yaml``.

    Parameters
    ----------
    name : str
        Such as ``"silicon.yaml"``, ``"rutile.yaml"``, ``"gan.yaml"`` or ``"gan.toml"``.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> example_path("gan.yaml").is_file()
    True
    """
    folder = Path(str(files("chaindrag.examples")))
    names = sorted(p.name for p in folder.iterdir() if p.suffix in (".yaml", ".toml", ".csv"))
    if name not in names:
        raise ValueError(f"there is no example {name!r}; there are {', '.join(names)}")
    return folder / name


def located(name: str) -> str:
    """A file's name from the command line, which may be that of an example."""
    return str(example_path(name.removeprefix(_PREFIX))) if name.startswith(_PREFIX) else name
