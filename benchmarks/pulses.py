"""Random commands to the SGM3142 and SGM3743 beside a busy event loop.

The drivers, the GPIO port and the clock are the real ones. Only the kernel's side of
an edge is replaced, by another ioctl that keeps the GIL and a timestamp of its own.
The simulators decode those timestamps after each command, and judge the result.
"""

import argparse
import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
import ctypes
from dataclasses import dataclass
from functools import partial
import os
import random
import termios
import time
from types import SimpleNamespace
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

RESISTOR_OHM = 63_400
OFF_SHARE = 0.1
CALLBACK_S = 0.02
"""How long the event loop computes without letting go of the GIL."""
HOLD_TARGET_MS = 5


@dataclass(frozen=True, slots=True)
class Report:
    """How one chip fared."""

    chip: str
    commands: int
    wrong: int
    """Commands that returned with the chip at another level, or an undefined one."""
    raised: int
    first_train: float
    """The share of commands that needed no repair."""
    first_train_target: float
    hold_p99_ms: float
    hold_max_ms: float
    """The longest from getting the GIL to giving it up, preemption included."""
    hold_max_cpu_ms: float
    holds_over_target: int
    load: float

    @property
    def passed(self) -> bool:
        """Return whether every target was met."""
        return (
            not (self.wrong or self.raised or self.holds_over_target)
            and self.first_train >= self.first_train_target
        )

    def __str__(self) -> str:
        return (
            f"{self.chip}: {self.commands} commands, {self.wrong} wrong, "
            f"{self.raised} raised, {self.first_train:.2%} right on the first train "
            f"(target {self.first_train_target:.0%})\n"
            f"  GIL held: 99 % under {self.hold_p99_ms:.2f} ms, longest "
            f"{self.hold_max_ms:.2f} ms ({self.hold_max_cpu_ms:.2f} ms of CPU), "
            f"{self.holds_over_target} over {HOLD_TARGET_MS} ms; load {self.load:.1f}"
        )


class HoldClock(Clock):
    """The real clock, which also times the sender's stretches with the GIL."""

    def __init__(self) -> None:
        self.holds_ms: list[tuple[float, float]] = []
        self.begin()

    def begin(self) -> None:
        """Start a stretch."""
        self._wall, self._cpu = self.now(), self.cpu()

    def end(self) -> None:
        """Note a stretch's wall time and processor time."""
        wall, cpu = self.now() - self._wall, self.cpu() - self._cpu
        self.holds_ms.append((wall * 1e3, cpu * 1e3))

    def releasing(self, call: Callable[..., object], *arguments: object) -> None:
        """Make a call that gives up the GIL."""
        self.end()
        call(*arguments)
        self.begin()

    def sleep(self, seconds: float) -> None:
        """Give up the GIL for a while."""
        self.releasing(super().sleep, seconds)


@contextmanager
def stand_in(
    clock: HoldClock, edges: list[tuple[bool, float]]
) -> Iterator[gpio.GpioLine]:
    """Yield a real port whose edges ask a pipe how full it is, and are written down."""
    pipe = os.pipe()
    real_ioctl = gpio.ioctl
    count = (ctypes.c_int * 1)()

    def ioctl(fd: int, request: object, values: ctypes.Array[ctypes.c_uint64]) -> int:
        result: int = real_ioctl(fd, termios.FIONREAD, count)
        edges.append((values[0] == 1, time.monotonic()))
        return result

    request = SimpleNamespace(fd=pipe[0], release=lambda: None)
    step_down = partial(clock.releasing, priority.schedule_releasing_gil)
    try:
        with (
            patch.object(priority, "schedule_releasing_gil", step_down),
            patch.multiple(gpio, ioctl=ioctl, CLOCK=clock),
            patch.object(gpio.GpioLine, "_find_free"),
            patch("gpiod.request_lines", return_value=request),
        ):
            yield gpio.GpioLine("stand-in", 0)
    finally:
        for fd in pipe:
            os.close(fd)


def measure(
    build: Callable[[gpio.GpioLine], Dimmer],
    simulator: PinSimulator,
    shown: Callable[[], int | None],
    target: float,
    commands: int,
) -> Report:
    """Send random codes, each different from the last, and judge every one."""
    rng = random.Random(0)
    clock = HoldClock()
    edges: list[tuple[bool, float]] = []
    wrong = raised = first = code = 0
    with stand_in(clock, edges) as line:
        chip = build(line)
        chip.reset()
        clock.holds_ms.clear()
        top = chip.registers[0].maximum
        for _ in range(commands):
            last = code
            while code == last:
                code = 0 if rng.random() < OFF_SHARE else rng.randint(1, top)
            before = _trains(chip)
            time.sleep(0.001)  # A worker sleeps until a command comes.
            clock.begin()
            try:
                chip.write(0, [code], force=False)
                failed = False
            except PortError:
                failed = True
            clock.end()
            for level, at in edges:
                simulator.set_en(level, at)
            edges.clear()
            right = not failed and shown() == code
            raised += failed
            wrong += not (failed or right)
            first += right and _trains(chip) == before + 1
    walls = sorted(wall for wall, _ in clock.holds_ms)
    return Report(
        chip=chip.name,
        commands=commands,
        wrong=wrong,
        raised=raised,
        first_train=first / commands,
        first_train_target=target,
        hold_p99_ms=walls[len(walls) * 99 // 100],
        hold_max_ms=walls[-1],
        hold_max_cpu_ms=max(cpu for _, cpu in clock.holds_ms),
        holds_over_target=sum(wall > HOLD_TARGET_MS for wall in walls),
        load=os.getloadavg()[0],
    )


def _trains(chip: Dimmer) -> int:
    """Return how many trains a chip has sent."""
    counters = chip.diagnostics()["counters"]
    assert isinstance(counters, dict)
    return int(counters["transfers"])


def _measure_both(commands: int) -> list[Report]:
    """Measure one chip after the other."""
    small = SimulatedSGM3142(Clock())
    large = SimulatedSGM3743(Clock(), RESISTOR_OHM, tied_high="PWM")
    return [
        measure(SGM3142, small, lambda: small.level, 0.99, commands),
        measure(
            lambda line: SGM3743OneWire(line, RESISTOR_OHM),
            large,
            lambda: large.code,
            0.9,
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


def run(commands: int = 10_000, *, realtime: bool = True) -> list[Report]:
    """Return a report for each chip. Call it where no event loop is running."""
    with patch.object(gpio, "realtime", priority.realtime if realtime else nullcontext):
        return asyncio.run(_beside_busy_loop(commands))


def _realtime_granted() -> bool:
    """Return whether this host lets the sender raise its priority."""
    with priority.realtime():
        return os.sched_getscheduler(0) == os.SCHED_FIFO


def main() -> int:
    """Print the reports, and return 1 if a target was missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commands", type=int, default=10_000, help="per chip")
    parser.add_argument(
        "--no-realtime", action="store_true", help="as without CAP_SYS_NICE"
    )
    arguments = parser.parse_args()
    realtime = not arguments.no_realtime and _realtime_granted()
    print("Real-time priority:", "yes" if realtime else "no")
    reports = run(arguments.commands, realtime=realtime)
    print(*reports, sep="\n")
    return int(not all(report.passed for report in reports))


if __name__ == "__main__":
    raise SystemExit(main())
