"""Sets up a chip: which one, how it is connected, and its first lights."""

from collections.abc import Mapping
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
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import selector

from .const import (
    CONF_CHIP,
    CONF_INTERFACE,
    CONF_LAYOUT,
    CONF_MAX_CURRENT,
    CONF_RESISTOR,
    DOMAIN,
    SUBENTRY_LIGHT,
    SUBENTRY_PROGRAM,
)
from .core import parse
from .core.catalogue import MODELS, Model, connect
from .core.errors import DriverError, InputError
from .flows.fields import CurrentLimit, box, complaint, dropdown, unanswered
from .flows.form import Site
from .flows.i2c import I2C_FORM, risky_adapter
from .flows.light import LightFlow, first_lights, layouts
from .flows.pins import ONE_WIRE_FORM, PULSE_FORM, PWM_FORM
from .flows.program import ProgramFlow
from .hub import async_get_hub

FORMS = {
    "i2c": I2C_FORM,
    "pulse": PULSE_FORM,
    "one_wire": ONE_WIRE_FORM,
    "pwm": PWM_FORM,
}


class LedDriverConfigFlow(ConfigFlow, domain=DOMAIN):
    """Sets up a chip, or moves one to another connection."""

    VERSION = 1

    _chip: str
    _interface: str
    _typed: Mapping[str, Any] | None = None
    _data: dict[str, Any]

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {SUBENTRY_LIGHT: LightFlow, SUBENTRY_PROGRAM: ProgramFlow}

    @property
    def _model(self) -> Model:
        return MODELS[self._chip]

    @property
    def _is_on_pins(self) -> bool:
        return not self._model.chip.addresses

    @property
    def _entry(self) -> ConfigEntry | None:
        """Return the entry that is being reconfigured."""
        return (
            self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        )

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the chip."""
        if user_input is None:
            fields = {unanswered(CONF_CHIP): dropdown(CONF_CHIP, MODELS)}
            return self.async_show_form(
                step_id="user", data_schema=vol.Schema(fields), last_step=False
            )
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
            self._typed = await self.hass.async_add_executor_job(
                show, Site(self._model.chip), entry.data
            )
        return await self._async_show_connection()

    async def _async_show_connection(
        self, error: DriverError | None = None
    ) -> ConfigFlowResult:
        chip, form = self._model.chip, FORMS[self._interface]
        fields = await self.hass.async_add_executor_job(form.fields, Site(chip))
        typed = dict(self._typed or {})
        if chip.resistor:
            stored = self._entry.data if self._entry else {}
            default = (
                f"{stored.get(CONF_RESISTOR, chip.resistor.default_ohm) / 1000:g}k"
            )
            fields[vol.Required(CONF_RESISTOR, default=default)] = (
                selector.TextSelector()
            )
            if error is None:
                typed.pop(CONF_RESISTOR, None)
        return self._show(self._interface, fields, typed, error)

    async def _async_step_connection(
        self, user_input: dict[str, Any]
    ) -> ConfigFlowResult:
        """Take what was typed into the form of any interface."""
        self._typed = user_input
        chip, form = self._model.chip, FORMS[self._interface]
        self._data = {CONF_CHIP: self._chip, CONF_INTERFACE: self._interface}
        try:
            if chip.resistor:
                ohms = parse.ohms(user_input[CONF_RESISTOR], chip.resistor)
                self._check_lights_stay_lit(ohms)
                self._data[CONF_RESISTOR] = ohms
            self._data |= await self.hass.async_add_executor_job(
                form.parse, Site(chip), user_input
            )
        except DriverError as error:
            return await self._async_show_connection(error)
        if risky_adapter(self._data):
            return await self.async_step_confirm()
        return await self._async_connect()

    async_step_i2c = async_step_pulse = _async_step_connection
    async_step_one_wire = async_step_pwm = _async_step_connection

    def _check_lights_stay_lit(self, resistor_ohm: float) -> None:
        """Refuse a resistor whose smallest current is above a light's limit."""
        least_ma = CurrentLimit(self._model.chip, resistor_ohm).low_ma
        entry = self._entry
        for light in entry.get_subentries_of_type(SUBENTRY_LIGHT) if entry else ():
            if light.data[CONF_MAX_CURRENT] < least_ma:
                raise InputError(
                    "limit_too_low",
                    field=CONF_RESISTOR,
                    light=light.title,
                    low=least_ma,
                )

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask before the first write to a bus that the host itself depends on."""
        if user_input and user_input["confirm"]:
            return await self._async_connect()
        return self._show(
            "confirm",
            {vol.Required("confirm", default=False): selector.BooleanSelector()},
            error=None if user_input is None else InputError("not_confirmed"),
            adapter=str(risky_adapter(self._data)),
        )

    async def _async_connect(self) -> ConfigFlowResult:
        """See that the chip is not set up yet, and that it answers."""
        identity = connect(self._data, async_get_hub(self.hass).bench).identity
        entry = self._entry
        known = await self.async_set_unique_id(identity, raise_on_progress=False)
        if known and known is not entry:
            raise AbortFlow("already_configured")
        try:
            # The same pin may come with another frequency, or a second line.
            if known is None or (self._is_on_pins and known.data != self._data):
                await self._async_qualify()
        except DriverError as error:
            return await self._async_show_connection(error)
        if entry is None:
            return await self.async_step_lights()
        if entry.state is not ConfigEntryState.LOADED:
            # A loaded entry notices the change and reloads itself.
            return self.async_update_reload_and_abort(entry, **self._changes(entry))
        return self.async_update_and_abort(entry, **self._changes(entry))

    def _changes(self, entry: ConfigEntry) -> dict[str, Any]:
        renamed = entry.title != self._title(entry.data)
        return {
            "unique_id": self.unique_id,
            "data": self._data,
            "title": entry.title if renamed else self._title(self._data),
        }

    async def _async_qualify(self) -> None:
        # Lines are not shared, and the new wiring may keep one of the old.
        holder = self._entry if self._is_on_pins else None
        if holder:
            await self.hass.config_entries.async_unload(holder.entry_id)
        try:
            async with async_get_hub(self.hass).async_visit(self._data) as link:
                driver = link.driver
                await link.async_call(lambda: driver.attempt(driver.chip.qualify))
        except DriverError:
            if holder:
                self.hass.config_entries.async_schedule_reload(holder.entry_id)
            raise

    def _title(self, data: Mapping[str, Any]) -> str:
        label = connect(data, async_get_hub(self.hass).bench).label
        return f"{self._model.chip.name} ({label})"

    async def async_step_lights(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the first lights and their current limit."""
        chip = self._model.chip
        limit = CurrentLimit(chip, self._data.get(CONF_RESISTOR))
        error = None
        if user_input is not None:
            try:
                lights = first_lights(
                    chip, user_input[CONF_LAYOUT], limit.parse(user_input)
                )
            except InputError as refusal:
                error = refusal
            else:
                self._abort_if_unique_id_configured()
                title = self._title(self._data)
                return self.async_create_entry(
                    title=title, data=self._data, subentries=lights
                )
        options = layouts(chip)
        fields = {
            vol.Required(CONF_LAYOUT, default=options[0]): dropdown(
                CONF_LAYOUT, options
            ),
            vol.Required(CONF_MAX_CURRENT, default=limit.default_ma): box("mA"),
        }
        return self._show("lights", fields, user_input, error, **limit.placeholders)

    def _show(
        self,
        step_id: str,
        fields: Mapping[Any, Any],
        typed: Mapping[str, Any] | None = None,
        error: DriverError | None = None,
        **placeholders: str,
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), typed),
            errors=complaint(error, fields),
            description_placeholders={
                **(error.placeholders if error else {}),
                **placeholders,
                "chip": self._model.chip.name,
            },
            last_step=step_id != "interface" if self._entry else step_id == "lights",
        )
