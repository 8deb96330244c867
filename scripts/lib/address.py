"""Replaces the repository's GitHub address in every file that git tracks."""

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
"""The ways in which a file can hold the owner and the name.

They are a plain address, a URL-encoded address as in a blueprint's import button, and
the parameters of a My Home Assistant link to a repository.
"""
# Only whole names match: replacing `a/b` must change neither `data/b` nor `a/b-card`.
# `%2F` is an encoded slash, so a name can start after it although it ends in a letter.
NAME_START = r"(?:(?<![\w-])|(?<=%2F))"
NAME_END = r"(?![\w-])"
PLACEHOLDER_NOTE = re.compile(rb"\s+\(That\s+address\s+is\s+a\s+placeholder\.\)")
"""The README's remark about the address, which is removed with the placeholder."""

type Repository = tuple[str, str]
"""The owner and the name."""


def parse_address(address: str) -> Repository:
    """Return the owner and name from an HTTPS or SSH address, or from `owner/name`."""
    if match := ADDRESS.fullmatch(address.strip()):
        return match[1], match[2]
    raise argparse.ArgumentTypeError(f"{address!r} is not like {URL}")


def replace_address(content: bytes, old: Repository, new: Repository) -> bytes:
    """Return a file's content with the old repository replaced by the new one."""
    for spelling in SPELLINGS:
        pattern = NAME_START + re.escape(spelling.format(*old)) + NAME_END
        content = re.sub(pattern.encode(), spelling.format(*new).encode(), content)
    return content if new == old else PLACEHOLDER_NOTE.sub(b"", content)


def tracked_files() -> list[Path]:
    """Return the text files that git tracks."""
    names = subprocess.check_output(["git", "grep", "-Ilz", ""], cwd=ROOT, text=True)
    return [ROOT / name for name in names.split("\0") if name]


def main() -> None:
    """Change the files, and print the name of each one that changed."""
    parser = argparse.ArgumentParser(prog="scripts/set-address", description=__doc__)
    parser.add_argument(
        "address", type=parse_address, help=f"the address that replaces {URL}"
    )
    new = parser.parse_args().address
    try:
        paths = tracked_files()
    except OSError, subprocess.CalledProcessError:
        sys.exit("Error: This needs git, and a clone of the repository.")
    for path in paths:
        content = path.read_bytes()
        if (changed := replace_address(content, parse_address(URL), new)) != content:
            path.write_bytes(changed)
            print(path.relative_to(ROOT))


if __name__ == "__main__":
    main()
