"""Fills in Home Assistant's forms, following the fields that each of them shows."""

from collections.abc import Mapping, Sequence
from typing import Any

from .api import Api, ApiError

ENTRY_FLOWS = "/api/config/config_entries/flow"
SUBENTRY_FLOWS = "/api/config/config_entries/subentries/flow"

type Answers = Mapping[str, object]


def fill_in(api: Api, flows: str, handler: object, answers: Answers) -> Any:
    """Go through a flow and return its last step. Unanswered fields stay as shown."""
    step = api.post(flows, {"handler": handler})
    while step["type"] == "form":
        path = f"{flows}/{step['flow_id']}"
        if step["errors"]:
            api.delete(path)
            raise ApiError(f"The form refused {answers}: {step['errors']}")
        step = api.post(path, _filled(step["data_schema"], answers))
    if step["type"] != "create_entry":
        raise ApiError(f"The form refused {answers}: {step.get('reason')}")
    return step


def _filled(fields: Sequence[Mapping[str, Any]], answers: Answers) -> Answers:
    filled: dict[str, object] = {}
    for field in fields:
        name, shown = field["name"], field.get("description") or {}
        if field.get("type") == "expandable":
            filled[name] = _filled(field["schema"], answers)
        elif (value := answers.get(name, shown.get("suggested_value"))) is not None:
            filled[name] = value
    return filled
