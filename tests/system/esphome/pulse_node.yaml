# A node for this machine, whose three pins lead to the simulators.
packages:
  plain: !include
    file: ../../../esphome/pulses.yaml
    vars: {led_pin: GPIO4}
  inverted: !include
    file: ../../../esphome/pulses.yaml
    vars: {led_pin: 5, led_inverted: true}
  released: !include
    file: ../../../build/system/released-esphome/pulses.yaml  # See released.py.
    vars: {led_pin: 6}

output:
  - id: !extend led_output_6
    pin: {wired_pin: true}
  - id: !extend led_output_GPIO4
    pin: {wired_pin: true}
  - id: !extend led_output_5
    pin: {wired_pin: true}

esphome:
  name: pulse-node
  friendly_name: Pulse node
  includes: [pulse_time.h]

host:
  mac_address: 02:00:00:00:00:02

api:
  port: 16054
  reboot_timeout: 0s

mdns:
  disabled: true

logger:
  level: WARN

wired_pin:

external_components:
  - source: {type: local, path: components}
    components: [json, wired_pin]
