"""Logs the exceptions that no code expected, which are bugs of ours."""

import logging
import traceback

from .errors import PortError

_LOGGER = logging.getLogger(__name__)


class BugLog:
    """Logs each bug once with its traceback, however often it strikes.

    A bug in a frame would otherwise fill the log 60 times a second.
    """

    def __init__(self, owner: str) -> None:
        """`owner` is the name that the log gives to the chip, bus or card concerned."""
        self._owner = owner
        self._seen: set[object] = set()

    def report(self, error: Exception) -> PortError:
        """Log an exception if it is new, and return the error to show to users."""
        frames = traceback.extract_tb(error.__traceback__)
        origin = type(error), *((f.filename, f.lineno) for f in frames[-1:])
        if origin not in self._seen:
            self._seen.add(origin)
            _LOGGER.error("Unexpected error in %s", self._owner, exc_info=error)
        shown = PortError("unexpected_error", error=repr(error))
        shown.is_logged = True
        return shown
