"""The few kinds of error that the core raises."""


class DriverError(Exception):
    """An error with a translation key and the values that its message names."""

    def __init__(self, key: str, /, **placeholders: object) -> None:
        self.key = key
        self.placeholders = {
            name: f"{value:g}" if isinstance(value, float) else str(value)[:200]
            for name, value in placeholders.items()
        }
        details = ", ".join(f"{k}={v}" for k, v in self.placeholders.items())
        super().__init__(f"{key} ({details})" if details else key)


class InputError(DriverError):
    """A request was refused before anything was written."""


class PortError(DriverError):
    """The chip could not be reached."""

    is_logged = False
    """True if the code that raised it has logged it, so that no chip logs it again."""


class TransferError(PortError):
    """A transfer failed, perhaps part of the way. Trying again may help."""


class PortMissingError(PortError):
    """The adapter, GPIO chip or PWM chip is not there."""
