"""The host that the recorded entries were set up on."""

from custom_components.led_driver.core.simulator.ktd202x import SimulatedSGM31323


def plug_in(host, pins, nodes, clock):
    host.attach(host.add_adapter(1), 0x30, SimulatedSGM31323(clock))
    pins.add_gpio()
    pins.add_pwm()
    nodes("porch").plug(0x30, SimulatedSGM31323(clock))
