"""An input error that names the stop or the vehicle at fault."""

from tabukit import InputError


class EntryError(InputError):
    """An error in the data of one stop or one vehicle.

    A reader of sheets adds to the `message` the row that the stop or the vehicle came from.
    """

    stop: str | None
    """The id of the stop at fault, or None."""

    vehicle: str | None
    """The name of the vehicle at fault, or None."""

    def __init__(self, message: str, stop: str | None = None, vehicle: str | None = None) -> None:
        super().__init__(message)
        self.stop = stop
        self.vehicle = vehicle
