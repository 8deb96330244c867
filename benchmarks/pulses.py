"""Random commands to the SGM3142 and SGM3743, beside a busy event loop.

The drivers, the GPIO port and the clock are the real ones. Only the ioctl that sets
the pin is replaced: by a harmless one that also keeps the GIL, and notes its time.
After each command, a simulator decodes those times to find the chip's level.

A "hold" is a stretch of time in which the sender keeps the GIL from the event loop.
"""

import argparse
import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager, nullcontext
import ctypes
from dataclasses import dataclass, field
from functools import partial
import os
import random
from statistics import quantiles
import termios
import time
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from custom_components.led_driver.core.chips.dimmer import Dimmer
from custom_components.led_driver.core.chips.sgm3142 import SGM3142
from custom_components.led_driver.core.chips.sgm3743 import SGM3743OneWire
from custom_components.led_driver.core.clock import Clock
from custom_components.led_driver.core.errors import PortError
from custom_components.led_driver.core.ports.pin import gpio, realtime as priority
from custom_components.led_driver.core.simulator.pins import PinSimulator
from custom_components.led_driver.core.simulator.sgm3142 import SimulatedSGM3142
from custom_components.led_driver.core.simulator.sgm3743 import SimulatedSGM3743

from .home import Row

COMMANDS = 2000
RESISTOR_OHM = 63_400
OFF_SHARE = 0.1
CALLBACK_S = 0.02
"""How long each of the event loop's callbacks computes."""
LONG_HOLD_MS = 5


class Hold(NamedTuple):
    """How long the sender kept the GIL."""

    wall_ms: float
    """This includes any time in which the thread was not given a core."""
    cpu_ms: float


@dataclass
class Report:
    """What happened to one chip's commands."""

    chip: str
    commands: int
    wrong: int = 0
    """Commands that returned with the chip at another level, or an undefined one."""
    raised: int = 0
    right_at_once: int = 0
    """Commands whose first pulse train set the level."""
    holds: list[Hold] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        """Yield the report's rows. Only the first has a target.

        The others depend on how often the machine interrupts the sender.
        """
        yield Row(
            f"{self.chip}: {self.commands:,} random commands",
            "no wrong level, no error",
            f"{self.wrong} wrong levels, {self.raised} errors",
            self.wrong == self.raised == 0,
        )
        share = self.right_at_once / self.commands
        yield Row("Correct at the first try", "", f"{100 * share:.1f} %")
        walls_ms = [hold.wall_ms for hold in self.holds]
        usual_ms = quantiles(walls_ms, n=100, method="inclusive")[-1]
        long_holds = sum(wall_ms > LONG_HOLD_MS for wall_ms in walls_ms)
        most_cpu_ms = max(hold.cpu_ms for hold in self.holds)
        yield Row(
            "Holds of the GIL",
            "",
            f"99 % within {usual_ms:.1f} ms, {long_holds} over {LONG_HOLD_MS} ms; "
            f"at most {max(walls_ms):.1f} ms, and {most_cpu_ms:.1f} ms of CPU",
        )


class HoldClock(Clock):
    """The real clock, which also times the sender's holds."""

    def __init__(self) -> None:
        self.holds: list[Hold] = []
        self.begin_hold()

    def begin_hold(self) -> None:
        """Note that the sender has got the GIL."""
        self._began, self._cpu_before_s = self.now(), self.cpu()

    def end_hold(self) -> None:
        """Note that the sender gives up the GIL."""
        wall_s, cpu_s = self.now() - self._began, self.cpu() - self._cpu_before_s
        self.holds.append(Hold(1000 * wall_s, 1000 * cpu_s))

    def call_without_gil(self, call: Callable[..., object], *arguments: object) -> None:
        """Make a call that gives up the GIL until it returns."""
        self.end_hold()
        call(*arguments)
        self.begin_hold()

    def sleep(self, seconds: float) -> None:
        """Give up the GIL for a while."""
        self.call_without_gil(super().sleep, seconds)


@contextmanager
def _recording_line(
    clock: HoldClock, edges: list[tuple[bool, float]]
) -> Iterator[gpio.GpioLine]:
    """Yield a real port that adds each level and its time to `edges`.

    So that an edge still costs a system call, it asks an empty pipe how full it is.
    """
    pipe = os.pipe()
    real_ioctl = gpio.ioctl
    count = (ctypes.c_int * 1)()

    def ioctl(fd: int, request: object, values: ctypes.Array[ctypes.c_uint64]) -> int:
        result: int = real_ioctl(fd, termios.FIONREAD, count)
        edges.append((values[0] == 1, time.monotonic()))
        return result

    request = SimpleNamespace(fd=pipe[0], release=lambda: None)
    leave_realtime = partial(clock.call_without_gil, priority.schedule_releasing_gil)
    try:
        with (
            patch.object(priority, "schedule_releasing_gil", leave_realtime),
            patch.multiple(gpio, ioctl=ioctl, CLOCK=clock),
            patch.object(gpio.GpioLine, "_find_free"),
            patch("gpiod.request_lines", return_value=request),
        ):
            yield gpio.GpioLine("stand-in", 0)
    finally:
        for fd in pipe:
            os.close(fd)


def _random_codes(highest: int, count: int) -> Iterator[int]:
    """Yield codes that each differ from the last. Code 0 turns the chip off."""
    rng = random.Random(0)
    code = 0
    for _ in range(count):
        last = code
        while code == last:
            code = 0 if rng.random() < OFF_SHARE else rng.randint(1, highest)
        yield code


def _trains_sent(chip: Dimmer) -> int:
    """Return how many pulse trains a chip's driver has sent."""
    counters = chip.diagnostics()["counters"]
    assert isinstance(counters, dict)
    return int(counters["transfers"])


def _measure_chip(
    make_chip: Callable[[gpio.GpioLine], Dimmer],
    simulator: PinSimulator,
    shown_code: Callable[[], int | None],
    commands: int,
) -> Report:
    """Send random codes, and check the simulator's level after each."""
    clock = HoldClock()
    edges: list[tuple[bool, float]] = []
    with _recording_line(clock, edges) as line:
        chip = make_chip(line)
        chip.reset()
        clock.holds.clear()
        report = Report(chip.name, commands, holds=clock.holds)
        for code in _random_codes(chip.registers[0].maximum, commands):
            trains_before = _trains_sent(chip)
            time.sleep(0.001)  # A worker sleeps until a command comes.
            clock.begin_hold()
            try:
                chip.write(0, [code], force=False)
                raised = False
            except PortError:
                raised = True
            clock.end_hold()
            for level, at in edges:
                simulator.set_en(level, at)
            edges.clear()
            if raised:
                report.raised += 1
            elif shown_code() != code:
                report.wrong += 1
            elif _trains_sent(chip) == trains_before + 1:
                report.right_at_once += 1
    return report


def _measure_both(commands: int) -> list[Report]:
    """Measure one chip after the other."""
    sgm3142 = SimulatedSGM3142(Clock())
    sgm3743 = SimulatedSGM3743(Clock(), RESISTOR_OHM, tied_high="PWM")
    return [
        _measure_chip(SGM3142, sgm3142, lambda: sgm3142.level, commands),
        _measure_chip(
            lambda line: SGM3743OneWire(line, RESISTOR_OHM),
            sgm3743,
            lambda: sgm3743.code,
            commands,
        ),
    ]


async def _beside_busy_loop(commands: int) -> list[Report]:
    """Keep the event loop computing for as long as the sender's thread runs."""
    sender = asyncio.create_task(asyncio.to_thread(_measure_both, commands))
    while not sender.done():
        until = time.monotonic() + CALLBACK_S
        while time.monotonic() < until:
            pass
        await asyncio.sleep(0)
    return sender.result()


def _realtime_granted() -> bool:
    """Return whether this host lets the sender raise its priority."""
    with priority.realtime():
        return os.sched_getscheduler(0) == os.SCHED_FIFO


async def measure(
    commands: int = COMMANDS, *, realtime: bool = True
) -> AsyncIterator[Row]:
    """Send commands to both chips. Without `realtime`, the priority stays normal."""
    has_priority = realtime and _realtime_granted()
    yield Row("Real-time priority for the sender", "", "yes" if has_priority else "no")
    with patch.object(gpio, "realtime", priority.realtime if realtime else nullcontext):
        reports = await _beside_busy_loop(commands)
    for report in reports:
        for row in report.rows():
            yield row


async def main() -> int:
    """Run this part with options. Return 1 after a wrong level or an error."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, default=COMMANDS, help="per chip")
    parser.add_argument(
        "--no-realtime", action="store_true", help="as without CAP_SYS_NICE"
    )
    arguments = parser.parse_args()
    realtime = not arguments.no_realtime
    rows = [row async for row in measure(arguments.commands, realtime=realtime)]
    for row in rows:
        print(row.as_markdown())
    return 1 if any(row.met is False for row in rows) else 0


if __name__ == "__main__":
    raise SystemExit(asyncio.run(main()))
