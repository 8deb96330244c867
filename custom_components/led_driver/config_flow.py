"""Sets up a chip: which one, how it is connected, and its first lights."""

from collections.abc import Hashable, Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import callback
from homeassistant.helpers import selector

from .const import (
    CONF_CHIP,
    CONF_INTERFACE,
    CONF_LAYOUT,
    CONF_MAX_CURRENT,
    DOMAIN,
    SUBENTRY_LIGHT,
    SUBENTRY_LOOK,
    SUBENTRY_PROGRAM,
)
from .core import parse
from .core.connections.catalogue import MODELS, Model
from .core.errors import DriverError, InputError
from .flows.connection.board import (
    board_fields,
    board_placeholders,
    check_lights_stay_lit,
    options_after,
    parse_board,
    preview,
)
from .flows.connection.i2c import I2C_FORM
from .flows.connection.led import LED_FORM
from .flows.connection.pins import ONE_WIRE_FORM, PULSE_FORM, PWM_FORM
from .flows.effects.look import LookFlow
from .flows.effects.program import ProgramFlow
from .flows.fields import async_word, dropdown, show_form, unanswered
from .flows.form import Data, Note, Site
from .flows.lights.layout import LayoutFlow, layouts, new_lights, plan
from .flows.lights.light import LightFlow
from .flows.lights.limit import CurrentLimit
from .flows.lights.options import is_finished_led, is_prewired
from .flows.names import MAX_STEM_LENGTH, free_stem, usual_name
from .runtime.hub import async_get_hub
from .runtime.nodes import async_list_nodes

FORMS = {
    "i2c": I2C_FORM,
    "pulse": PULSE_FORM,
    "one_wire": ONE_WIRE_FORM,
    "pwm": PWM_FORM,
    "led": LED_FORM,
}


def _claims(data: Data) -> Mapping[str, Hashable]:
    return FORMS[data[CONF_INTERFACE]].claims(data)


class LedDriverConfigFlow(ConfigFlow, domain=DOMAIN):
    """Sets up a chip, or moves one to another connection."""

    VERSION = 1

    _chip: str
    _interface: str
    _typed: Data | None = None
    _data: dict[str, Any]
    _risks: str

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {
            SUBENTRY_LIGHT: LightFlow,
            SUBENTRY_PROGRAM: ProgramFlow,
            SUBENTRY_LOOK: LookFlow,
        }

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        return not is_prewired(MODELS[config_entry.data[CONF_CHIP]].chip)

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> LayoutFlow:
        return LayoutFlow()

    @property
    def _model(self) -> Model:
        return MODELS[self._chip]

    @property
    def _entry(self) -> ConfigEntry | None:
        """Return the entry that is being reconfigured."""
        return (
            self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        )

    @property
    def _others(self) -> list[ConfigEntry]:
        entries = self._async_current_entries(include_ignore=False)
        return [entry for entry in entries if entry is not self._entry]

    @property
    def _site(self) -> Site:
        return Site(
            self._model.chip,
            [entry.data for entry in self._others],
            self._entry.data if self._entry else {},
            async_list_nodes(self.hass),
        )

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the chip."""
        if user_input is None:
            fields = {unanswered(CONF_CHIP): dropdown(CONF_CHIP, MODELS)}
            return show_form(self, "user", fields, last_step=False)
        self._chip = user_input[CONF_CHIP]
        return await self.async_step_interface()

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the connection again."""
        self._chip = self._get_reconfigure_entry().data[CONF_CHIP]
        return await self.async_step_interface()

    async def async_step_interface(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the interface, if the chip has several."""
        first, *others = self._model.interfaces
        if others and user_input is None:
            default = self._entry.data[CONF_INTERFACE] if self._entry else first
            field = vol.Required(CONF_INTERFACE, default=default)
            fields = {field: dropdown(CONF_INTERFACE, self._model.interfaces)}
            return self._show("interface", fields)
        self._interface = user_input[CONF_INTERFACE] if user_input else first
        entry = self._entry
        if entry and entry.data[CONF_INTERFACE] == self._interface:
            show = FORMS[self._interface].show
            shown = await self.hass.async_add_executor_job(show, self._site, entry.data)
            # The board's fields bring their stored values as defaults.
            board = board_fields(self._model.chip, entry.data)
            self._typed = {key: shown[key] for key in shown if key not in board}
        return await self._async_show_connection()

    async def _async_show_connection(
        self, error: DriverError | None = None
    ) -> ConfigFlowResult:
        site, form = self._site, FORMS[self._interface]
        fields, notes = await self.hass.async_add_executor_job(
            lambda: (form.fields(site), form.notes(site))
        )
        return self._show(
            self._interface,
            fields | board_fields(site.chip, site.stored),
            self._typed,
            error,
            notes=await async_word(self.hass, notes),
            hint=await async_word(self.hass, [Note(f"hint_{self._chip}")]),
            **board_placeholders(site.chip),
        )

    async def _async_step_connection(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take what was typed into the form of any interface."""
        if user_input is None:
            return await self._async_show_connection()
        self._typed = user_input
        site, form = self._site, FORMS[self._interface]
        in_executor = self.hass.async_add_executor_job
        try:
            self._data = {
                CONF_CHIP: self._chip,
                CONF_INTERFACE: self._interface,
                **parse_board(site.chip, user_input),
                **await in_executor(form.parse, site, user_input),
            }
            self._check_free()
            if self._entry:
                check_lights_stay_lit(self._entry, self._data)
            risks = await in_executor(form.risks, site, self._data)
        except DriverError as error:
            return await self._async_show_connection(error)
        if risks:
            self._risks = await async_word(self.hass, risks)
            return await self.async_step_confirm()
        return await self._async_connect()

    async_step_i2c = async_step_led = async_step_pulse = _async_step_connection
    async_step_one_wire = async_step_pwm = _async_step_connection

    def _check_free(self) -> None:
        """Refuse an address, a line or whatever else another chip has."""
        for field, claim in _claims(self._data).items():
            for other in self._others:
                if claim in _claims(other.data).values():
                    raise InputError(
                        "already_configured", field=field, title=other.title
                    )

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask before touching a bus or a line that the host itself may depend on."""
        if user_input and user_input["confirm"]:
            return await self._async_connect()
        return self._show(
            "confirm",
            {vol.Required("confirm", default=False): selector.BooleanSelector()},
            error=None if user_input is None else InputError("not_confirmed"),
            risks=self._risks,
        )

    async def _async_connect(self) -> ConfigFlowResult:
        """See that the chip answers, and go on to its lights or store its move."""
        entry, identity = self._entry, preview(self.hass, self._data).identity
        known = await self.async_set_unique_id(identity, raise_on_progress=False)
        if known is not entry:
            self._abort_if_unique_id_configured()
        # On a bus, a running chip has answered. A pin may come with a second line.
        proven = known and (self._model.chip.addresses or known.data == self._data)
        try:
            if not proven:
                await self._async_qualify()
        except DriverError as error:
            return await self._async_show_connection(error)
        if entry is None:
            return await self.async_step_lights()
        renamed = entry.title != self._title(entry.data)
        changes: dict[str, Any] = {
            "unique_id": identity,
            "data": self._data,
            "options": options_after(self._model.chip, entry, self._data),
            "title": entry.title if renamed else self._title(self._data),
        }
        if entry.state is not ConfigEntryState.LOADED:
            # A loaded entry notices the change and reloads itself.
            return self.async_update_reload_and_abort(entry, **changes)
        return self.async_update_and_abort(entry, **changes)

    async def _async_qualify(self) -> None:
        # Lines are not shared, so an entry lets go if the new wiring keeps one.
        entry, wanted = self._entry, set(_claims(self._data).values())
        holder = entry if entry and wanted & set(_claims(entry.data).values()) else None
        if holder:
            await self.hass.config_entries.async_unload(holder.entry_id)
        try:
            async with async_get_hub(self.hass).async_visit(self._data) as link:
                await link.async_qualify()
        except DriverError:
            if holder:
                self.hass.config_entries.async_schedule_reload(holder.entry_id)
            raise

    def _title(self, data: Data) -> str:
        return f"{self._model.chip.name} ({preview(self.hass, data).label})"

    async def async_step_lights(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a name, the first lights and their current limit."""
        limit = CurrentLimit(self._data, self._model.chip.usual_limit_ma)
        error = None
        if user_input is not None:
            try:
                return self._create(user_input, limit.parse(user_input))
            except InputError as refusal:
                error = refusal
        fields: dict[Any, Any] = {
            vol.Optional(CONF_NAME, default=""): selector.TextSelector()
        }
        if not is_finished_led(chip := preview(self.hass, self._data).chip):
            layout = vol.Required(CONF_LAYOUT, default=layouts(chip)[0])
            fields |= {layout: dropdown(CONF_LAYOUT, layouts(chip)), **limit.field()}
        return self._show(
            "lights",
            fields,
            user_input,
            error,
            stem=free_stem(self.hass, usual_name(self.hass, self._data)),
            limit=await limit.async_describe(self.hass),
        )

    def _create(self, typed: Data, max_ma: float) -> ConfigFlowResult:
        self._abort_if_unique_id_configured()
        chip, named = preview(self.hass, self._data).chip, typed[CONF_NAME].strip()
        name = named or usual_name(self.hass, self._data)
        stem = free_stem(self.hass, parse.name(CONF_NAME, name, MAX_STEM_LENGTH))
        lights = plan(chip, typed.get(CONF_LAYOUT, layouts(chip)[0]))
        return self.async_create_entry(
            title=stem if named else self._title(self._data),
            data=self._data,
            options={CONF_MAX_CURRENT: max_ma},
            subentries=new_lights(self.hass, chip, lights, stem, max_ma),
        )

    def _show(
        self,
        step_id: str,
        fields: Mapping[Any, Any],
        typed: Data | None = None,
        error: DriverError | None = None,
        **placeholders: str,
    ) -> ConfigFlowResult:
        return show_form(
            self,
            step_id,
            fields,
            typed,
            error,
            last_step=step_id != "interface" if self._entry else step_id == "lights",
            placeholders={**placeholders, "chip": self._model.chip.name},
        )
