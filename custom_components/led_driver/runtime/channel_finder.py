"""Lights one channel at a time, so that a form can ask what is wired to it."""

from collections.abc import Callable
from itertools import batched

from ..core.clock import Clock
from ..core.lighting.color import Kind
from ..core.lighting.mixer import LightConfig
from ..core.lighting.state import LightState, Look
from .command_sender import ignore_result
from .link import Link

TEMPORARY_KEY = "channel_finder"
BRIGHTNESS = 80
LONGEST_S = 600
"""After this time the channel goes dark by itself, in case the form was left open."""


class ChannelFinder:
    """Lights one channel, by overriding its light or by adding a temporary light."""

    def __init__(
        self,
        link: Link,
        clock: Clock,
        get_configs: Callable[[], dict[str, LightConfig]],
    ) -> None:
        self._link = link
        self._clock = clock
        self._get_configs = get_configs
        self._overridden: set[str] = set()

    async def async_light(
        self, channel: int | None, max_ma: float = 0, darken: str | None = None
    ) -> None:
        """Light a channel, counted from 1. With None, end the search.

        `max_ma` is the limit for a channel that belongs to no light. `darken` is the
        key of a light to hide meanwhile, such as the one that is being edited.
        """
        configs, link = self._get_configs(), self._link
        normal = {
            key: link.state(key).without_flash()
            for key in self._overridden & configs.keys()
        }
        overrides = {}
        if channel is not None:
            index = channel - 1
            if not any(index in config.channels for config in configs.values()):
                configs[TEMPORARY_KEY] = LightConfig(
                    kind=Kind.SINGLE, channels=(index,), max_ma=max_ma
                )
                normal[TEMPORARY_KEY] = LightState(Look(color=(255,)))
            until = self._clock.now() + LONGEST_S
            for key, config in configs.items():
                if key == darken or index in config.channels:
                    state = normal.get(key) or link.state(key)
                    overrides[key] = state.flashing(_only(config, index), until)
        self._overridden = set(overrides)
        # The overrides are ordinary commands. So if they fail they are undone, and the
        # channel does not light up when the chip returns. They come last and send the
        # whole state, so only their result says whether the channel is lit.
        ignore_result(link.async_set_lights(configs, normal))
        await link.async_show(overrides)


def _only(config: LightConfig, channel: int) -> Look:
    """Return a look in which a light has no channel lit but the given one."""
    parts = [255 * (own == channel) for own in config.channels]
    pixels = tuple(batched(parts, len(config.kind.leds), strict=True))
    return Look(on=True, brightness=BRIGHTNESS, color=pixels[0], pixels=pixels)
