"""A small blocking client for Home Assistant's REST and WebSocket APIs."""

from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
import json
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from websockets.sync.client import connect

TIMEOUT_S = 120

# Home Assistant is on this computer, so a proxy from the environment must not be used.
_OPENER = build_opener(ProxyHandler({}))


class ApiError(Exception):
    """Home Assistant refused a request."""


@dataclass(frozen=True)
class Api:
    """A client for one user of one Home Assistant. Each call opens a new connection."""

    url: str
    token: str = ""

    def get(self, path: str) -> Any:
        """Return the JSON at a path."""
        return self._request("GET", path)

    def post(self, path: str, data: Mapping[str, object]) -> Any:
        """Send JSON and return the answer."""
        return self._request("POST", path, json.dumps(data).encode())

    def post_form(self, path: str, data: Mapping[str, str]) -> Any:
        """Send an HTML form and return the answer."""
        body = urlencode(data).encode()
        return self._request("POST", path, body, "application/x-www-form-urlencoded")

    def delete(self, path: str) -> None:
        """Delete what is at a path."""
        self._request("DELETE", path)

    def command(self, kind: str, /, **fields: object) -> Any:
        """Run a WebSocket command and return its result."""
        with closing(self.messages(kind, **fields)) as messages:
            return next(messages)["result"]

    def messages(self, kind: str, /, **fields: object) -> Generator[Any]:
        """Run a WebSocket command, and yield its answer and then its events."""
        url = f"{self.url.replace('http', 'ws', 1)}/api/websocket"
        with connect(url, proxy=None, max_size=None, open_timeout=TIMEOUT_S) as socket:
            socket.recv(TIMEOUT_S)  # This message is `auth_required`.
            socket.send(json.dumps({"type": "auth", "access_token": self.token}))
            socket.recv(TIMEOUT_S)  # This message is `auth_ok`.
            socket.send(json.dumps({"id": 1, "type": kind, **fields}))
            while "error" not in (message := json.loads(socket.recv(TIMEOUT_S))):
                yield message
        raise ApiError(f"{kind}: {message['error']['message']}")

    def call(self, action: str, /, *, response: bool = False, **data: object) -> Any:
        """Run an action such as `light.turn_on`, and return its response if asked."""
        domain, service = action.split(".")
        return self.command(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            return_response=response,
        ).get("response")

    def state(self, entity_id: str) -> Any:
        """Return an entity's `state` and `attributes`."""
        return self.get(f"/api/states/{entity_id}")

    def _request(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        content_type: str = "application/json",
    ) -> Any:
        headers = {"Content-Type": content_type}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        request = Request(self.url + path, body, headers, method=method)
        try:
            with _OPENER.open(request, timeout=TIMEOUT_S) as answer:
                return json.load(answer)
        except HTTPError as error:
            with error:
                raise ApiError(f"{path}: {error.read().decode()}") from error
