"""Runs Home Assistant with its Marketplace, and sends each request to the stand-in.

A request for https://HOST/PATH goes to $STAND_IN/HOST/PATH. Any that got past this
would still go nowhere, since the demo's Home Assistant resolves no names.
"""

import os
from pathlib import Path
import runpy

from aiohttp import ClientSession
from yarl import URL

request = ClientSession._request


def ask_the_stand_in(session, method, url, **options):
    url = URL(url)
    local = URL(f"{os.environ['STAND_IN']}/{url.host}{url.raw_path_qs}", encoded=True)
    return request(session, method, local, **options)


if __name__ == "__main__":
    ClientSession._request = ask_the_stand_in
    # By its path: with the checkout on sys.path, the integration would be found there.
    serve = runpy.run_path(Path(__file__).parents[3] / "scripts/lib/serve.py")["serve"]
    serve("marketplace")
