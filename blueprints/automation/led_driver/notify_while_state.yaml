blueprint:
  name: Show a notification while an entity is in a state
  description: >-
    Shows a colour or an effect on LED Driver lights, for example while a door is open.
    Afterwards the lights go back to what they showed before.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    watched:
      name: Entity
      description: The entity to watch, such as a door sensor.
      selector:
        entity:
    state:
      name: State
      description: >-
        The notification shows while the entity has this state. Type the state as
        Tools → States shows it. For example, the sensor of an open door has the state “on”.
      default: "on"
      selector:
        text:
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
    rgb_color:
      name: Colour
      default: [255, 0, 0]
      selector:
        color_rgb:
    brightness_pct:
      name: Brightness
      default: 100
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    effect:
      name: Effect
      description: >-
        Choose “off” for a steady colour. The effects from “rainbow” to the end of the
        list need a strip of separate pixels. You can also type the name of a saved
        program or look.
      default: "off"
      selector:
        select:
          custom_value: true
          options:
            ["off", blink, blink_fast, blink_slow, breathe, beacon, heartbeat, candle,
             colorloop, fire, aurora, confetti, sparkle, lightning, sunrise, sunset,
             rainbow, chase, scanner, twinkle, comet, wipe, spinner, bounce, wave,
             ripple]
    speed:
      name: Speed
      description: 1 is the effect's normal speed, 2 is twice as fast, and 0.5 half as fast.
      default: 1
      selector:
        number:
          min: 0.1
          max: 10
          step: 0.1
    priority:
      name: Priority
      description: >-
        If a light has several notifications at once, it shows the one with the highest
        priority.
      default: 0
      selector:
        number:
          min: -1000000
          max: 1000000
          mode: box
    tag:
      name: Tag
      description: >-
        A name for the notification, which other automations can use to clear it. Leave
        this empty to use the entity ID of this automation.
      default: ""
      selector:
        text:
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

mode: queued
max: 100

variables:
  typed_tag: !input tag
  # A tag has at most 64 characters.
  tag: "{{ typed_tag or this.entity_id[-64:] }}"

trigger_variables:
  lights: !input lights

triggers:
  - trigger: state
    entity_id: !input watched
    to:
  # Actions skip an unavailable light, so update the light when it comes back.
  - trigger: state
    entity_id: !input lights
    from: unavailable
  # A group stays available while one of its lights is not, so the trigger above misses
  # that light. This one fires when all LED Driver lights in the groups are back.
  - trigger: template
    value_template: >-
      {{ "led_driver" not in expand(lights) | selectattr("state", "eq", "unavailable")
         | map(attribute="entity_id") | map("config_entry_id") | select
         | map("config_entry_attr", "domain") | list }}
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

actions:
  - if:
      - condition: state
        entity_id: !input watched
        state: !input state
    then:
      - variables:
          brightness_pct: !input brightness_pct
          brightness: !input brightness
      - action: led_driver.notify
        target:
          entity_id: !input lights
        data:
          rgb_color: !input rgb_color
          brightness: >-
            {{ brightness if brightness_pct == 100 else (brightness_pct * 255 / 100) | round }}
          effect: !input effect
          speed: !input speed
          priority: !input priority
          tag: "{{ tag }}"
    else:
      - action: led_driver.clear_notification
        target:
          entity_id: !input lights
        data:
          tag: "{{ tag }}"
