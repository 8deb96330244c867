"""Copies of this repository: as it was released, and as it is in the working tree."""

from pathlib import Path
import shutil
import subprocess

from scripts.lib.project import ROOT

RELEASES = {
    "0.1.0": "318047fa22ef6857eb19ac409055fd601e7293e0",
    "0.2.0": "711b1db7297370314a2cded4233a1087cd520d0a",
}
"""The commit of each release."""


def git(folder: Path, *arguments) -> bytes:
    settings = ("-c", "user.name=Test", "-c", "user.email=")
    command = ("git", "-C", folder, *settings, *arguments)
    return subprocess.check_output(command)


class Repository:
    """A new git repository, whose branch is main."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True)
        self.git("init", "--quiet", "--initial-branch=main")

    def git(self, *arguments) -> bytes:
        return git(self.folder, *arguments)

    def check_out_release(self, version: str) -> None:
        """This needs the history, which a shallow clone lacks."""
        self.git("fetch", "--quiet", "--no-tags", ROOT, RELEASES[version])
        self.git("reset", "--quiet", "--hard", RELEASES[version])

    def commit_working_tree(self) -> None:
        """Take all that git does not ignore, which may differ from the last commit."""
        self.git("rm", "-r", "--quiet", "--ignore-unmatch", ".")
        names = git(ROOT, "ls-files", "-coz", "--exclude-standard").decode()
        for name in names.split("\0"):
            if (ROOT / name).is_file():
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, self.folder / name)
        self.commit()

    def commit(self) -> None:
        self.git("add", "--all")
        self.git("commit", "--quiet", "--no-gpg-sign", "--allow-empty", "-m", "Test")
