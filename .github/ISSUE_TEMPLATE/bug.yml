name: Something does not work
description: A chip is not found, a light shows the wrong thing, or there is an error.
labels: [bug]
body:
  - type: textarea
    id: problem
    attributes:
      label: What happened?
      description: What you did, what you expected, and what the LEDs did instead.
    validations:
      required: true
  - type: dropdown
    id: chip
    attributes:
      label: Chip
      multiple: true
      options: [KTD2026, KTD2027, SGM31323, SGM31360, SGM3142, SGM3743, PCA9685, SN3218, Linux LED]
    validations:
      required: true
  - type: input
    id: host
    attributes:
      label: Host and connection
      placeholder: Raspberry Pi 4, Home Assistant OS, I2C bus 1 on the header
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions of Home Assistant and LED Driver
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        While the problem shows, open Settings > Devices & services > LED Driver, choose
        **Download diagnostics** in the chip's menu, and drop the file here. It holds the
        chip's registers and its last transfers. If the chip cannot be added at all,
        give the form's error instead.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: The lines in Settings > System > Logs that mention led_driver.
      render: text
