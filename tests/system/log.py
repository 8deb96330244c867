"""Reads Home Assistant's log."""

import re

RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d \d\d:)", re.MULTILINE)
LOUD = re.compile(r"\S+ \S+ (WARNING|ERROR|CRITICAL) ")
SAID_OF_EVERY_CUSTOM_INTEGRATION = "has not been tested by Home Assistant"
SAID_ON_A_BUSY_MACHINE = re.compile(
    r"is taking over \d+ seconds|Updating state for .* took [\d.]+ seconds"
    r"|Waiting for integrations to complete setup"
)


def loud_records(log: str) -> list[str]:
    """Return the warnings and errors, with their tracebacks."""
    return [
        record
        for record in RECORD_START.split(log)
        if LOUD.match(record)
        and SAID_OF_EVERY_CUSTOM_INTEGRATION not in record
        and not SAID_ON_A_BUSY_MACHINE.search(record)
    ]


def complaints(log: str) -> list[str]:
    """Return those that name this integration."""
    return [record for record in loud_records(log) if "led_driver" in record]
