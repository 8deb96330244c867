"""Builds the parts of a form's text that depend on the chip or on the host."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from urllib.parse import quote

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations
from homeassistant.loader import async_get_integration

from ..const import DOMAIN

BLUEPRINTS = ("notify_while_state", "sensor_on_strip", "sunrise")
IMPORT_URL = "https://my.home-assistant.io/redirect/blueprint_import/?blueprint_url="


@dataclass(frozen=True, slots=True)
class Note:
    """A text that a form shows only in some cases.

    `key` names it under `common` in the translations. Besides its own placeholders, the
    text may use `{packages}`, which is the address of our ESPHome packages. A text of
    several paragraphs is collapsed under its first, which must not contain Markdown.
    """

    key: str
    placeholders: Mapping[str, str] = field(default_factory=dict)


async def async_render_notes(
    hass: HomeAssistant, notes: Iterable[Note], separator: str = "\n\n"
) -> str:
    """Return the translated texts of some notes. A note without a text is skipped."""
    texts = await async_get_translations(hass, hass.config.language, "common", [DOMAIN])
    repository = await _async_repository_url(hass)
    packages = f"{repository.replace('https://github.com/', 'github://')}/esphome"
    return separator.join(
        _collapsed(text.format(packages=packages, **note.placeholders))
        for note in notes
        if (text := texts.get(f"component.{DOMAIN}.common.{note.key}"))
    )


def _collapsed(text: str) -> str:
    """Hide a long note under its first paragraph, so that the fields stay in view."""
    heading, _, rest = text.partition("\n\n")
    if not rest:
        return text
    return f"<details><summary>{heading}</summary>\n\n{rest}\n\n</details>"


async def async_next_step_links(hass: HomeAssistant) -> dict[str, str]:
    """Return the placeholders of the page that is shown after a chip's set-up."""
    files = f"{await _async_repository_url(hass)}/blob/main"
    links = {"card_manual": f"{files}/docs/card.md"}
    for name in BLUEPRINTS:
        blueprint_url = f"{files}/blueprints/automation/{DOMAIN}/{name}.yaml"
        links[name] = IMPORT_URL + quote(blueprint_url, safe="")
    return links


async def _async_repository_url(hass: HomeAssistant) -> str:
    return str((await async_get_integration(hass, DOMAIN)).documentation)
