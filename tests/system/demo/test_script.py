"""scripts/demo in a terminal: what it prints and logs, and what it starts from."""

from collections.abc import Iterator
from contextlib import contextmanager
import json
from pathlib import Path
import shutil
import subprocess

from scripts.lib.api import Api
from scripts.lib.chips import find_chips
from scripts.lib.configuration import HOST
from scripts.lib.dashboard import DASHBOARD
from scripts.lib.instance import NEWEST_PYTHON, free_port
from scripts.lib.project import DOMAIN, INTEGRATION, ROOT
from tests.system.log import loud_records
from tests.system.repository import Repository
from tests.system.wait import wait_for

DEMO = [ROOT / "scripts/demo"]


@contextmanager
def running(command, state: Path, **options) -> Iterator[tuple[Api, list[str]]]:
    """Run a demo until it welcomes us. Yield its API, and the lines that it printed."""
    port, lines = free_port(), []
    with subprocess.Popen(
        [*command, "--state", state, "--port", str(port)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    ) as demo:
        try:
            while "Ctrl-C" not in (line := demo.stdout.readline()):
                assert line, "".join(lines)
                lines.append(line)
            token = json.loads((state / "login.json").read_text())["token"]
            yield Api(f"http://{HOST}:{port}", token), lines
        finally:
            demo.terminate()
            demo.communicate()
    assert demo.returncode == 0


def chips_and_dashboard(api):
    chips = find_chips(api)
    lights = [light for chip in chips for light in chip.lights]
    wait_for(lambda: {api.state(light)["state"] for light in lights}, {"on"})
    return chips, api.command("lovelace/config", url_path=DASHBOARD)


def test_a_first_start_is_quiet_and_can_be_taken_up_again(tmp_path):
    with running(DEMO, tmp_path) as (api, lines):
        before = chips_and_dashboard(api)
        api.command("get_services")  # It imports whatever the actions' fields name.

    progress = lines[: lines.index("\n")]
    assert [line for line in progress if "still working" not in line] == [
        "==> Starting Home Assistant\n",
        "==> Adding the simulated chips and the dashboard\n",
    ]
    assert loud_records((tmp_path / "output.log").read_text()) == []

    (tmp_path / ".furnished").unlink()  # As after Ctrl-C at the last moment.
    with running(DEMO, tmp_path) as (api, _):
        assert chips_and_dashboard(api) == before


def test_a_state_of_the_first_release_starts_as_it_was(tmp_path):
    old, state = Repository(tmp_path / "old"), tmp_path / "state"
    old.check_out_release("0.1.0")
    (old.folder / ".venv-demo").symlink_to(NEWEST_PYTHON.parents[1])
    # Its own launcher would install the voice pipeline, and stores nothing.
    shutil.copy(ROOT / "scripts/lib/serve.py", old.folder / "scripts/lib")
    old_demo = [NEWEST_PYTHON, "-m", "scripts.lib.demo"]
    with running(old_demo, state, cwd=old.folder) as (api, _):
        before = chips_and_dashboard(api)

    with running(DEMO, state) as (api, _):
        assert chips_and_dashboard(api) == before
    assert (state / "custom_components" / DOMAIN).resolve() == INTEGRATION
    assert loud_records((state / "output.log").read_text()) == []
