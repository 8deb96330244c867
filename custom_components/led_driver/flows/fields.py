"""Fields, words and errors that the forms share."""

from collections.abc import Iterable, Mapping
from typing import Any, override

import voluptuous as vol

from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowHandler, FlowResult
from homeassistant.helpers import selector
from homeassistant.helpers.translation import async_get_translations
from homeassistant.loader import async_get_integration

from ..const import DOMAIN
from ..core.connections.connection import SIMULATED
from ..core.errors import DriverError
from .form import Data, Note

SIMULATED_OPTION = {SIMULATED: "Simulated (no hardware)"}


def unanswered(field: str) -> vol.Marker:
    """Return a required choice that starts empty, and not at its first option."""
    return vol.Required(field, description={"suggested_value": ""})


def dropdown(translation_key: str, options: Iterable[str]) -> selector.SelectSelector:
    """Return a choice among translated options."""
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=list(options),
            translation_key=translation_key,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
    )


def typeable(labels: Mapping[str, str]) -> selector.SelectSelector:
    """Return a choice that also takes whatever is typed."""
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(value=value, label=label)
                for value, label in labels.items()
            ],
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
    )


def box(unit: str | None = None) -> selector.NumberSelector:
    """Return a number's box. Its range is checked later, with a translated error."""
    config = selector.NumberSelectorConfig(
        mode=selector.NumberSelectorMode.BOX, step="any"
    )
    if unit:
        config["unit_of_measurement"] = unit
    return selector.NumberSelector(config)


async def async_word(
    hass: HomeAssistant, notes: Iterable[Note], between: str = "\n\n"
) -> str:
    """Return the text of those notes that have one."""
    texts = await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
    home = str((await async_get_integration(hass, DOMAIN)).documentation)
    packages = f"{home.replace('https://github.com/', 'github://')}/esphome"
    return between.join(
        _folded(text.format(packages=packages, **note.placeholders))
        for note in notes
        if (text := texts.get(f"component.{DOMAIN}.common.{note.key}"))
    )


def _folded(text: str) -> str:
    """Fold a long note under its first paragraph, so that the fields stay in view."""
    heading, _, rest = text.partition("\n\n")
    if not rest:
        return text
    return f"<details><summary>{heading}</summary>\n\n{rest}\n\n</details>"


class _WiderSchema(vol.Schema):
    """Shows some fields, and also takes others that a script may send beside them."""

    def __init__(self, shown: vol.Schema, unshown: Mapping[str, Any]) -> None:
        super().__init__(shown.schema)
        self._taken = shown.extend({vol.Optional(k): unshown[k] for k in unshown})

    @override
    def __call__(self, data: Any, **options: Any) -> Any:
        return self._taken(data, **options)


def show_form[R: FlowResult[Any, Any]](
    flow: FlowHandler[Any, R, Any],
    step_id: str,
    fields: Mapping[Any, Any],
    typed: Data | None = None,
    error: DriverError | None = None,
    *,
    last_step: bool = True,
    placeholders: Mapping[str, str] | None = None,
    unshown: Mapping[str, Any] | None = None,
) -> R:
    """Show a form, with an error on the field concerned or else above them all."""
    errors = {}
    if error:
        field = field_of(error)
        errors[field if field in map(str, fields) else "base"] = error.key
    schema = flow.add_suggested_values_to_schema(vol.Schema(fields), typed)
    return flow.async_show_form(
        step_id=step_id,
        data_schema=_WiderSchema(schema, unshown) if unshown else schema,
        errors=errors,
        description_placeholders={
            **(error.placeholders if error else {}),
            **(placeholders or {}),
        },
        last_step=last_step,
    )


def field_of(error: DriverError) -> str:
    """Return the field that an error is about: `steps` for `steps[2].hold`."""
    return error.placeholders.get("field", "").partition("[")[0]
