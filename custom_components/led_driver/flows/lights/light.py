"""The forms that add and edit a light."""

from functools import cached_property
from itertools import groupby
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import ConfigSubentry, SubentryFlowResult
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector

from ...const import CONF_MAX_CURRENT, MAX_NAME_LENGTH, SUBENTRY_LIGHT
from ...core import parse
from ...core.chips.base import Chip
from ...core.errors import InputError, PortError
from ...core.lighting.color import Kind
from ...model.light_options import STRIP, parse_options, pixel_kind
from ...runtime.channel_finder import LONGEST_S
from ..connection.board import preview
from ..fields import async_word, dropdown, field_of, show_form
from ..form import Data, Note
from ..names import free_light_name, stem_of
from ..subentry import SubentryFlow
from .guide import AGAIN, OTHER, Guide
from .limit import CurrentLimit, async_allow
from .options import (
    WIDTHS,
    default_options,
    is_prewired,
    kinds_of,
    picker,
)

SECTION = "advanced"


def _spell(channels: list[int]) -> str:
    """Return channels as people would type them."""
    parts: list[str] = []
    for _, pairs in groupby(enumerate(channels), lambda pair: pair[1] - pair[0]):
        run = [str(channel) for _, channel in pairs]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 4 else run
    return ", ".join(parts)


class LightFlow(SubentryFlow):
    """Asks for the kind of light, helps to find its channels, and asks for the rest."""

    _kind: str
    _guide: Guide | None = None
    """Only while it lights a channel."""
    _values: dict[str, Any]
    """What each field of the last form holds."""

    @cached_property
    def _chip(self) -> Chip:
        return preview(self.hass, self._get_entry().data).chip

    @property
    def _others(self) -> list[ConfigSubentry]:
        lights = self._get_entry().get_subentries_of_type(SUBENTRY_LIGHT)
        return [light for light in lights if light is not self.editing]

    @property
    def _owners(self) -> dict[int, str]:
        """Return the name of the other light that each taken channel belongs to."""
        return {
            c: light.title for light in self._others for c in light.data["channels"]
        }

    @property
    def _free(self) -> list[int]:
        """Return the channels that the light can have, with its own first."""
        own, owners = self.stored.get("channels", []), self._owners
        every = range(1, self._chip.channels + 1)
        return sorted((c for c in every if c not in owners), key=lambda c: c not in own)

    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask for the kind of light."""
        free, kinds = len(self._free), kinds_of(self._chip)
        if not free:
            return self.async_abort(reason="no_free_channels")
        if user_input is None and len(kinds) > 1:
            default = self.stored.get("kind", "rgb" if free >= 3 else "single")
            fields = {
                vol.Required("kind", default=default): dropdown("kind", kinds),
                vol.Required("guided", default=False): selector.BooleanSelector(),
            }
            return show_form(self, "user", fields, last_step=False)
        self._kind = user_input["kind"] if user_input else kinds[0]
        self._values = self._first_values() | self._wiring(self._first_channels())
        if user_input and user_input["guided"]:
            self._guide = Guide(self._get_entry(), self.editing, self._kind, self._free)
            return await self.async_step_guide()
        return await self.async_step_settings()

    async_step_reconfigure = async_step_user

    def _first_values(self) -> dict[str, Any]:
        name = f"{stem_of(self.hass, self._get_entry())} light"
        number = len(self._others) + 1
        return {
            CONF_NAME: free_light_name(self.hass, name, number, []),
            **default_options(self._chip, self._kind),
            **self.stored,
        }

    def _first_channels(self) -> list[int]:
        kind, stored, free = self._kind, self.stored, self._free
        if stored.get("kind") == kind:
            return list(stored["channels"])
        width = (len(free) // 3 * 3 or len(free)) if kind == STRIP else WIDTHS[kind]
        return free[:width]

    def _wiring(self, channels: list[int]) -> dict[str, Any]:
        """Return the fields that suggest some channels, and a limit for them."""
        max_ma = CurrentLimit.of(self._get_entry()).suggested_ma
        if own := self.stored:
            # A light's own limit vouches only for the LEDs that it has.
            kept = own["kind"] == self._kind and set(channels) <= set(own["channels"])
            own_ma = own[CONF_MAX_CURRENT]
            max_ma = own_ma if kept else min(own_ma, max_ma)
        return {"channels": _spell(channels), CONF_MAX_CURRENT: max_ma}

    async def async_step_guide(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Light the next channel and ask for its colour, until all LEDs are found."""
        guide, error = self._guide, None
        assert guide
        if user_input:
            guide.take(user_input["color"])
        if guide.is_complete:
            found = guide.wiring()
            self._values |= found | self._wiring(found["channels"])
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
        return show_form(
            self,
            "guide",
            {field: selector.SelectSelector(answers)},
            error=error,
            last_step=False,
            placeholders={
                "lit": str(guide.untried[0]),
                "minutes": str(LONGEST_S // 60),
            },
        )

    @callback
    @override
    def async_remove(self) -> None:
        """Leave no LED lit by a form that was abandoned."""
        if self._guide:
            self.hass.async_create_task(self._guide.async_end())

    async def async_step_settings(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Ask how the light is wired and how it dims."""
        if user_input is None:
            return await self._async_show_settings()
        entry = self._get_entry()
        self._values |= user_input.get(SECTION, {}) | user_input
        try:
            name = parse.name(CONF_NAME, self._values[CONF_NAME], MAX_NAME_LENGTH)
            data = self._parse(self._values)
        except InputError as error:
            return await self._async_show_settings(error)
        # A limit that was merely left as it is says nothing new.
        if data[CONF_MAX_CURRENT] != self.stored.get(CONF_MAX_CURRENT):
            async_allow(self.hass, entry, data[CONF_MAX_CURRENT])
        return await self.async_save(name, data)

    async def _async_show_settings(
        self, error: InputError | None = None
    ) -> SubentryFlowResult:
        values, limit = self._values, CurrentLimit.of(self._get_entry())

        def fields_for(*keys: str) -> dict[Any, Any]:
            return {vol.Required(key, default=values[key]): picker(key) for key in keys}

        options = default_options(self._chip, self._kind)
        # The frontend shows no error within a section, so its field steps out.
        wrong = [key for key in options if error and key == field_of(error)]
        folded = [key for key in options if key not in wrong]
        asked = [CONF_NAME] if is_prewired(self._chip) else [CONF_NAME, "channels"]
        fields = {
            **fields_for(*asked),
            **limit.field(values[CONF_MAX_CURRENT]),
            **fields_for(*wrong),
            vol.Optional(SECTION): section(
                vol.Schema(fields_for(*folded)), {"collapsed": True}
            ),
        }
        placeholders = {
            "free": _spell(sorted(self._free)),
            "order": await async_word(self.hass, [Note(f"channels_of_{self._kind}")]),
            "limit": await limit.async_describe(self.hass),
        }
        return show_form(
            self,
            "settings",
            fields,
            error=error,
            placeholders=placeholders,
            unshown={k: picker(k) for k in ("channels", *folded) if k not in asked},
        )

    def _parse(self, typed: Data) -> dict[str, Any]:
        kind, chip = self._kind, self._chip
        channels = parse.channels(typed["channels"], chip.channels, chip.first_output)
        leds = len(pixel_kind({**typed, "kind": kind}).leds)
        if kind == STRIP and len(channels) % leds:
            raise InputError("partial_pixel", field="channels", given=len(channels))
        if kind not in (STRIP, Kind.SINGLE) and len(channels) != leds:
            raise InputError(
                "channel_count", field="channels", needed=leds, given=len(channels)
            )
        for channel, owner in self._owners.items():
            if channel in channels:
                raise InputError(
                    "channel_taken", field="channels", channel=channel, light=owner
                )
        return {
            "kind": kind,
            "channels": channels,
            CONF_MAX_CURRENT: CurrentLimit.of(self._get_entry()).parse(typed),
            **parse_options({key: typed[key] for key in default_options(chip, kind)}),
        }
