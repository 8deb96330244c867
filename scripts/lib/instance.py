"""Starts and stops a real Home Assistant in a process of its own."""

from collections.abc import Callable
import errno
import os
from pathlib import Path
import socket
import subprocess
import sys
import time

from . import account, configuration
from .api import Api, ApiError
from .configuration import HOST
from .project import ROOT

NEWEST_PYTHON = ROOT / ".venv-demo/bin/python"
# The first start compiles all of Home Assistant, which is slow on a Raspberry Pi.
START_TIMEOUT_S = 900
STOP_TIMEOUT_S = 60


class StartError(Exception):
    """Home Assistant did not start."""


class Instance:
    """A Home Assistant that listens on loopback. `start` sets `account` and `api`."""

    launcher = Path(__file__).with_name("serve.py")
    account: account.Account
    api: Api
    process: subprocess.Popen[bytes]

    def __init__(self, folder: Path, port: int, python: Path = NEWEST_PYTHON) -> None:
        self.folder = folder
        self.port = port
        self.url = f"http://{HOST}:{port}"
        self.log_path = folder / "output.log"
        self.python = python
        self._launched = False

    def start(self) -> None:
        """Start Home Assistant, and wait until it has a user and is fully running."""
        _check_port(self.port)
        configuration.prepare(self.folder, self.port)
        self._launch()
        self._wait_until(self._is_serving)
        self.account = account.load_or_create(self.url, self.folder / "login.json")
        self.api = Api(self.url, self.account.token)
        self._wait_until(self._is_running)

    def stop(self) -> None:
        """Stop Home Assistant if it runs, and give it time to save its state."""
        if not self._launched:
            return
        try:
            # This closes the standard input, which tells `serve.py` to stop.
            self.process.communicate(timeout=STOP_TIMEOUT_S)
        finally:
            self.process.kill()
            self.process.wait()

    def restart(self) -> None:
        """Stop Home Assistant and start it again, at the same address."""
        self.stop()
        self.start()

    def log(self) -> str:
        """Return everything that Home Assistant has printed, also before restarts."""
        return self.log_path.read_text(errors="replace")

    def _launch(self) -> None:
        command = [str(self.python), "-P", str(self.launcher)]
        command += ["--config", str(self.folder), "--log-no-color"]
        if sys.platform != "linux":
            command += ["--skip-pip-packages", "gpiod"]
        environment = os.environ | {
            "PYTHONPATH": "",
            # Without cached bytecode, every start would be as slow as the first.
            "PYTHONDONTWRITEBYTECODE": "",
            "VIRTUAL_ENV": str(self.python.parents[1]),
            # If another program takes the port first, Home Assistant falls back to
            # SETUP_PORT on every interface. With the same port, that fails too, so it
            # is never reachable from the network.
            "SETUP_PORT": str(self.port),
        }
        with self.log_path.open("ab" if self._launched else "wb") as log:
            self.process = subprocess.Popen(
                command,
                cwd=self.folder,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                # Keep Ctrl-C from reaching Home Assistant directly. `stop` also sends a
                # signal, and a second signal would interrupt the shutdown.
                start_new_session=True,
            )
        self._launched = True

    def _wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_TIMEOUT_S
        while not ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                last_lines = "\n".join(self.log().splitlines()[-20:])
                raise StartError(
                    f"Home Assistant did not start. Its log ends with:\n{last_lines}"
                )
            time.sleep(0.25)

    def _is_serving(self) -> bool:
        try:
            Api(self.url).get("/manifest.json")
        except OSError, ApiError:
            return False
        return True

    def _is_running(self) -> bool:
        return bool(self.api.get("/api/config")["state"] == "RUNNING")


def free_port() -> int:
    """Return a loopback port that nothing listens on."""
    with socket.create_server((HOST, 0)) as server:
        return int(server.getsockname()[1])


def _check_port(port: int) -> None:
    """Raise `StartError` if Home Assistant could not listen on this port."""
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        problem = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        raise StartError(f"Port {port} {problem}. Choose one with --port.") from error
