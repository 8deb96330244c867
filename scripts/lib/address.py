"""Writes the repository's address on GitHub into every tracked file that has it."""

import argparse
from pathlib import Path
import re
import subprocess
import sys

from .project import ROOT, URL

ADDRESS = re.compile(
    r"(?:(?:https://|git@)?(?:www\.)?github\.com[/:]|github://)?"
    r"([a-z\d][a-z\d-]*)/(\w[\w.-]*?)(?:\.git)?/?",
    re.ASCII | re.IGNORECASE,
)
SPELLINGS = ("{}/{}", "{}%2F{}", "owner={}&repository={}")
"""In an address, in an address inside another, and in a link to My Home Assistant."""
PLACEHOLDER_NOTE = re.compile(rb"\s+\(That\s+address\s+is\s+a\s+placeholder\.\)")

type Repository = tuple[str, str]


def repository(address: str) -> Repository:
    """Return the owner and the name in an address, however it was copied."""
    if match := ADDRESS.fullmatch(address.strip()):
        return match[1], match[2]
    raise argparse.ArgumentTypeError(f"{address!r} is not like {URL}")


def readdress(content: bytes, old: Repository, new: Repository) -> bytes:
    """Return a file's content with another repository in the place of ours."""
    for spelling in SPELLINGS:
        # Not where it is only a part of another repository's name.
        whole = rf"(?:(?<![\w-])|(?<=%2F)){re.escape(spelling.format(*old))}(?![\w-])"
        content = re.sub(whole.encode(), spelling.format(*new).encode(), content)
    return content if new == old else PLACEHOLDER_NOTE.sub(b"", content)


def tracked_files() -> list[Path]:
    """Return the text files that git tracks."""
    names = subprocess.check_output(["git", "grep", "-Ilz", ""], cwd=ROOT, text=True)
    return [ROOT / name for name in names.split("\0") if name]


def main() -> None:
    """Change the files, and list them."""
    parser = argparse.ArgumentParser(prog="scripts/set-address", description=__doc__)
    parser.add_argument("address", type=repository, help=f"in the place of {URL}")
    new = parser.parse_args().address
    try:
        paths = tracked_files()
    except OSError, subprocess.CalledProcessError:
        sys.exit("Error: This needs git, and a clone of the repository.")
    for path in paths:
        content = path.read_bytes()
        if (changed := readdress(content, repository(URL), new)) != content:
            path.write_bytes(changed)
            print(path.relative_to(ROOT))


if __name__ == "__main__":
    main()
