"""Reads a form as the user sees it."""

from custom_components.led_driver.const import DOMAIN
from homeassistant.data_entry_flow import section
from tests.support.helpers import fill


def options(result, field):
    selector = result["data_schema"].schema[field]
    return [o if isinstance(o, str) else o["value"] for o in selector.config["options"]]


def suggested(result):
    schema = result["data_schema"].schema
    return {str(k): (k.description or {}).get("suggested_value") for k in schema}


def defaults(result):
    """Return what the fields outside a section start with."""
    schema = result["data_schema"].schema
    return {str(k): k.default() for k in schema if callable(k.default)}


def fields(result):
    """Return the fields outside a section, and those within."""
    schema = result["data_schema"].schema
    sections = [s for s in schema.values() if isinstance(s, section)]
    assert all(s.options["collapsed"] for s in sections)
    return (
        [str(key) for key in schema if schema[key] not in sections],
        [str(key) for s in sections for key in s.schema.schema],
    )


async def connection_form(hass, chip):
    flow = hass.config_entries.flow
    result = await flow.async_init(DOMAIN, context={"source": "user"})
    return await flow.async_configure(result["flow_id"], {"chip": chip})


async def reconfigure(board, **answers):
    flow = board.hass.config_entries.flow
    context = {"source": "reconfigure", "entry_id": board.entry.entry_id}
    result = await flow.async_init(DOMAIN, context=context)
    if answers:
        result = await fill(flow, result, answers)
    await board.hass.async_block_till_done()
    return result


async def begin(board, subentry_type, subentry_id=None, **first):
    """Open the forms of a subentry, and answer the one that asks for its kind."""
    manager = board.hass.config_entries.subentries
    result = await board.open(subentry_type, subentry_id)
    if "kind" in result["data_schema"].schema:
        result = await manager.async_configure(result["flow_id"], first)
    return result


def titles(board):
    return [subentry.title for subentry in board.entry.subentries.values()]


def as_browser(schema, changes):
    """Return what a browser sends: each field that has a value. None empties one."""
    sent = {}
    for key, field in schema.schema.items():
        if isinstance(field, section):
            sent[str(key)] = as_browser(field.schema, changes)
            continue
        value = (key.description or {}).get("suggested_value")
        if value is None and callable(key.default):
            value = key.default()
        if (value := changes.get(str(key), value)) is not None:
            sent[str(key)] = value
    return sent


async def submit(board, form, **changes):
    """Send a subentry's form as a browser does, with some fields changed."""
    manager = board.hass.config_entries.subentries
    sent = as_browser(form["data_schema"], changes)
    result = await manager.async_configure(form["flow_id"], sent)
    await board.hass.async_block_till_done()
    return result
