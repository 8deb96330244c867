blueprint:
  name: Wake up to a sunrise
  description: >-
    LED Driver lights rise from dark through red to warm white, and stay on.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    lights:
      name: Lights
      description: LED Driver lights, or groups with some in them.
      selector:
        entity:
          multiple: true
          filter:
            - integration: led_driver
              domain: light
            - integration: group
              domain: light
    start:
      name: Start
      description: The time of the first glow.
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
      default: 20
      selector:
        number:
          min: 0.5
          max: 30
          step: 0.5
          unit_of_measurement: min
    brightness:
      name: Brightness at the end
      default: 255
      selector:
        number:
          min: 1
          max: 255

variables:
  minutes: !input minutes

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
      # At speed 1 it takes 3 minutes.
      speed: "{{ 3 / minutes }}"
      palette: default
      brightness: !input brightness
