"""The repairs that name a stored light, program or look which cannot be read."""

from collections.abc import Iterable
from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .. import markdown
from ..const import DOMAIN

EFFECTS_SCOPE = "effects"


@dataclass(frozen=True, slots=True)
class Damage:
    """A subentry that is skipped. It stays stored, so that nothing is lost."""

    entry: ConfigEntry
    subentry: ConfigSubentry
    cause: str


@callback
def async_report_damage(
    hass: HomeAssistant, scope: str, damages: Iterable[Damage]
) -> None:
    """Raise a repair for each damage, and delete the other repairs of the same scope.

    The scope is an entry's ID for its lights, or `EFFECTS_SCOPE` for all programs and
    looks.
    """
    prefix = f"damaged_{scope}_"
    wanted = {prefix + damage.subentry.subentry_id: damage for damage in damages}
    for domain, issue_id in list(ir.async_get(hass).issues):
        if domain == DOMAIN and issue_id.startswith(prefix) and issue_id not in wanted:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
    for issue_id, damage in wanted.items():
        ir.async_create_issue(
            hass,
            DOMAIN,
            issue_id,
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key=f"damaged_{damage.subentry.subentry_type}",
            translation_placeholders={
                # The title is plain text, but the description is Markdown.
                "name": damage.subentry.title,
                "quoted_name": markdown.escaped(damage.subentry.title),
                "chip": markdown.escaped(damage.entry.title),
                "cause": markdown.escaped(damage.cause),
            },
        )
