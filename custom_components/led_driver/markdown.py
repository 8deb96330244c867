"""Puts users' own text into a form's or a repair's description, which is Markdown.

A light named "*new* www.example.com" must appear with its asterisks, and with no link.
"""

from collections.abc import Iterable
import re

SYNTAX = re.compile(r"[\\`*_<>\[\]~&@]|:(?=//)|(?<=www)\.", re.IGNORECASE)
"""The characters that start formatting, HTML or a link."""


def escaped(text: str) -> str:
    """Return a text on one line, so that Markdown shows it as it was typed."""
    return SYNTAX.sub(r"\\\g<0>", " ".join(text.split()))


def bullet_list(names: Iterable[str]) -> str:
    """Return a list that shows each name as it was typed."""
    # The quotes keep a name such as "# 1" from starting a heading.
    return "\n".join(f"- “{escaped(name)}”" for name in names)
