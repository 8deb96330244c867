"""Stands in for ESPHome's json component, which would download ArduinoJson.

It must not define USE_JSON, which makes ESPHome's core expect the real library.
"""

import esphome.config_validation as cv

CONFIG_SCHEMA = cv.Schema({})


def enable_arena():
    """Do nothing. Every kind of entity imports this, by way of the web server."""
