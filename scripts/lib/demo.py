"""Starts the newest Home Assistant with simulated chips, for this computer only."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
import fcntl
from pathlib import Path
import signal
import sys
import threading

from . import demo_home
from .api import ApiError
from .configuration import link_integration
from .instance import Instance, StartError
from .project import ROOT

RESTART_EXIT_CODE = 100
"""Home Assistant exits with this code when a user asks it to restart."""
PROGRESS_INTERVAL_S = 10
SET_UP_MARKER = ".furnished"
"""This file exists once the demo's chips and dashboard are complete.

The state folders of earlier releases have it under this name.
"""

WELCOME = """
The demo is running. Open this address in a browser on this computer, and log in.

  Address:   {hass.url}
  Username:  {hass.account.username}
  Password:  {hass.account.password}

To add a simulated or a real chip, go to Settings > Devices & services > LED Driver.
The demo does not use the internet, so maps and some icons stay blank.
Your changes are saved in {hass.folder}. Delete that folder to start over.
The log is in {hass.log_path}.
Press Ctrl-C to stop the demo.
"""


def main() -> None:
    """Run the demo until it is stopped."""
    arguments = _parse_arguments()
    hass = Instance(arguments.state.resolve(), arguments.port)
    # Treat each of these signals like Ctrl-C, so that Home Assistant stops cleanly.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        hass.folder.mkdir(parents=True, exist_ok=True)
        with (hass.folder / "demo.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _run(hass)
    except KeyboardInterrupt:
        _say("Stopping Home Assistant")
    except BlockingIOError:
        sys.exit(
            f"Error: A demo is already running from {hass.folder}. "
            "To run a second one, choose another --state and --port."
        )
    except ApiError as error:
        sys.exit(f"Error: {error}\nSee {hass.log_path}, or start with a new --state.")
    except (OSError, StartError) as error:
        sys.exit(f"Error: {error}")
    finally:
        hass.stop()


def _run(hass: Instance) -> None:
    """Start Home Assistant, set up the demo on the first run, and wait for the end."""
    link_integration(hass.folder)
    with _step("Starting Home Assistant"):
        hass.start()
    marker = hass.folder / SET_UP_MARKER
    if not marker.exists():
        with _step("Adding the simulated chips and the dashboard"):
            demo_home.set_up(hass.api)
        marker.touch()
    print(WELCOME.format(hass=hass), flush=True)

    while (code := hass.process.wait()) == RESTART_EXIT_CODE:
        with _step("Restarting Home Assistant"):
            hass.restart()
    if code:
        sys.exit(f"Error: Home Assistant ended with code {code}. See {hass.log_path}.")


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--port", type=int, default=8123)
    parser.add_argument("--state", type=Path, default=ROOT / ".demo", metavar="FOLDER")
    arguments = parser.parse_args()
    if not 0 < arguments.port < 2**16:
        parser.error("--port must be from 1 to 65535")
    return arguments


@contextmanager
def _step(message: str) -> Iterator[None]:
    """Print a message, and then "still working" at intervals until the block ends."""
    done = threading.Event()

    def report_progress() -> None:
        while not done.wait(PROGRESS_INTERVAL_S):
            print("    still working", file=sys.stderr)

    _say(message)
    threading.Thread(target=report_progress).start()
    try:
        yield
    finally:
        done.set()


def _say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr)


if __name__ == "__main__":
    main()
