"""`core.ports.node_session` is now `core.ports.esphome.session`."""

from .._released.moved import moved_to

moved_to(__name__, "ports.esphome.session")
