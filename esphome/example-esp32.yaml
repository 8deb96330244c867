# A complete node on an ESP32. Put this file into ESPHome's folder, and the packages
# i2c.yaml and pulses.yaml into a subfolder `led_driver`. ESPHome takes every YAML file in
# the folder itself for a device.
substitutions:
  # The chips on the bus. The node talks to no other address.
  led_addresses: 0x30, 0x31

packages:
  # For the chips on I2C. It needs the address list above, and the bus below.
  led_driver_i2c: !include led_driver/i2c.yaml
  # For an SGM3142 or SGM3743. Leave out the package that you do not need.
  led_driver_pulses: !include
    file: led_driver/pulses.yaml
    vars: {led_pin: GPIO18}

esphome:
  name: led-node
  friendly_name: LED node

esp32:
  variant: esp32
  framework:
    type: esp-idf

i2c:
  id: led_bus
  sda: GPIO21
  scl: GPIO22
  frequency: 400kHz  # The default of 50 kHz is too slow for smooth fades.
  scan: false  # A scan would call every address.

api:
  encryption:
    key: !secret api_key
  reboot_timeout: 0s  # By default it reboots after 15 minutes without Home Assistant.

wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password
  power_save_mode: none  # Power saving holds packets back for 100 ms and more.
  reboot_timeout: 0s

ota:
  - platform: esphome
    encryption:  # With no key of its own, it uses the API's.

logger:
  level: WARN
