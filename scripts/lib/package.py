"""Builds the archive that a user unpacks into custom_components/led_driver."""

import argparse
import json
from pathlib import Path
import re
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from .project import DOMAIN, INTEGRATION, ROOT, URL

FILE_MODE = 0o100644
"""A regular file that everyone can read. A zip file holds this in its upper 16 bits."""


def build(archive: Path, version: str | None, url: str) -> None:
    """Write the archive, with the given version and repository address in its files.

    Every file gets the same date and permissions, so that the same source always gives
    the same bytes.
    """
    files = {
        path.relative_to(INTEGRATION).as_posix(): path.read_bytes()
        for path in INTEGRATION.rglob("*")
        if path.is_file() and path.suffix != ".pyc" and not path.name.startswith(".")
    }
    files["LICENSE"] = (ROOT / "LICENSE").read_bytes()
    if version:
        manifest = json.loads(files["manifest.json"]) | {"version": version}
        files["manifest.json"] = f"{json.dumps(manifest, indent=2)}\n".encode()

    archive.parent.mkdir(parents=True, exist_ok=True)
    with ZipFile(archive, "w") as zipped:
        for name, content in sorted(files.items()):
            member = ZipInfo(name)
            member.external_attr = FILE_MODE << 16
            with_url = content.replace(URL.encode(), url.encode())
            zipped.writestr(member, with_url, ZIP_DEFLATED)


def main() -> None:
    """Build the archive, and print its path."""
    parser = argparse.ArgumentParser(prog="scripts/package", description=__doc__)
    parser.add_argument(
        "--version",
        type=_parse_version,
        help="the manifest's version, such as 1.2.0 or v1.2.0",
    )
    parser.add_argument(
        "--url",
        type=_parse_url,
        default=URL,
        help=f"the repository's address, to replace {URL}",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=ROOT / "dist",
        metavar="FOLDER",
        help="where to put the archive (default: dist)",
    )
    arguments = parser.parse_args()
    archive = arguments.output / f"{DOMAIN}.zip"
    build(archive, arguments.version, arguments.url)
    print(archive)


def _parse_version(text: str) -> str:
    # Home Assistant refuses to load an integration whose version it cannot parse.
    if match := re.fullmatch(r"v?(\d+\.\d+\.\d+((a|b|rc)\d+)?)", text):
        return match[1]
    raise argparse.ArgumentTypeError(f"{text!r} is not like 1.2.0, v1.2.0 or 1.2.0b1")


def _parse_url(text: str) -> str:
    if re.fullmatch(r"https://[\w./-]+", text):
        return text.rstrip("/").removesuffix(".git")
    raise argparse.ArgumentTypeError(f"{text!r} is not like {URL}")


if __name__ == "__main__":
    main()
