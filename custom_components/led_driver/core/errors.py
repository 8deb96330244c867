"""The kinds of error that the core raises."""

MAX_QUOTED_LENGTH = 200


def _as_text(name: str, value: object) -> str:
    """Return a value for a message. What a user typed may be huge, and is cut short."""
    if isinstance(value, float):
        return f"{value:g}"
    return str(value) if name == "options" else str(value)[:MAX_QUOTED_LENGTH]


class DriverError(Exception):
    """An error with a translation key and the values that its message names."""

    def __init__(self, key: str, /, **placeholders: object) -> None:
        self.key = key
        self.placeholders = {
            name: _as_text(name, value) for name, value in placeholders.items()
        }
        details = ", ".join(f"{k}={v}" for k, v in self.placeholders.items())
        super().__init__(f"{key} ({details})" if details else key)


class InputError(DriverError):
    """A request was refused before anything was written."""


class PortError(DriverError):
    """The chip could not be reached."""

    is_logged = False
    """True if the code that raised it has logged it, so that no chip logs it again."""
    is_temporary = False
    """True during a node's short outage.

    The worker finishes the job once it is over.
    """


class TransferError(PortError):
    """A transfer failed, perhaps part of the way. Trying again may help."""


class PortMissingError(PortError):
    """The adapter, GPIO chip or PWM chip is not there."""
