"""A real ESPHome binary, built from our packages for this machine."""

from contextlib import suppress
import errno
import os
from pathlib import Path
import signal
import socket
import subprocess
import threading
import time

HERE = Path(__file__).parent
CACHE = Path(os.environ["LED_DRIVER_ESPHOME"])
PATIENCE_S = 120


def until(condition, patience_s=PATIENCE_S):
    """Return the first true value of a function."""
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Not within {patience_s} s"
        time.sleep(0.02)
    return value


def esphome(*arguments):
    """Run ESPHome's command, with all that it builds kept in the cache."""
    result = subprocess.run(
        [CACHE / "venv/bin/esphome", *arguments],
        env=os.environ | {"ESPHOME_DATA_DIR": str(CACHE / "data")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, (result.stdout + result.stderr)[-6000:]
    return result.stdout


class Node:
    """A node's process. The name and the port are those of its configuration."""

    def __init__(self, configuration, name, port, environment=None):
        inner = str(Path("/proc/self/ns/net").readlink())
        assert inner != os.environ["LED_DRIVER_OUTER_NETWORK"], "Not in a namespace"
        self.name, self.port = name, port
        self.environment = {"ESPHOME_PREFDIR": str(CACHE / "preferences")}
        self.environment |= environment or {}
        self.process = None
        esphome("compile", HERE / configuration)
        self.program = CACHE / "data/build" / name / ".pioenvs" / name / "program"

    def start(self):
        """Boot, unless it runs, and return once it listens."""
        if self.process is None:
            self.process = subprocess.Popen([self.program], env=self.environment)
        self.thaw()
        until(self._listens)

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        if process := self.process:
            self.process = None
            process.kill()
            process.wait()

    def _listens(self):
        assert self.process.poll() is None, "The node has ended"
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True
        return False


class Bus:
    """The simulated chips, by address, that a node reaches through the shim."""

    def __init__(self):
        self.chips = {}
        self.addressed = set()
        self._in_use = threading.Lock()
        shim = CACHE / "i2c_shim.so"
        command = ["gcc", "-shared", "-fPIC", "-o", shim, HERE / "i2c_shim.c"]
        subprocess.run(command, check=True)
        self.environment = {"LD_PRELOAD": str(shim), "I2C_SOCKET": "led-driver-i2c"}
        self._server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._server.bind("\0" + self.environment["I2C_SOCKET"])
        self._server.listen()
        threading.Thread(target=self._serve, daemon=True).start()

    def drain(self):
        """Wait for the last transfer of a node that has been killed."""
        until(lambda: not self._in_use.locked())

    def _serve(self):
        while True:
            connection, _ = self._server.accept()
            with self._in_use, connection, suppress(ConnectionError):
                while request := connection.recv(512):
                    connection.send(self._transfer(*request))

    def _transfer(self, address, count, register=0, *data):
        self.addressed.add(address)
        read = None
        if chip := self.chips.get(address):
            if count:
                read = chip.read(register, count)
            elif chip.write(register, bytes(data)) is None:
                read = b""
        return bytes([errno.ENXIO]) if read is None else b"\0" + read
