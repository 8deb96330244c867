"""Suggests names for chips, lights and effects that are not in use yet."""

from collections.abc import Iterable, Iterator
from itertools import count

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import (
    DOMAIN,
    MAX_NAME_LENGTH,
    SUBENTRY_LIGHT,
    SUBENTRY_LOOK,
    SUBENTRY_PROGRAM,
)
from ..core import parse
from .chip import chip_class, is_ready_made_led, unopened_connection
from .fields import Data

MAX_PREFIX_LENGTH = MAX_NAME_LENGTH - 16
"""A prefix, such as "Desk", must leave room for an ending such as " light 12"."""


def _numbered(name: str, first: int | None = None) -> Iterator[str]:
    """Yield "Desk", "Desk 2", "Desk 3" and so on, or count from a first number."""
    if first is None:
        yield name
    yield from (f"{name} {number}" for number in count(first or 2))


def _first_free(names: Iterable[str], taken: Iterable[str]) -> str:
    slugs = set(map(parse.slug, taken))
    return next(name for name in names if parse.slug(name) not in slugs)


def _titles(entries: Iterable[ConfigEntry], *subentry_types: str) -> list[str]:
    """Return the names of some subentries. A damaged one keeps its name, and counts."""
    return [
        subentry.title
        for entry in entries
        for subentry in entry.subentries.values()
        if subentry.subentry_type in subentry_types
    ]


def _uses_prefix(entry: ConfigEntry, prefix: str) -> bool:
    """Return whether a chip has this name, or has a light that is named after it."""
    slug = parse.slug(prefix)
    if parse.slug(entry.title) == slug:
        return True
    for name in map(parse.slug, _titles([entry], SUBENTRY_LIGHT)):
        ending = name.removeprefix(f"{slug}_")
        # "Desk 2 light" is named after "Desk 2", and not after "Desk".
        if ending != name and not ending[:1].isdigit():
            return True
    return False


def free_prefix(hass: HomeAssistant, name: str, own: ConfigEntry | None = None) -> str:
    """Return the prefix of a chip's lights. It gets a number if another chip has it."""
    others = [e for e in hass.config_entries.async_entries(DOMAIN) if e is not own]
    return next(
        prefix
        for prefix in _numbered(name)
        if not any(_uses_prefix(entry, prefix) for entry in others)
    )


def default_chip_name(hass: HomeAssistant, data: Data) -> str:
    """Return the name of a chip that the user has not named."""
    connection = unopened_connection(hass, data)
    if is_ready_made_led(chip := connection.chip):
        return f"{chip.name} {connection.label}"[:MAX_PREFIX_LENGTH].strip()
    return chip.name


def prefix_of(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return what the name of a chip's next light begins with."""
    is_unnamed = entry.title.startswith(f"{chip_class(entry.data).name} (")
    name = default_chip_name(hass, entry.data) if is_unnamed else entry.title
    return free_prefix(hass, name[:MAX_PREFIX_LENGTH].strip(), entry)


def free_light_name(
    hass: HomeAssistant, name: str, number: int | None, also_taken: Iterable[str] = ()
) -> str:
    """Return a name that no light has. With a number, the counting starts there."""
    taken = _titles(hass.config_entries.async_entries(DOMAIN), SUBENTRY_LIGHT)
    return _first_free(_numbered(name, number), [*taken, *also_taken])


def free_effect_name(hass: HomeAssistant, noun: str) -> str:
    """Return the first name such as "Program 1" that no chip has saved."""
    entries = hass.config_entries.async_entries(DOMAIN)
    taken = _titles(entries, SUBENTRY_PROGRAM, SUBENTRY_LOOK)
    return _first_free(_numbered(noun, 1), taken)
