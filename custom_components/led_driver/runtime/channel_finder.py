"""Lights one channel at a time, so that a form can ask what is wired to it."""

from itertools import batched
from typing import TYPE_CHECKING

from ..core.errors import PortError
from ..core.lighting.color import Kind
from ..core.lighting.mixer import LightConfig
from ..core.lighting.state import LightState, Look

if TYPE_CHECKING:
    from ..coordinator import LedCoordinator

KEY = "spotlight"
BRIGHTNESS = 80
LONGEST_S = 600
"""After this long it goes dark by itself, in case its form was left open."""


class Spotlight:
    """Covers the light that has the channel, or makes one up for a free channel."""

    def __init__(self, coordinator: LedCoordinator) -> None:
        self._coordinator = coordinator
        self._covered: set[str] = set()

    async def async_light(
        self, channel: int | None, max_ma: float = 0, darken: str | None = None
    ) -> None:
        """Light a channel, counted from 1, and hide a light meanwhile. None ends it."""
        coordinator = self._coordinator
        configs, link = coordinator.configs, coordinator.link
        covered = self._covered & configs.keys()
        states = {key: link.state(key).without_flash() for key in covered}
        self._covered = set()
        if channel is not None:
            index = channel - 1
            if not any(index in config.channels for config in configs.values()):
                configs[KEY] = LightConfig(
                    kind=Kind.SINGLE, channels=(index,), max_ma=max_ma
                )
                states[KEY] = LightState(Look(color=(255,)))
            until = coordinator.hub.clock.now() + LONGEST_S
            for key, config in configs.items():
                if key == darken or index in config.channels:
                    state = states.get(key) or link.state(key)
                    states[key] = state.flashing(_only(config, index), until)
                    self._covered.add(key)
        try:
            await link.async_set_lights(configs, states)
        except PortError:
            if channel is not None:  # It must not light when the chip returns.
                await self.async_light(None)
            raise


def _only(config: LightConfig, channel: int) -> Look:
    """Return a look in which no other channel of a light is lit."""
    parts = [255 * (own == channel) for own in config.channels]
    pixels = tuple(batched(parts, len(config.kind.leds), strict=True))
    return Look(on=True, brightness=BRIGHTNESS, color=pixels[0], pixels=pixels)
