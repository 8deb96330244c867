"""Names that the forms make up, which no two chips or lights have in common."""

from collections.abc import Iterable, Iterator
from itertools import chain, count

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_CHIP, DOMAIN, MAX_NAME_LENGTH, SUBENTRY_LIGHT
from ..core import parse
from ..core.connections.catalogue import MODELS
from ..storage.library import load_library
from .connection.board import preview
from .form import Data
from .lights.options import is_finished_led

MAX_STEM_LENGTH = MAX_NAME_LENGTH - 16
"""It leaves room for what a light adds to its chip's name."""


def _numbered(name: str, first: int | None = None) -> Iterator[str]:
    """Yield "Desk", "Desk 2", "Desk 3" and so on, or count from a first number."""
    if first is None:
        yield name
    yield from (f"{name} {number}" for number in count(first or 2))


def _first_free(names: Iterable[str], taken: Iterable[str]) -> str:
    slugs = set(map(parse.slug, taken))
    return next(name for name in names if parse.slug(name) not in slugs)


def _light_names(entry: ConfigEntry) -> list[str]:
    return [light.title for light in entry.get_subentries_of_type(SUBENTRY_LIGHT)]


def _uses(entry: ConfigEntry, stem: str) -> bool:
    """Return whether a chip is called by a name, or has a light named after it."""
    stem = parse.slug(stem)
    # "Desk 2 light" is not named after "Desk".
    return parse.slug(entry.title) == stem or any(
        name.startswith(f"{stem}_") and not name[len(stem) + 1 :][:1].isdigit()
        for name in map(parse.slug, _light_names(entry))
    )


def free_stem(hass: HomeAssistant, name: str, own: ConfigEntry | None = None) -> str:
    """Return a name for a chip's lights to begin with, numbered if another has it."""
    others = [e for e in hass.config_entries.async_entries(DOMAIN) if e is not own]
    return next(
        stem for stem in _numbered(name) if not any(_uses(e, stem) for e in others)
    )


def usual_name(hass: HomeAssistant, data: Data) -> str:
    """Return the name of a chip that the user has given none."""
    connection = preview(hass, data)
    if is_finished_led(chip := connection.chip):
        return f"{chip.name} {connection.label}"[:MAX_STEM_LENGTH].strip()
    return chip.name


def stem_of(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return what the name of a chip's next light begins with."""
    chip_name = MODELS[entry.data[CONF_CHIP]].chip.name
    unnamed = entry.title.startswith(f"{chip_name} (")
    name = usual_name(hass, entry.data) if unnamed else entry.title
    return free_stem(hass, name[:MAX_STEM_LENGTH].strip(), entry)


def free_light_name(
    hass: HomeAssistant, name: str, number: int | None, besides: list[str]
) -> str:
    """Return a name that no light has, counted on from a number if it has one."""
    entries = hass.config_entries.async_entries(DOMAIN)
    taken = chain(besides, *map(_light_names, entries))
    return _first_free(_numbered(name, number), taken)


def free_effect_name(hass: HomeAssistant, noun: str) -> str:
    """Return the first name such as "Program 1" that no chip has saved."""
    taken = (saved.name for saved in load_library(hass).values())
    return _first_free(_numbered(noun, 1), taken)
