"""Check that no CPU figure is worse than an earlier release's by more than its noise.

Times cannot be compared between machines, or even between two minutes on a shared
one. So the release is taken from git's history and measured again. Two processes,
one for each source, take turns at the same short measurement (see probe.py).

A process can be a little faster or slower than the next for as long as it lives,
because its memory is laid out differently. Each repeat therefore starts a new pair.
"""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
import io
import json
from pathlib import Path
import shutil
from statistics import median, quantiles
import subprocess
import sys
import tarfile
from tempfile import TemporaryDirectory
from typing import NamedTuple

from .home import Row

RELEASE = "0.2.0"
RELEASE_COMMIT = "711b1db"
ROOT = Path(__file__).parents[1]
SHARED_FILES = "__init__.py", "probe.py", "wire.py", "workloads.py"
"""These replace the release's own, so that both sources get the same work and bus."""
REPEATS = 4
"""How many pairs of processes measure each figure."""
TURNS = 4
"""How often each process measures it. This is even, so that both go first as often."""


class Figure(NamedTuple):
    """Something that a probe measures."""

    row: str
    effect: str
    """Which effect it is, in a row that stands for many. Otherwise it is empty."""


@dataclass(frozen=True)
class Comparison:
    """How a figure of the present source compares with the release's."""

    ratios: list[float]
    """The present time divided by the release's, for each turn."""

    @property
    def change(self) -> float:
        """Return how much slower the present source is: 0.1 means 10 %."""
        return median(self.ratios) - 1

    @property
    def noise(self) -> float:
        """Return the width of the range that holds the middle half of the ratios."""
        lower_quartile, _, upper_quartile = quantiles(self.ratios)
        return upper_quartile - lower_quartile

    @property
    def is_worse(self) -> bool:
        """Return whether the figure has risen by more than its noise."""
        return self.change > self.noise

    def __str__(self) -> str:
        return f"{100 * self.change:+z.0f} % (noise {100 * self.noise:.0f} %)"


class Probe:
    """A process that measures the source in one folder."""

    def __init__(self, process: subprocess.Popen[str], folder: Path) -> None:
        self._process = process
        self._folder = folder

    def read_figures(self) -> list[Figure]:
        """Wait until the probe has started, and return the figures that it offers."""
        return [Figure(*figure) for figure in json.loads(self._read_line())]

    def measure(self, figure: Figure) -> float:
        """Measure a figure once."""
        print(json.dumps(figure), file=self._process.stdin, flush=True)
        return float(self._read_line())

    def _read_line(self) -> str:
        assert self._process.stdout
        if line := self._process.stdout.readline():
            return line
        raise RuntimeError(f"The probe in {self._folder} ended with the error above")


@contextmanager
def _probe(folder: Path) -> Iterator[Probe]:
    """Start a probe. It ends when its input is closed, on leaving the block."""
    with subprocess.Popen(
        [sys.executable, "-u", "-m", "benchmarks.probe"],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield Probe(process, folder)


@contextmanager
def _release_source() -> Iterator[Path]:
    """Unpack the release into a temporary folder."""
    folders = "benchmarks", "custom_components", "tests"
    archive = subprocess.run(
        ["git", "archive", RELEASE_COMMIT, *folders],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        check=False,
    )
    if archive.returncode:
        raise SystemExit(
            f"The regression check needs commit {RELEASE_COMMIT}. Run it in a git "
            "clone that has the whole history: git fetch --unshallow"
        )
    with TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for name in SHARED_FILES:
            shutil.copy(ROOT / "benchmarks" / name, Path(folder, "benchmarks"))
        yield Path(folder)


def _take_turns(release: Probe, present: Probe, figure: Figure) -> Iterator[float]:
    """Measure a figure in both probes in turns, and yield the ratio of each turn."""
    for turn in range(TURNS):
        order = (present, release) if turn % 2 else (release, present)
        times = {probe: probe.measure(figure) for probe in order}
        yield times[present] / times[release]


def _compare(
    release_folder: Path, only: Collection[Figure] = ()
) -> dict[Figure, Comparison]:
    """Compare all the figures that the release has, or `only` some of them."""
    ratios: dict[Figure, list[float]] = defaultdict(list)
    for _ in range(REPEATS):
        with _probe(release_folder) as release, _probe(ROOT) as present:
            figures = release.read_figures()
            present.read_figures()
            for figure in only or figures:
                ratios[figure] += _take_turns(release, present, figure)
    return {figure: Comparison(ratios[figure]) for figure in ratios}


def _compare_and_confirm() -> dict[Figure, Comparison]:
    """Compare all figures, and compare those that seem worse a second time.

    Among dozens of figures, one often seems worse by chance. It rarely does so twice.
    """
    with _release_source() as folder:
        comparisons = _compare(folder)
        if suspects := [f for f, found in comparisons.items() if found.is_worse]:
            comparisons |= _compare(folder, only=suspects)
    return comparisons


def _describe_effects(effects: dict[str, Comparison]) -> str:
    """Give the median change, and name the effects that are worse, or the nearest."""
    named = [name for name, found in effects.items() if found.is_worse]
    if not named:
        named = [max(effects, key=lambda e: effects[e].change - effects[e].noise)]
    typical = median(found.change for found in effects.values())
    details = ", ".join(f"`{name}` {effects[name]}" for name in named)
    return f"median of {len(effects)}: {100 * typical:+z.0f} %; worst: {details}"


async def measure() -> AsyncIterator[Row]:
    """Compare the CPU figures with the release's."""
    rows: dict[str, dict[str, Comparison]] = defaultdict(dict)
    for figure, comparison in (await asyncio.to_thread(_compare_and_confirm)).items():
        rows[figure.row][figure.effect] = comparison
    for row, found in rows.items():
        result = str(found[""]) if "" in found else _describe_effects(found)
        is_worse = any(comparison.is_worse for comparison in found.values())
        yield Row(row, "no rise beyond the noise", result, not is_worse)
