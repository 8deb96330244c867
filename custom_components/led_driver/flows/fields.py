"""The kinds of field that the forms share, and the function that shows a form."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, override

import voluptuous as vol

from homeassistant.data_entry_flow import FlowHandler, FlowResult, section
from homeassistant.helpers import selector

from ..core.errors import DriverError

type Data = Mapping[str, Any]
"""What an entry stores, or what the user typed into a form."""
type Fields = dict[Any, Any]
"""The selector of each of a form's fields, by the field's voluptuous marker."""


def required_choice(field: str) -> vol.Marker:
    """Return the marker of a choice that starts empty, and not at its first option."""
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


def combo_box(labels: Mapping[str, str]) -> selector.SelectSelector:
    """Return a choice that also accepts any text that the user types."""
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


def number_box(unit: str | None = None) -> selector.NumberSelector:
    """Return a box for a number.

    It has no range, because Home Assistant's own error for that is not translated. The
    flow checks the range when it parses the value.
    """
    config = selector.NumberSelectorConfig(
        mode=selector.NumberSelectorMode.BOX, step="any"
    )
    if unit:
        config["unit_of_measurement"] = unit
    return selector.NumberSelector(config)


@dataclass(frozen=True, slots=True)
class Section:
    """A group of fields that the user can open and close."""

    key: str
    fields: Fields
    collapsed: bool = True

    def validate(self, sent: object, shown: Fields) -> dict[str, Any]:
        """Check what was sent for the section. No default is filled in.

        A missing field can mean two things:

        - A browser sends every field that has a value. So the user has emptied the
          missing field, and it becomes None.
        - A script may send only the fields that it wants to change. So the missing
          field stays out of the result, and keeps its stored value.

        A browser always sends the required fields among those that were `shown`. That
        is how the two senders are told apart.
        """
        values: dict[str, Any] = vol.Schema(_all_optional(self.fields))(sent)
        required = [str(key) for key in shown if isinstance(key, vol.Required)]
        is_from_script = any(key not in values for key in required)
        if is_from_script:
            return values
        optional = [str(key) for key in self.fields if isinstance(key, vol.Optional)]
        return dict.fromkeys(optional, None) | values


def _all_optional(fields: Mapping[Any, Any]) -> Fields:
    return {vol.Optional(str(key)): field for key, field in fields.items()}


def flattened(user_input: Data) -> dict[str, Any]:
    """Return a form's answers with those of its sections beside the others."""
    in_sections: dict[str, Any] = {}
    outside = {}
    for key, value in user_input.items():
        if isinstance(value, Mapping):
            in_sections |= value
        else:
            outside[key] = value
    return in_sections | outside


class _WiderSchema(vol.Schema):
    """A schema that accepts more than the form shows, for the sake of scripts."""

    def __init__(self, shown: Fields, also_accepted: Mapping[Any, Any]) -> None:
        super().__init__(shown)
        self._accepted = vol.Schema(shown).extend(_all_optional(also_accepted))

    @override
    def __call__(self, data: Any, **options: Any) -> Any:
        return self._accepted(data, **options)


def show_form[R: FlowResult[Any, Any]](
    flow: FlowHandler[Any, R, Any],
    step_id: str,
    fields: Fields,
    typed: Data | None = None,
    error: DriverError | None = None,
    *,
    sections: Sequence[Section] = (),
    last_step: bool = True,
    placeholders: Mapping[str, str] | None = None,
    also_accepted: Mapping[str, Any] | None = None,
) -> R:
    """Show a form. An error appears on the field that it names, or else at the top.

    The fields start with the values in `typed`, where it has them. `also_accepted` has
    the selectors of fields that a script may send or leave out, whether or not they are
    shown. A script may also send a section's fields outside the section.
    """

    def filled_in(some: Fields) -> Fields:
        return dict(flow.add_suggested_values_to_schema(vol.Schema(some), typed).schema)

    # An error about "steps[2].hold" belongs to the field "steps".
    error_field = error.placeholders.get("field", "").partition("[")[0] if error else ""
    outside, groups, accepted = dict(fields), {}, dict(also_accepted or {})
    for group in sections:
        # The frontend shows no error inside a section, so that field is moved out.
        outside |= {
            k: field for k, field in group.fields.items() if str(k) == error_field
        }
        inside = {
            k: field for k, field in group.fields.items() if str(k) != error_field
        }
        groups[vol.Optional(group.key)] = section(
            vol.Schema(filled_in(inside)), {"collapsed": group.collapsed}
        )
        accepted |= {str(key): field for key, field in inside.items()}
        accepted[group.key] = partial(group.validate, shown=inside)

    errors = {}
    if error:
        is_shown = error_field in map(str, outside)
        errors[error_field if is_shown else "base"] = error.key
    return flow.async_show_form(
        step_id=step_id,
        data_schema=_WiderSchema(filled_in(outside) | groups, accepted),
        errors=errors,
        description_placeholders={
            **(error.placeholders if error else {}),
            **(placeholders or {}),
        },
        last_step=last_step,
    )
