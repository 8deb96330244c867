# A node for this machine. Its bus leads to the simulators, through i2c_shim.c.
substitutions:
  led_addresses: [0x30, 0x31, 0x32, 0x33, 0x40, "0x54"]

packages:
  led_driver_i2c: !include ../../../esphome/i2c.yaml

esphome:
  name: i2c-node
  friendly_name: I2C node

host:
  mac_address: 02:00:00:00:00:01

api:
  port: 16053
  reboot_timeout: 0s

i2c:
  id: led_bus
  device: /dev/null
  scan: false

# It shows when Home Assistant has connected.
binary_sensor:
  - platform: template
    name: Up
    lambda: return true;

mdns:
  disabled: true

logger:
  level: WARN

external_components:
  - source: {type: local, path: components}
    components: [json]
