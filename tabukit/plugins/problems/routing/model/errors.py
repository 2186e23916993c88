"""An error that knows whose data caused it."""

from tabukit import InputError


class EntryError(InputError):
    """Bad data of one `stop`, by its id, or of one `vehicle`, by its name.

    A reader of tables adds the row that the stop or the vehicle came from.
    """

    def __init__(self, message: str, stop: str | None = None, vehicle: str | None = None) -> None:
        super().__init__(message)
        self.stop = stop  # the id of the stop at fault, if any
        self.vehicle = vehicle  # the name of the vehicle at fault, if any
