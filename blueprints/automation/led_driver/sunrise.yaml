blueprint:
  name: Wake up to a sunrise
  description: >-
    At a time that you choose, LED Driver lights slowly change from dark through red to
    warm white. They stay on afterwards.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    lights:
      name: Lights
      description: Choose LED Driver lights, or light groups that contain them.
      selector:
        entity:
          multiple: true
          filter:
            - integration: led_driver
              domain: light
            - integration: group
              domain: light
    start:
      name: Start time
      description: The lights begin to glow at this time.
      default: "06:40:00"
      selector:
        time:
    days:
      name: Days
      default: [mon, tue, wed, thu, fri]
      selector:
        select:
          multiple: true
          mode: list
          options:
            - { value: mon, label: Monday }
            - { value: tue, label: Tuesday }
            - { value: wed, label: Wednesday }
            - { value: thu, label: Thursday }
            - { value: fri, label: Friday }
            - { value: sat, label: Saturday }
            - { value: sun, label: Sunday }
    minutes:
      name: Duration
      description: How long the lights take to reach their final brightness.
      default: 20
      selector:
        number:
          min: 0.5
          max: 30
          step: 0.5
          unit_of_measurement: min
    brightness_pct:
      name: Final brightness
      default: 100
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    # Stored automations have `brightness`, and only a declared input can be read.
    older_versions:
      name: Only for automations made with LED Driver 0.2.0 or earlier
      collapsed: true
      input:
        brightness:
          name: Brightness from 1 to 255
          description: >-
            This value is used while the brightness above is at 100 %. Set it to 255 to
            use only the brightness above.
          default: 255
          selector:
            number:
              min: 1
              max: 255

variables:
  minutes: !input minutes
  brightness_pct: !input brightness_pct
  brightness: !input brightness

triggers:
  - trigger: time
    at: !input start

conditions:
  - condition: time
    weekday: !input days

actions:
  - action: led_driver.run_program
    target:
      entity_id: !input lights
    data:
      effect: sunrise
      # At speed 1, the sunrise takes 3 minutes.
      speed: "{{ 3 / minutes }}"
      palette: default
      brightness: >-
        {{ brightness if brightness_pct == 100 else (brightness_pct * 255 / 100) | round }}
