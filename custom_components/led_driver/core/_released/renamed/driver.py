"""`core.driver` is now `core.rendering.driver`."""

from collections.abc import Callable, Collection, Mapping
from typing import override

from ...rendering import driver
from ...rendering.driver import (
    BUDGET,
    FRAME_S,
    Report,
    settings_of,
)

__all__ = ["BUDGET", "FRAME_S", "Driver", "Report", "settings_of"]


class Driver(driver.Driver):
    """A driver that also has the released names of its methods.

    Each new method calls the old one, so that a subclass's override still runs.
    """

    def doubt(self) -> None:
        """Do what `mark_dirty` does."""
        super().mark_dirty()

    @override
    def mark_dirty(self) -> None:
        self.doubt()

    def take_over(self, action: Callable[[], Collection[int]]) -> None:
        """Do what `run_raw_write` does."""
        super().run_raw_write(action)

    @override
    def run_raw_write(self, write: Callable[[], Collection[int]]) -> None:
        self.take_over(write)

    def give_back(self, before: Mapping[str, Report]) -> None:
        """Do what `restore_lights` does."""
        super().restore_lights(before)

    @override
    def restore_lights(self, before: Mapping[str, Report]) -> None:
        self.give_back(before)
