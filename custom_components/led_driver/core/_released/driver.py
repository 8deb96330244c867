"""`core.driver` is now `core.rendering.driver`."""

from collections.abc import Callable, Collection, Mapping

from custom_components.led_driver.core.rendering import driver
from custom_components.led_driver.core.rendering.driver import (
    BUDGET,
    FRAME_S,
    Report,
    settings_of,
)

__all__ = ["BUDGET", "FRAME_S", "Driver", "Report", "settings_of"]


class Driver(driver.Driver):
    """A driver that also has the released names of its methods."""

    def doubt(self) -> None:
        """Call `mark_dirty`."""
        self.mark_dirty()

    def take_over(self, action: Callable[[], Collection[int]]) -> None:
        """Call `run_raw_write`."""
        self.run_raw_write(action)

    def give_back(self, before: Mapping[str, Report]) -> None:
        """Call `restore_lights`."""
        self.restore_lights(before)
