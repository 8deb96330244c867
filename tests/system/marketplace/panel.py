"""What a user does in the Marketplace, as the commands that its panel sends."""

from contextlib import suppress

from scripts.lib.api import Api, ApiError
from scripts.lib.forms import ENTRY_FLOWS
from tests.system.wait import wait_until

from .github import FULL_NAME


def add_from_link(api: Api) -> None:
    """Accept the warning, connect GitHub, and add the repository."""
    wait_until(lambda: _info(api).get("stage") == "running")
    api.command("marketplace/warning/accept")
    flow = f"{ENTRY_FLOWS}/{api.command('marketplace/github/connect')['flow_id']}"
    api.post(flow, {})
    wait_until(lambda: api.get(flow)["type"] == "abort")
    wait_until(lambda: _is_ready(_info(api)))

    link = {"repository": f"https://github.com/{FULL_NAME}"}
    found = api.command("marketplace/repositories/detect", **link)
    assert found["categories"] == ["integration"]
    api.command("marketplace/repositories/add", category="integration", **link)


def open_page(api: Api) -> dict:
    """Return what the repository's page shows."""
    wait_until(lambda: _is_ready(_info(api)))
    (listed,) = api.command("marketplace/repositories/list")
    return api.command("marketplace/repository/info", repository_id=listed["id"])


def install(api: Api) -> None:
    """Install the version that the page offers."""
    page = open_page(api)
    assert page["can_install"]
    api.command(
        "marketplace/repository/install",
        repository=page["id"],
        version=page["available_version"],
    )


def update(api: Api) -> None:
    """Look for news, and install the update that Home Assistant then offers."""
    page = open_page(api)
    api.command("marketplace/repository/refresh", repository=page["id"])
    wait_until(lambda: api.state(page["update_entity_id"])["state"] == "on")
    api.call("update.install", entity_id=page["update_entity_id"])


def _is_ready(info: dict) -> bool:
    return info.get("stage") == "running" and info["github_connected"]


def _info(api: Api) -> dict:
    with suppress(ApiError):  # It is loading.
        return api.command("marketplace/info")
    return {}
