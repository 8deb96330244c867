blueprint:
  name: Show a notification while an entity is in a state
  description: >-
    Lays a colour over LED Driver lights, for example while a door is open.
    Afterwards the lights show their own state again.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    watched:
      name: Entity
      selector:
        entity:
    state:
      name: State
      description: As automations see it. An open door is “on”.
      default: "on"
      selector:
        text:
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
    rgb_color:
      name: Colour
      default: [255, 0, 0]
      selector:
        color_rgb:
    brightness:
      name: Brightness
      default: 255
      selector:
        number:
          min: 1
          max: 255
    effect:
      name: Effect
      description: >-
        “off” is steady. Those from “rainbow” on are for strips. You can also type the
        name of a saved program or look.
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
      description: How many times its usual pace the effect has.
      default: 1
      selector:
        number:
          min: 0.1
          max: 10
          step: 0.1
    priority:
      name: Priority
      description: Of several notifications on one light, the highest shows.
      default: 0
      selector:
        number:
          min: -1000000
          max: 1000000
          mode: box
    tag:
      name: Tag
      description: The notification's name. If empty, it is this automation's entity ID.
      default: ""
      selector:
        text:

mode: queued
max: 100

variables:
  typed_tag: !input tag
  tag: "{{ typed_tag or this.entity_id[-64:] }}"

trigger_variables:
  lights: !input lights

triggers:
  - trigger: state
    entity_id: !input watched
    to:
  # Actions pass over an unavailable light, so it may have missed a change.
  - trigger: state
    entity_id: !input lights
    from: unavailable
  # A group stays available while a member is away.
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
      - action: led_driver.notify
        target:
          entity_id: !input lights
        data:
          rgb_color: !input rgb_color
          brightness: !input brightness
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
