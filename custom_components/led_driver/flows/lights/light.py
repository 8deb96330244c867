"""The forms that add and edit a light."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigSubentry, SubentryFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers import selector

from ...const import MAX_NAME_LENGTH
from ...core import parse
from ...core.chips.base import Chip
from ...core.errors import InputError, PortError
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, parse_options, pixel_kind
from ...runtime.channel_finder import LONGEST_S
from ...storage.limits import async_remember_limit
from ...storage.subentries import intact_lights
from ..chip import has_fixed_channels, unopened_connection
from ..fields import Data, Section, dropdown, flattened, show_form
from ..names import free_light_name, prefix_of
from ..notes import Note, async_render_notes
from ..subentry import SubentryFlow
from .guide import AGAIN, OTHER, Guide
from .kinds import (
    CHANNELS_NEEDED,
    RGB_PIXEL_CHANNELS,
    default_options,
    kinds_of,
    option_fields,
)
from .limit import Currents, limit_form_of


def _format_channels(channels: Sequence[int]) -> str:
    """Return channels as people would type them, such as "1, 2, 4-9"."""
    parts: list[str] = []
    # Within a run of consecutive channels, the channel minus its index is constant.
    for _, pairs in groupby(enumerate(channels), lambda pair: pair[1] - pair[0]):
        run = [str(channel) for _, channel in pairs]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 4 else run
    return ", ".join(parts)


class LightFlow(SubentryFlow):
    """Asks for the kind of light, helps to find its channels, and asks for the rest."""

    _kind: str
    _guide: Guide | None = None
    """The search for the channels, while it is lighting one."""
    _values: dict[str, Any]
    """The value of each field of the settings form."""
    _start_currents: Currents
    """The currents that the settings form starts with."""

    @cached_property
    def _chip(self) -> Chip:
        return unopened_connection(self.hass, self._get_entry().data).chip

    @override
    def is_intact(self, subentry: ConfigSubentry) -> bool:
        return subentry in intact_lights(self._get_entry(), self._chip)

    @property
    def _other_lights(self) -> list[ConfigSubentry]:
        lights = intact_lights(self._get_entry(), self._chip)
        return [light for light in lights if light is not self.editing]

    @property
    def _channel_owners(self) -> dict[int, str]:
        """Return the name of the other light that each used channel belongs to."""
        return {
            channel: light.title
            for light in self._other_lights
            for channel in light.data["channels"]
        }

    @property
    def _free_channels(self) -> list[int]:
        """Return the channels that the light can have, with its own first."""
        own, owners = self.stored.get("channels", []), self._channel_owners
        free = [c for c in range(1, self._chip.channels + 1) if c not in owners]
        return sorted(free, key=lambda channel: channel not in own)

    # The first form: the kind of light.

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the kind of light, if the chip can have several."""
        free, kinds = self._free_channels, kinds_of(self._chip)
        if not free:
            return self.async_abort(reason="no_free_channels")
        if user_input is None and len(kinds) > 1:
            likeliest = "rgb" if len(free) >= CHANNELS_NEEDED["rgb"] else "single"
            default = self.stored.get("kind", likeliest)
            fields = {
                vol.Required("kind", default=default): dropdown("kind", kinds),
                vol.Required("guided", default=False): selector.BooleanSelector(),
            }
            return show_form(self, "user", fields, last_step=False)
        self._kind = user_input["kind"] if user_input else kinds[0]
        self._values = self._start_values()
        self._suggest_channels(self._start_channels())
        if user_input and user_input["guided"]:
            light = None if self.is_damaged else self.editing
            self._guide = Guide(self._get_entry(), light, self._kind, free)
            return await self.async_step_guide()
        return await self.async_step_settings()

    async_step_reconfigure = async_step_user

    def _start_values(self) -> dict[str, Any]:
        """Return the name and the options: the stored ones, or else the defaults."""
        name = f"{prefix_of(self.hass, self._get_entry())} light"
        defaults = {
            CONF_NAME: free_light_name(self.hass, name, len(self._other_lights) + 1),
            **default_options(self._chip, self._kind),
        }
        stored = self.stored
        return {key: stored.get(key, default) for key, default in defaults.items()}

    def _start_channels(self) -> list[int]:
        kind, stored, free = self._kind, self.stored, self._free_channels
        if stored.get("kind") == kind:
            return list(stored["channels"])
        if kind != STRIP:
            return free[: CHANNELS_NEEDED[kind]]
        pixels = len(free) // RGB_PIXEL_CHANNELS
        return free[: pixels * RGB_PIXEL_CHANNELS] or free

    def _suggest_channels(self, channels: list[int]) -> None:
        """Fill in some channels, and choose a limit that is safe for them."""
        self._values["channels"] = _format_channels(channels)
        limit, stored = limit_form_of(self._get_entry()), self.stored
        if "channels" not in stored:
            self._start_currents = limit.suggested
        elif stored["kind"] == self._kind and set(channels) <= set(stored["channels"]):
            self._start_currents = Currents.from_data(stored)
        else:
            # The light's own limit was chosen for other LEDs, and may be too high.
            self._start_currents = limit.capped(Currents.from_data(stored))

    # The optional second form: the search for the channels.

    async def async_step_guide(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Light the next channel and ask for its colour, until all LEDs are found."""
        guide, error = self._guide, None
        assert guide
        if user_input:
            guide.record(user_input["color"])
        if guide.is_complete:
            self._values |= guide.options()
            self._suggest_channels(guide.channels())
        elif guide.untried:
            return await self._async_show_guide(guide)
        elif not guide.is_stopped:
            error = InputError("leds_not_found", field="channels")
        self._guide = None
        await guide.async_end()
        return await self._async_show_settings(error)

    async def _async_show_guide(self, guide: Guide) -> SubentryFlowResult:
        error = None
        try:
            await guide.async_light()
        except PortError:
            error = InputError("not_lit")
        answers = selector.SelectSelectorConfig(
            options=guide.answers,
            translation_key="seen",
            mode=selector.SelectSelectorMode.LIST,
        )
        field = vol.Required("color", default=AGAIN if error else OTHER)
        channel, notes = guide.untried[0], []
        if self._chip.first_output == 0:
            notes.append(Note("name_of_output", {"output": str(channel - 1)}))
        return show_form(
            self,
            "guide",
            {field: selector.SelectSelector(answers)},
            error=error,
            last_step=False,
            placeholders={
                "lit": str(channel),
                "minutes": str(LONGEST_S // 60),
                "notes": await async_render_notes(self.hass, notes),
            },
        )

    @callback
    @override
    def async_remove(self) -> None:
        """Turn the lit channel off if the user closes the form during the search."""
        if self._guide:
            self.hass.async_create_task(self._guide.async_end())

    # The last form: the settings.

    async def async_step_settings(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the light's name, channels, currents and options."""
        if user_input is None:
            return await self._async_show_settings()
        self._values |= flattened(user_input)
        entry, values = self._get_entry(), self._values
        limit = limit_form_of(entry)
        try:
            name = parse.name(CONF_NAME, values[CONF_NAME], MAX_NAME_LENGTH)
            channels = self._parse_channels(values)
            currents = limit.parse(self._start_currents, values)
            options = self._parse_options(values)
        except InputError as error:
            return await self._async_show_settings(error)
        old = Currents.from_data(self.stored) if "channels" in self.stored else None
        others = [Currents.from_data(light.data) for light in self._other_lights]
        if limit.is_for_next_light(old, currents, others):
            async_remember_limit(self.hass, entry, limit.chip_limit_ma(currents))
        data = {"kind": self._kind, "channels": channels, **currents.as_data()}
        return await self.async_save(name, data | options)

    async def _async_show_settings(
        self, error: InputError | None = None
    ) -> SubentryFlowResult:
        hass, chip, values = self.hass, self._chip, self._values
        limit, start = limit_form_of(self._get_entry()), self._start_currents
        text = selector.TextSelector()
        fields = {vol.Required(CONF_NAME, default=values[CONF_NAME]): text}
        also_accepted = {}
        if has_fixed_channels(chip):
            also_accepted["channels"] = text
        else:
            fields[vol.Required("channels", default=values["channels"])] = text
        fields |= limit.channel_current_fields(start) | limit.limit_fields(start)
        more_options = Section("advanced", option_fields(chip, self._kind, values))

        channel_notes = [Note(f"channels_of_{self._kind}")]
        if chip.first_output == 0:
            channel_notes.append(Note("outputs_from_zero"))
        return show_form(
            self,
            "settings",
            fields,
            values,
            error,
            sections=[*limit.sections(start), more_options],
            placeholders={
                "free": _format_channels(sorted(self._free_channels)),
                "order": await async_render_notes(hass, channel_notes, " "),
                "limit": await limit.async_describe(hass, start),
                "notes": await self.async_damage_note(),
            },
            also_accepted=also_accepted,
        )

    def _parse_channels(self, typed: Data) -> list[int]:
        kind, chip = self._kind, self._chip
        channels = parse.channels(typed["channels"], chip.channels, chip.first_output)
        leds = len(pixel_kind({**typed, "kind": kind}).leds)
        if kind == STRIP and len(channels) % leds:
            raise InputError("partial_pixel", field="channels", given=len(channels))
        if kind not in (STRIP, Kind.SINGLE) and len(channels) != leds:
            raise InputError(
                "channel_count", field="channels", needed=leds, given=len(channels)
            )
        for channel, owner in self._channel_owners.items():
            if channel in channels:
                raise InputError(
                    "channel_taken", field="channels", channel=channel, light=owner
                )
        return channels

    def _parse_options(self, typed: Data) -> dict[str, Any]:
        defaults, stored = default_options(self._chip, self._kind), self.stored
        options = parse_options({key: typed[key] for key in defaults})
        if stored.get("kind") != self._kind:
            return options
        # A light from an earlier release lacks the newer options. They are stored only
        # once they are changed, so that saving an untouched form changes nothing.
        return {
            key: value
            for key, value in options.items()
            if key in stored or value != defaults[key]
        }
