name: Result of a five-minute check
description: You tried LED Driver on a real chip. Please report it, even if everything worked.
title: "Hardware check: "
labels: [hardware]
body:
  - type: markdown
    attributes:
      value: >-
        LED Driver is built from datasheets and tested on simulators, so every result
        from a real chip helps. You find the steps of the check for your chip under
        [What is assumed about the hardware](https://github.com/OWNER/led-driver/blob/main/docs/hardware.md).
  - type: dropdown
    id: chip
    attributes:
      label: Chip
      description: Please use one report for each chip.
      options: [KTD2026, KTD2027, SGM31323, SGM31360, SGM3142, SGM3743, PCA9685, SN3218, Linux LED]
    validations:
      required: true
  - type: input
    id: board
    attributes:
      label: Board and LEDs
      description: The name of the board or the marking on the chip, and which LEDs are connected.
      placeholder: Pimoroni PiGlow, with its own 18 LEDs
    validations:
      required: true
  - type: input
    id: host
    attributes:
      label: Host and connection
      description: If the chip is on an ESPHome node, also give the ESP board and its ESPHome version.
      placeholder: Raspberry Pi 4, Home Assistant OS, I2C bus 1 on the header
    validations:
      required: true
  - type: dropdown
    id: result
    attributes:
      label: Result
      options:
        - Every step did what the manual says
        - Some steps did something else
        - I ran only some of the steps
        - I could not set up the chip
    validations:
      required: true
  - type: textarea
    id: steps
    attributes:
      label: What did each step show?
      description: >-
        Write one line for each step. Add any time or current that you measured. You can
        also drop a photo or a video here.
      placeholder: |
        1. As described.
        2. The flash faded out after about 7 s, not 5.6 s.
        3. Not tried.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Open Settings > Devices & services > LED Driver, choose **Download diagnostics**
        in the chip's menu, and drop the file here. If a step went wrong, download the
        file right after that step. It holds the versions of Home Assistant and LED
        Driver, the chip's registers and its last transfers. If you could not set up the
        chip, copy the form's error here instead.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: The lines in Settings > System > Logs that mention led_driver, if there are any.
      render: text
