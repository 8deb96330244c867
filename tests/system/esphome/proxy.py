"""A TCP proxy on loopback, which stands for a node's bad Wi-Fi."""

from contextlib import suppress
import socket
import threading


class Proxy:
    """Forwards connections to a node's port, until it is told to stall or cut them."""

    def __init__(self, node_port):
        self._node_port = node_port
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self._sockets = []
        self._data_flows = threading.Event()
        self._may_connect = threading.Event()
        self.restore()
        _in_background(self._accept)

    def stall(self):
        """Hold all data back. As with TCP, nothing is lost."""
        self._data_flows.clear()

    def hold_new_connections(self):
        self._may_connect.clear()

    def cut(self):
        """Drop the connections, and let no new one through."""
        self.hold_new_connections()
        while self._sockets:
            _shut(self._sockets.pop())

    def restore(self):
        self._data_flows.set()
        self._may_connect.set()

    def close(self):
        _shut(self._server)
        self.cut()
        self.restore()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._server.accept()
                _in_background(self._connect, client)

    def _connect(self, client):
        self._may_connect.wait()
        try:
            node = socket.create_connection(("127.0.0.1", self._node_port))
        except OSError:
            _shut(client)
            return
        for end in client, node:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._sockets.append(end)
        _in_background(self._forward, client, node)
        self._forward(node, client)

    def _forward(self, source, target):
        with suppress(OSError):
            while data := source.recv(4096):
                self._data_flows.wait()
                target.sendall(data)
        _shut(target)


def _in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def _shut(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
