"""The errors that a caller inside the package may act on. A user can catch each as a ValueError."""


class WrongKindError(TypeError, ValueError):
    """A user's input is of the wrong kind, such as a length in the place of an energy."""


class MissingInputError(ValueError):
    """Something that the calculation needs was not given."""


class OutsideModelError(ValueError):
    """The input is sound, but is past a limit or outside what the chosen model describes."""

    def __init__(self, cause: str, way_out: str = "") -> None:
        super().__init__(cause, way_out)
        self.cause, self.way_out = cause, way_out

    def __str__(self) -> str:
        """A way out that is a sentence of its own follows a full stop."""
        if not self.way_out:
            return self.cause
        return f"{self.cause}{'.' if self.way_out[0].isupper() else ';'} {self.way_out}"
