"""For tests: a pin whose edges go to a simulator, since the host's GPIO is a stub."""

import esphome.codegen as cg
import esphome.config_validation as cv

from esphome import pins

CONFIG_SCHEMA = cv.Schema({})

WiredPin = cg.esphome_ns.namespace("wired_pin").class_("WiredPin", cg.InternalGPIOPin)
PIN_SCHEMA = pins.gpio_base_schema(
    WiredPin, lambda number: int(str(number).removeprefix("GPIO"))
).extend({cv.Required("wired_pin"): cv.boolean})


@pins.PIN_SCHEMA_REGISTRY.register("wired_pin", PIN_SCHEMA)
async def pin_to_code(config):
    return cg.new_Pvariable(config["id"], config["number"], config["inverted"])
