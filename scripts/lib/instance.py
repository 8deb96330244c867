"""A real Home Assistant in a process of its own."""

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
START_TIMEOUT_S = 900  # A first start compiles all its Python, perhaps on a Pi.
STOP_TIMEOUT_S = 60


class StartError(Exception):
    """Home Assistant did not start."""


class Instance:
    """A Home Assistant on loopback. `account` and `api` are there once it started."""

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
        """Start it, and return once it is onboarded and everything is set up."""
        _check_port(self.port)
        configuration.prepare(self.folder, self.port)
        self._launch()
        self._wait_until(self._is_serving)
        self.account = account.owner(self.url, self.folder / "login.json")
        self.api = Api(self.url, self.account.token)
        self._wait_until(self._is_running)

    def stop(self) -> None:
        """Let it save its state and end, if it runs."""
        if not self._launched:
            return
        try:
            self.process.communicate(timeout=STOP_TIMEOUT_S)  # Closes its input.
        finally:
            self.process.kill()
            self.process.wait()

    def restart(self) -> None:
        """Stop it and start it again, at the same address."""
        self.stop()
        self.start()

    def log(self) -> str:
        """Return all that it has printed, across restarts."""
        return self.log_path.read_text(errors="replace")

    def _launch(self) -> None:
        command = [str(self.python), "-P", str(self.launcher)]
        command += ["--config", str(self.folder), "--log-no-color"]
        if sys.platform != "linux":
            command += ["--skip-pip-packages", "gpiod"]
        environment = os.environ | {
            "PYTHONPATH": "",
            "PYTHONDONTWRITEBYTECODE": "",  # Else each start compiles it all again.
            "VIRTUAL_ENV": str(self.python.parents[1]),
            # If it loses a race for the port, it tries every interface on this one,
            # which then fails too.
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
                start_new_session=True,  # A second signal would cut its shutdown short.
            )
        self._launched = True

    def _wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_TIMEOUT_S
        while not ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                ending = "\n".join(self.log().splitlines()[-20:])
                raise StartError(f"Home Assistant did not start. It said:\n{ending}")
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
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        problem = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        raise StartError(f"Port {port} {problem}. Choose one with --port.") from error
