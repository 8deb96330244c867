"""A stand-in for GitHub on loopback, which serves one real git repository."""

from base64 import b64encode
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
import json
from pathlib import Path
from subprocess import CalledProcessError
from urllib.parse import parse_qsl, urlsplit

from scripts.lib.configuration import HOST
from tests.system.repository import Repository

FULL_NAME = "someone/lights"
DATE = "2026-12-01T00:00:00Z"


class GitHub(ThreadingHTTPServer):
    """Answers /HOST/PATH as that host of GitHub's, or of the catalogue's, would."""

    def __init__(self, repository: Repository) -> None:
        super().__init__((HOST, 0), Handler)
        self.url = f"http://{HOST}:{self.server_port}"
        self.repository = repository
        self.git = repository.git
        self.releases: dict[str, dict[str, bytes]] = {}
        self.downloads: list[str] = []
        self.unexpected: list[str] = []

    def release(self, tag: str, *assets: Path) -> None:
        """Publish the newest commit."""
        self.git("tag", "--no-sign", tag)
        self.releases[tag] = {asset.name: asset.read_bytes() for asset in assets}

    def answer(self, path: list[str], query: dict[str, str]):
        """Return bytes, or data for JSON."""
        match path:
            case ["api.github.com", "repos", owner, name, *rest]:
                answer = self._api(rest, query)
            case ["github.com", "login", *rest]:
                return self._login(rest)
            case ["github.com", owner, name, *rest]:
                answer = self._download(rest)
            case ["raw.githubusercontent.com", owner, name, ref, *rest]:
                answer = self._file(ref, rest)
            case ["api.github.com", "rate_limit"]:
                return {"resources": {"core": {"remaining": 5000, "reset": 0}}}
            case ["data-v2.hacs.xyz", section, "data.json"]:
                return [] if section in ("removed", "critical") else {}
            case _:
                raise NotImplementedError
        return {FULL_NAME: answer}[f"{owner}/{name}"]

    def _login(self, path):
        """The user enters the code at once."""
        match path:
            case ["device", "code"]:
                codes = {"device_code": "device", "user_code": "ABCD-1234"}
                return codes | {"expires_in": 900, "interval": 1}
            case ["oauth", "access_token"]:
                return {"access_token": "stand-in", "token_type": "bearer"}
        raise NotImplementedError

    def _api(self, path, query):
        match path:
            case []:
                names = {"id": 1, "full_name": FULL_NAME, "default_branch": "main"}
                return names | {"archived": False, "topics": [], "pushed_at": DATE}
            case ["releases"]:
                return [self._describe(tag) for tag in reversed(self.releases)]
            case ["branches", branch]:
                sha = self.git("rev-parse", f"refs/heads/{branch}").decode().strip()
                return {"commit": {"sha": sha}}
            case ["git", "trees", *ref]:
                listing = ("ls-tree", "-rt", "--format=%(objecttype) %(path)")
                lines = self.git(*listing, "/".join(ref)).decode().splitlines()
                entries = (line.split(" ", 1) for line in lines)
                return {"tree": [{"type": t, "path": p} for t, p in entries]}
            case ["contents", *file]:
                content = self._file(query.get("ref", "main"), file)
                return {"content": b64encode(content).decode(), "encoding": "base64"}
        raise NotImplementedError

    def _describe(self, tag):
        assets = [{"name": name, "download_count": 0} for name in self.releases[tag]]
        names = {"tag_name": tag, "name": tag, "body": "", "published_at": DATE}
        return names | {"draft": False, "prerelease": False, "assets": assets}

    def _download(self, path):
        match path:
            case ["archive", *ref]:
                ref = "/".join(ref).removesuffix(".zip")
                content = self.git("archive", "--format=zip", "--prefix=lights/", ref)
            case ["releases", "download", tag, name]:
                content = self.releases[tag][name]
            case _:
                raise NotImplementedError
        self.downloads.append("/".join(path))
        return content

    def _file(self, ref, path):
        return self.git("cat-file", "blob", f"{ref}:{'/'.join(path)}")


class Handler(BaseHTTPRequestHandler):
    server: GitHub

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        status, answer = HTTPStatus.NOT_FOUND, {"message": "Not Found"}
        try:
            path = url.path.strip("/").split("/")
            answer = self.server.answer(path, dict(parse_qsl(url.query)))
            status = HTTPStatus.OK
        except KeyError, CalledProcessError:
            pass
        except NotImplementedError:
            self.server.unexpected.append(self.path)

        is_file = isinstance(answer, bytes)
        body = answer if is_file else json.dumps(answer).encode()
        self.send_response(status)
        kind = "application/octet-stream" if is_file else "application/json"
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self) -> None:
        self.do_GET()
