"""Makes a module's old name stand for the module in its new place."""

from importlib import import_module
import sys

CORE = __name__.removesuffix("._released.moved")


def moved_to(old_name: str, path_in_core: str) -> None:
    """Let the import of `old_name` return the moved module itself, and not a copy."""
    sys.modules[old_name] = import_module(f"{CORE}.{path_in_core}")
