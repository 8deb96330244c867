"""The public names of `core/`, which programs outside the project may import."""

from importlib import import_module
import inspect


def find(name):
    """Return what a recorded name stands for today."""
    dotted, path = name.split(":")
    found = import_module(f"custom_components.led_driver.{dotted}")
    for part in path.split("."):
        found = getattr(found, part)
    return found


def parameters(function):
    """Return the parameters of anything that has a signature."""
    try:
        return inspect.signature(
            function, annotation_format=inspect.Format.STRING
        ).parameters
    except TypeError, ValueError:
        return {}
