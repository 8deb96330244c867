"""Programs that were written against a release's `core/` keep working."""

from pathlib import Path
import subprocess
import sys

import pytest

from tests.stored.core_names import find, parameters
from tests.support.helpers import SOURCE

RELEASES = sorted((Path(__file__).parents[1] / "stored" / "core").glob("*.txt"))


@pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)
def test_every_name_is_where_it_was_and_takes_what_it_took(path):
    for name, *released in map(str.split, path.read_text().splitlines()):
        today = parameters(find(name))
        assert set(released) <= set(today), name
        in_order = [n for n, p in today.items() if p.kind != p.KEYWORD_ONLY]
        kept = [n for n in released if n in in_order]
        assert in_order[: len(kept)] == kept, name
        for added in (today[n] for n in today.keys() - released):
            assert added.default is not added.empty, name


def test_a_copy_of_the_core_offers_them_on_its_own(tmp_path):
    (SOURCE / "core").copy(tmp_path / "core")
    lines = (line for path in RELEASES for line in path.read_text().splitlines())
    modules = sorted({line.partition(":")[0] for line in lines})
    program = f"import {', '.join(modules)}"
    subprocess.run([sys.executable, "-E", "-c", program], cwd=tmp_path, check=True)


def test_an_override_of_a_renamed_method_still_runs(clock):
    class OwnDriver(find("core.driver:Driver")):
        doubts = 0

        def doubt(self):
            self.doubts += 1
            super().doubt()

    data = {"chip": "ktd2026", "interface": "i2c", "bus": "simulated", "address": 0x30}
    bench = find("core.connection:Bench")(clock)
    driver = OwnDriver(find("core.catalogue:connect")(data, bench=bench).chip, clock)
    driver.mark_dirty()
    assert driver.doubts == 1
