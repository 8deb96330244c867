blueprint:
  name: Show a sensor's value on a strip
  description: >-
    Turns LED Driver strips into a bar graph. They are off while the sensor has no
    number.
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
      selector:
        entity:
          multiple: true
          filter:
            integration: led_driver
            domain: light
            device_class: strip
    empty:
      name: Empty at
      description: The value that lights no pixel.
      default: 0
      selector: &value
        number:
          mode: box
          step: any
    full:
      name: Full at
      description: The value that lights every pixel. It may be the lower of the two.
      default: 100
      selector: *value
    rgb_color:
      name: Colour
      default: [0, 255, 0]
      selector:
        color_rgb:
    transition:
      name: Transition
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
  # Actions pass over an unavailable light, so it may have missed a change.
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
          transition: !input transition
    else:
      - action: light.turn_off
        target:
          entity_id: !input strips
        data:
          transition: !input transition
