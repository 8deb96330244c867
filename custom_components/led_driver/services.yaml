# The editor puts every `default` into a new action, so only required fields have one.
# It fills a ticked number with its `min`, which must therefore be valid.
run_program:
  target: &lights
    entity:
      - integration: led_driver
        domain: light
      - integration: group
        domain: light
  fields:
    effect: &effect
      example: blink
      selector:
        state:
          attribute: effect
          hide_states: [custom]
    rgb_color: &rgb_color
      example: [255, 128, 0]
      selector:
        color_rgb:
    brightness_pct: &brightness_pct
      example: 100
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    speed: &speed
      example: 1
      selector:
        number:
          min: 0.1
          max: 10
          step: 0.1
          unit_of_measurement: ×
    palette: &palette
      example: default
      selector:
        select:
          translation_key: palette
          custom_value: true
          options:
            [default, rainbow, party, candy, festive, lava, dusk, autumn, forest, polar,
             ocean, ice]
    count:
      example: 3
      selector:
        number:
          min: 0
          max: 10000
          mode: box
    transition: &transition
      example: 1
      selector: &seconds
        number:
          min: 0
          max: 604800
          step: any
          unit_of_measurement: s
          mode: box
    own_program:
      collapsed: true
      fields:
        period:
          example: 1
          selector: &some_seconds
            number:
              min: 0.04
              max: 604800
              step: any
              unit_of_measurement: s
              mode: box
        on_time:
          example: 0.5
          selector: *some_seconds
        rise: &ramp
          example: 0.25
          selector: *seconds
        fall: *ramp
        curve:
          example: s_curve
          selector:
            select:
              translation_key: ramp
              options: [s_curve, linear]
        phase:
          example: 0.5
          selector: *seconds
        one_shot:
          selector:
            boolean:
        steps:
          example:
            - { rgb_color: [255, 0, 0], fade: 0.5, hold: 0.5 }
            - { rgb_color: [0, 0, 255], fade: 0.5, hold: 0.5 }
          selector:
            object:
              multiple: true
              translation_key: step
              fields:
                rgb_color:
                  default: [255, 255, 255]
                  selector:
                    color_rgb:
                brightness:
                  default: 255
                  selector:
                    number:
                      min: 0
                      max: 255
                fade:
                  selector: *seconds
                hold:
                  default: 0.5
                  selector: *seconds
    more_colors: &more_colors
      collapsed: true
      fields:
        color_temp_kelvin:
          example: 2700
          selector:
            color_temp:
              unit: kelvin
              min: 2000
              max: 6500
        color_name:
          example: orange
          selector: &text
            text:
        hs_color:
          example: [30, 100]
          selector: &list
            object:
        xy_color:
          example: [0.52, 0.43]
          selector: *list
        rgbw_color:
          example: [255, 100, 0, 50]
          selector: *list
        rgbww_color:
          example: [255, 100, 0, 50, 50]
          selector: *list
        white:
          selector:
            constant:
              value: true
        profile:
          example: relax
          selector: *text
        brightness: &brightness
          example: 255
          selector:
            number:
              min: 1
              max: 255
        brightness_step_pct: &brightness_step_pct
          example: 10
          selector:
            number:
              min: -100
              max: 100
              unit_of_measurement: "%"
        brightness_step: &brightness_step
          example: 25
          selector:
            number:
              min: -255
              max: 255

notify:
  target: *lights
  fields:
    rgb_color: *rgb_color
    effect: *effect
    duration:
      example: 30
      selector: *some_seconds
    tag: &tag
      example: door
      selector: *text
    brightness_pct: *brightness_pct
    speed: *speed
    palette: *palette
    priority:
      example: 0
      selector:
        number:
          min: -1000000
          max: 1000000
          mode: box
    more_colors: *more_colors

clear_notification:
  target: *lights
  fields:
    tag: *tag

set_pixels:
  target: &strips
    entity:
      integration: led_driver
      domain: light
      device_class: strip
  fields:
    colors:
      required: true
      default: [red, "#00ff00"]
      selector: *list
    start:
      example: 1
      selector:
        number:
          min: 1
          max: 36
          mode: box
    brightness_pct: *brightness_pct
    transition: *transition
    more_brightness:
      collapsed: true
      fields:
        brightness: *brightness
        brightness_step_pct: *brightness_step_pct
        brightness_step: *brightness_step

show_level:
  target: *strips
  fields:
    level:
      required: true
      default: 50
      selector:
        number:
          min: 0
          max: 100
          step: 0.1
          unit_of_measurement: "%"
    rgb_color: *rgb_color
    brightness_pct: *brightness_pct
    transition: *transition
    more_colors: *more_colors

save_look:
  target: *lights
  fields:
    name:
      required: true
      default: My look
      selector: *text

read_register:
  fields:
    device_id: &chip
      required: true
      selector:
        device:
          integration: led_driver
    register:
      example: "0x5C"
      selector: *text
    count:
      example: 1
      selector:
        number:
          min: 1
          max: 255
          mode: box
    source:
      example: cache
      selector:
        select:
          translation_key: source
          options: [chip, cache]

write_register:
  fields:
    device_id: *chip
    register:
      required: true
      example: FLASH_PERIOD
      selector: *text
    value:
      required: true
      example: "0x06"
      selector: *text
    mask:
      example: "0xFF"
      selector: *text
    force:
      selector:
        boolean:

reset:
  fields:
    device_id: *chip
