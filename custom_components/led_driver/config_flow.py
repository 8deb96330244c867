"""The steps that set up a chip: which one, how it is connected, and its first lights.

This module decides the order of the steps. The forms themselves are in `flows`.
"""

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
from homeassistant.helpers import selector

from .const import (
    CONF_CHIP,
    CONF_INTERFACE,
    CONF_MAX_CURRENT,
    DOMAIN,
    SUBENTRY_LIGHT,
    SUBENTRY_LOOK,
    SUBENTRY_PROGRAM,
)
from .core.connections.catalogue import MODELS, Model
from .core.errors import DriverError, InputError
from .flows.chip import chip_class, has_fixed_channels, unopened_connection
from .flows.connection.board import (
    board_fields,
    board_placeholders,
    fields_with_dependent_default,
    options_for_new_board,
    parse_board,
)
from .flows.connection.checks import FORMS, async_check_chip_answers, check_is_free
from .flows.connection.form import FormContext
from .flows.effects.look import LookFlow
from .flows.effects.program import ProgramFlow
from .flows.fields import Data, dropdown, required_choice, show_form
from .flows.lights.change_layout import LayoutFlow
from .flows.lights.first_lights import FirstLightsForm
from .flows.lights.light import LightFlow
from .flows.lights.limit import check_lights_suit_board
from .flows.notes import Note, async_next_step_links, async_render_notes
from .runtime.nodes import async_list_nodes
from .storage.limits import async_rescale_limits


class LedDriverConfigFlow(ConfigFlow, domain=DOMAIN):
    """Sets up a chip, or changes the connection of one that is set up."""

    VERSION = 1

    _chip_key: str
    _interface: str
    _typed: Data | None = None
    """What the connection's form holds."""
    _data: dict[str, Any]
    """The entry's new data, once the connection's form has been accepted."""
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
        return not has_fixed_channels(chip_class(config_entry.data))

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> LayoutFlow:
        return LayoutFlow()

    @property
    def _model(self) -> Model:
        return MODELS[self._chip_key]

    @property
    def _entry(self) -> ConfigEntry | None:
        """Return the entry that is being reconfigured."""
        if self.source == SOURCE_RECONFIGURE:
            return self._get_reconfigure_entry()
        return None

    @property
    def _other_entries(self) -> list[ConfigEntry]:
        entries = self._async_current_entries(include_ignore=False)
        return [entry for entry in entries if entry is not self._entry]

    @property
    def _form_context(self) -> FormContext:
        return FormContext(
            chip=self._model.chip,
            others=[entry.data for entry in self._other_entries],
            stored=self._entry.data if self._entry else {},
            nodes=async_list_nodes(self.hass),
            typed=self._typed or {},
        )

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the chip."""
        if user_input is None:
            fields = {required_choice(CONF_CHIP): dropdown(CONF_CHIP, MODELS)}
            return show_form(self, "user", fields, last_step=False)
        self._chip_key = user_input[CONF_CHIP]
        return await self.async_step_interface()

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the connection again."""
        self._chip_key = self._get_reconfigure_entry().data[CONF_CHIP]
        return await self.async_step_interface()

    async def async_step_interface(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the interface, if the chip has several."""
        entry, model = self._entry, self._model
        first, *others = model.interfaces
        if others and user_input is None:
            default = entry.data[CONF_INTERFACE] if entry else first
            field = vol.Required(CONF_INTERFACE, default=default)
            return show_form(
                self,
                "interface",
                {field: dropdown(CONF_INTERFACE, model.interfaces)},
                last_step=False,
                placeholders={"chip": model.chip.name},
            )
        self._interface = user_input[CONF_INTERFACE] if user_input else first
        if entry and entry.data[CONF_INTERFACE] == self._interface:
            shown = await self.hass.async_add_executor_job(
                FORMS[self._interface].shown_values, self._form_context, entry.data
            )
            # The board's fields have their stored values as defaults already.
            board = board_fields(model.chip, entry.data)
            self._typed = {key: shown[key] for key in shown if key not in board}
        return await self._async_show_connection()

    async def _async_show_connection(
        self, error: DriverError | None = None
    ) -> ConfigFlowResult:
        hass, context, form = self.hass, self._form_context, FORMS[self._interface]
        fields, notes = await hass.async_add_executor_job(
            lambda: (form.fields(context), form.notes(context))
        )
        address_hint = Note(f"hint_{self._chip_key}")
        return show_form(
            self,
            self._interface,
            fields | board_fields(context.chip, context.stored),
            self._typed,
            error,
            last_step=self._entry is not None,
            placeholders={
                "chip": context.chip.name,
                "notes": await async_render_notes(hass, notes),
                "hint": await async_render_notes(hass, [address_hint]),
                **board_placeholders(context.chip),
            },
            also_accepted=fields_with_dependent_default(context.chip),
        )

    async def _async_step_connection(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Check what was typed into the connection's form. Nothing is sent yet."""
        if user_input is None:
            return await self._async_show_connection()
        self._typed = user_input
        context, form = self._form_context, FORMS[self._interface]
        in_executor = self.hass.async_add_executor_job
        try:
            self._data = {
                CONF_CHIP: self._chip_key,
                CONF_INTERFACE: self._interface,
                **parse_board(self._chip_key, user_input, context.stored),
                **await in_executor(form.parse, context, user_input),
            }
            check_is_free(self._data, self._other_entries)
            if self._entry:
                chip = unopened_connection(self.hass, self._entry.data).chip
                check_lights_suit_board(self._entry, chip, self._data)
            risks = await in_executor(form.risks, context, self._data)
        except DriverError as error:
            return await self._async_show_connection(error)
        if risks:
            self._risks = await async_render_notes(self.hass, risks)
            return await self.async_step_confirm()
        return await self._async_connect()

    # Each interface is a step of its own, so that it can have its own texts.
    async_step_i2c = async_step_led = async_step_pulse = _async_step_connection
    async_step_one_wire = async_step_pwm = _async_step_connection

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask before using a bus or a line that the host itself may depend on."""
        if user_input and user_input["confirm"]:
            return await self._async_connect()
        return show_form(
            self,
            "confirm",
            {vol.Required("confirm", default=False): selector.BooleanSelector()},
            error=None if user_input is None else InputError("not_confirmed"),
            last_step=self._entry is not None,
            placeholders={"chip": self._model.chip.name, "risks": self._risks},
        )

    async def _async_connect(self) -> ConfigFlowResult:
        """Check that the chip answers. Then ask for its lights, or update its entry."""
        entry = self._entry
        identity = unopened_connection(self.hass, self._data).identity
        existing = await self.async_set_unique_id(identity, raise_on_progress=False)
        if existing is not entry:
            self._abort_if_unique_id_configured()
        # A chip that keeps its I2C address has answered there before. A chip that keeps
        # its GPIO line may have been given a second line, which must be tried.
        is_known_to_work = existing is not None and (
            bool(self._model.chip.addresses) or existing.data == self._data
        )
        try:
            if not is_known_to_work:
                await async_check_chip_answers(self.hass, self._data, entry)
        except DriverError as error:
            return await self._async_show_connection(error)
        if entry is None:
            return await self.async_step_lights()
        return self._update_entry(entry, identity)

    def _update_entry(self, entry: ConfigEntry, identity: str) -> ConfigFlowResult:
        """Store the new connection.

        This must not await. The running chip would then apply the rescaled limits to
        its old channel current, and change the lights' brightness until the reload.
        """
        chip = unopened_connection(self.hass, entry.data).chip
        async_rescale_limits(self.hass, entry, chip, self._data)
        was_renamed = entry.title != self._default_title(entry.data)
        changes: dict[str, Any] = {
            "unique_id": identity,
            "data": self._data,
            "options": options_for_new_board(entry, self._data),
            "title": entry.title if was_renamed else self._default_title(self._data),
        }
        if entry.state is ConfigEntryState.LOADED:
            # A loaded entry notices the change, and reloads itself.
            return self.async_update_and_abort(entry, **changes)
        return self.async_update_reload_and_abort(entry, **changes)

    def _default_title(self, data: Data) -> str:
        return f"{self._model.chip.name} ({unopened_connection(self.hass, data).label})"

    async def async_step_lights(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a name and the first lights, and create the entry."""
        form = FirstLightsForm(self, self._data)
        if user_input is None:
            return await form.async_show()
        links = await async_next_step_links(self.hass)
        try:
            lights = form.parse(user_input)
        except InputError as error:
            return await form.async_show(user_input, error)
        self._abort_if_unique_id_configured()
        return self.async_create_entry(
            title=lights.name or self._default_title(self._data),
            data=self._data,
            options={CONF_MAX_CURRENT: lights.max_ma},
            subentries=lights.subentries,
            description_placeholders=links,
        )
