"""`core.driver` is now `core.rendering.driver`."""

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
