"""The newest Home Assistant with its Marketplace, and a stand-in for GitHub."""

from collections.abc import Iterator
from pathlib import Path
from threading import Thread

import pytest

from scripts.lib.instance import Instance, free_port
from tests.system.repository import Repository

from .github import GitHub


@pytest.fixture
def github(tmp_path) -> Iterator[GitHub]:
    """Its repository is empty. The test fails if it is asked for anything unknown."""
    with GitHub(Repository(tmp_path / "repository")) as server:
        Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()
    assert server.unexpected == []


@pytest.fixture
def hass(tmp_path, github, monkeypatch, artifacts) -> Iterator[Instance]:
    """Not yet started, and without anything of ours."""
    monkeypatch.setenv("STAND_IN", github.url)
    instance = Instance(tmp_path / "config", free_port())
    instance.launcher = Path(__file__).with_name("launcher.py")
    instance.log_path = artifacts / "home-assistant.log"
    yield instance
    instance.stop()
