"""The public names of `core/`, which programs outside the project may import."""

from importlib import import_module
import inspect

from tests.support.helpers import SOURCE


def core_names():
    """Return each class, method and function, with the names of its parameters."""
    names = {}
    for path in sorted((SOURCE / "core").rglob("[!_]*.py")):
        dotted = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
        module = import_module(f"custom_components.led_driver.{dotted}")
        for name, value in vars(module).items():
            if name[0] == "_" or getattr(value, "__module__", "") != module.__name__:
                continue
            if inspect.isclass(value) or inspect.isfunction(value):
                names[f"{dotted}:{name}"] = list(parameters(value))
            if inspect.isclass(value):
                names |= {
                    f"{dotted}:{name}.{member}": list(
                        parameters(getattr(value, member))
                    )
                    for member, raw in vars(value).items()
                    if member[0] != "_" and isinstance(raw, _METHODS)
                }
    return names


_METHODS = (type(core_names), classmethod, staticmethod, property)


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
