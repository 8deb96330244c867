"""Runs the benchmarks and prints their results as a Markdown table."""

import argparse
import asyncio
from collections.abc import AsyncIterator, Callable
import logging
import os
import platform

from homeassistant.const import __version__

from . import commands, effects, frames, node, pulses, rest, traffic
from .home import Row

PARTS: dict[str, Callable[[], AsyncIterator[Row]]] = {
    "traffic": traffic.measure,
    "frames": frames.measure,
    "effects": effects.measure,
    "rest": rest.measure,
    "commands": commands.measure,
    "scale": frames.measure_scale,
    "node": node.measure,
}
VERDICTS = {True: "met", False: "**missed**", None: ""}


async def _report(part: Callable[[], AsyncIterator[Row]]) -> bool:
    """Print a part's rows as they come, and return whether it met its targets."""
    met = True
    async for row in part():
        print("|", " | ".join((*row[:3], VERDICTS[row.met])), "|", flush=True)
        met &= row.met is not False
    return met


def main() -> int:
    """Return 1 if a target was missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=[*PARTS, "pulses"])
    chosen = parser.parse_args().parts or [*PARTS, "pulses"]
    logging.basicConfig(level=logging.ERROR)
    print(
        f"Python {platform.python_version()}, Home Assistant {__version__}, "
        f"{os.cpu_count()} {platform.machine()} cores, load {os.getloadavg()[0]:.1f}"
        "\n\n| Measure | Target | Result | |\n| --- | --- | --- | --- |"
    )
    met = [asyncio.run(_report(PARTS[name])) for name in chosen if name in PARTS]
    if "pulses" in chosen:
        reports = pulses.run()
        print("", *reports, sep="\n")
        met += (report.passed for report in reports)
    return int(not all(met))


if __name__ == "__main__":
    raise SystemExit(main())
