blueprint:
  name: Show a sensor's value on a strip
  description: >-
    Uses an LED Driver strip as a bar graph: the higher the value, the more pixels are
    lit. The strip is off while the sensor is unavailable or its state is not a number.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor
      selector:
        entity:
          filter:
            domain: [sensor, number, input_number, counter]
    strips:
      name: Strips
      description: A strip is an LED Driver light that is a row of separate pixels.
      selector:
        entity:
          multiple: true
          filter:
            integration: led_driver
            domain: light
            device_class: strip
    empty:
      name: Value for an empty bar
      description: When the sensor has this value, no pixel is lit.
      default: 0
      selector: &value
        number:
          mode: box
          step: any
    full:
      name: Value for a full bar
      description: >-
        When the sensor has this value, every pixel is lit. If it is lower than the value
        for an empty bar, the bar grows as the sensor's value falls.
      default: 100
      selector: *value
    rgb_color:
      name: Colour
      default: [0, 255, 0]
      selector:
        color_rgb:
    brightness_pct:
      name: Brightness
      description: Leave this empty to keep the brightness that the strip has.
      default:
      selector:
        number:
          min: 1
          max: 100
          mode: box
          unit_of_measurement: "%"
    transition:
      name: Transition
      description: How long the bar takes to fade to a new value.
      default: 0.5
      selector:
        number:
          min: 0
          max: 10
          step: 0.1
          unit_of_measurement: s

mode: restart

variables:
  sensor: !input sensor
  empty: !input empty
  full: !input full
  value: "{{ states(sensor) }}"

triggers:
  - trigger: state
    entity_id: !input sensor
    to:
  # Actions skip an unavailable light, so update the light when it comes back.
  - trigger: state
    entity_id: !input strips
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

actions:
  - if: "{{ is_number(value) }}"
    then:
      - action: led_driver.show_level
        target:
          entity_id: !input strips
        data:
          level: >-
            {% set above = value | float - empty %}
            {% set share = above / (full - empty) if full != empty else (above >= 0) | int %}
            {{ (100 * ([0, share, 1] | sort)[1]) | round(2) }}
          rgb_color: !input rgb_color
          brightness_pct: !input brightness_pct
          transition: !input transition
    else:
      - action: light.turn_off
        target:
          entity_id: !input strips
        data:
          transition: !input transition
