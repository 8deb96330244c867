"""Starts the newest Home Assistant on loopback, with simulated chips to play with."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
import fcntl
from pathlib import Path
import signal
import sys
import threading

from .api import ApiError
from .configuration import link_integration
from .instance import Instance, StartError
from .project import ROOT
from .showroom import furnish

RESTART_EXIT_CODE = 100
PATIENCE_S = 10

WELCOME = """
The demo is running.

  Address:   {hass.url}
  Username:  {hass.account.username}
  Password:  {hass.account.password}

Add real chips under Settings > Devices & services > LED Driver.
It makes no internet requests, so maps and other integrations' icons stay blank.
Its state is in {hass.folder}; delete that folder to start afresh.
Its log is {hass.log_path}. Press Ctrl-C to stop.
"""


def main() -> None:
    """Run the demo until it is stopped."""
    arguments = _parse_arguments()
    hass = Instance(arguments.state.resolve(), arguments.port)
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
            "For a second one, choose another --state and --port."
        )
    except ApiError as error:
        sys.exit(f"Error: {error}\nSee {hass.log_path}, or start with a new --state.")
    except (OSError, StartError) as error:
        sys.exit(f"Error: {error}")
    finally:
        hass.stop()


def _run(hass: Instance) -> None:
    link_integration(hass.folder)
    with _step("Starting Home Assistant"):
        hass.start()
    furnished = hass.folder / ".furnished"
    if not furnished.exists():
        with _step("Furnishing the living room and the bench"):
            furnish(hass.api)
        furnished.touch()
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
    """Say what begins, and from time to time that it goes on."""
    done = threading.Event()

    def reassure() -> None:
        while not done.wait(PATIENCE_S):
            print("    still working", file=sys.stderr)

    _say(message)
    threading.Thread(target=reassure).start()
    try:
        yield
    finally:
        done.set()


def _say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr)


if __name__ == "__main__":
    main()
