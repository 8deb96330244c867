"""Run the benchmarks, and print their results as a Markdown table."""

import argparse
import asyncio
from collections.abc import AsyncIterator, Callable
import logging
import os
import platform
from typing import NamedTuple

from homeassistant.const import __version__

from . import (
    adafruit,
    commands,
    effects,
    frames,
    node,
    pulses,
    regression,
    rest,
    scale,
    traffic,
)
from .home import Row


class Part(NamedTuple):
    """A group of rows in the table, which can be run by itself."""

    heading: str
    measure: Callable[[], AsyncIterator[Row]]


PARTS = {
    "frames": Part("Frames", frames.measure),
    "effects": Part("Effects", effects.measure),
    "commands": Part("Commands", commands.measure),
    "adafruit": Part("Against Adafruit's PCA9685 driver", adafruit.measure),
    "traffic": Part("Traffic", traffic.measure),
    "rest": Part("At rest", rest.measure),
    "scale": Part("40 chips on 10 buses", scale.measure),
    "node": Part("ESPHome nodes", node.measure),
    "pulses": Part("Pulses", pulses.measure),
    "regression": Part(f"Against release {regression.RELEASE}", regression.measure),
}


async def _report(part: Part) -> bool:
    """Print a part's rows as they come, and return whether it met its targets."""
    print(f"| **{part.heading}** | | | |", flush=True)
    all_met = True
    async for row in part.measure():
        print(row.as_markdown(), flush=True)
        if row.met is False:
            all_met = False
    return all_met


def main() -> int:
    """Run the chosen parts, and return 1 if a target was missed."""
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", choices=PARTS)
    chosen = parser.parse_args().parts or PARTS
    logging.basicConfig(level=logging.ERROR)
    print(
        f"Measured with Python {platform.python_version()} and Home Assistant "
        f"{__version__} on {os.cpu_count()} {platform.machine()} cores, with a load "
        f"average of {os.getloadavg()[0]:.1f} at the start.\n"
    )
    print("| Measure | Target | Result | |\n| --- | --- | --- | --- |")
    parts_met = [asyncio.run(_report(PARTS[name])) for name in chosen]
    return 0 if all(parts_met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
