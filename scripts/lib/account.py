"""Creates and stores the owner's account of a Home Assistant that a script starts."""

from dataclasses import asdict, dataclass
import json
from pathlib import Path
import secrets

from .api import Api

USERNAME = "demo"


@dataclass(frozen=True)
class Account:
    """A username and password for the browser, and an access token for the scripts."""

    username: str
    password: str
    token: str


def load_or_create(url: str, path: Path) -> Account:
    """Return the account that is stored at `path`, or create and store a new one."""
    if not path.exists():
        account = _onboard(url)
        path.touch(mode=0o600)
        path.write_text(json.dumps(asdict(account)))
    return Account(**json.loads(path.read_text()))


def _onboard(url: str) -> Account:
    """Create the first user, as the onboarding page does, and get a lasting token."""
    password = secrets.token_hex(6)
    client = {"client_id": f"{url}/"}
    user = {"name": "Demo", "username": USERNAME, "password": password}
    anonymous = Api(url)
    created = anonymous.post(
        "/api/onboarding/users", user | client | {"language": "en"}
    )
    grant = {"grant_type": "authorization_code", "code": created["auth_code"]}
    session = anonymous.post_form("/auth/token", grant | client)
    token = Api(url, session["access_token"]).command(
        "auth/long_lived_access_token", client_name="scripts/demo", lifespan=3650
    )
    return Account(USERNAME, password, token)
