# Lets Home Assistant's LED Driver integration send pulse trains on one pin. Protocol 1.
#
# Include it once for each pin, with `led_pin`, such as GPIO4, among its `vars` or the
# node's substitutions. Add `led_inverted: true` if a transistor between the pin and
# the chip turns high into low. The chip's EN must be low while the node boots, so an
# inverted pin must then be high: give it a pull-up.
#
# If the node's own file has `services:` under `api:`, rename that to `actions:`. If it
# has `output:`, that must be a list, or it replaces the output below.
#
# Keep a copy of this package in a subfolder of ESPHome's folder, such as `led_driver`.
# ESPHome takes every YAML file in the folder itself for a device.
#
# The action takes:
#
# ticket    0 starts a new series, and the answer's `ticket` is its first. Each later
#           request must have the next one, so none can overtake or outlive another.
# deadline  The node's millis() after which the request is void.
# request   Empty, or in hex a head and 1 to 64 phases. Each of these is a byte of
#           flags and two 16-bit numbers, high byte first:
#
#                   flags                          first number     second number
#           head    1 open drain                   a code to note   spare µs
#           phase   1 high, 2 read, 4 reads high   least µs         most µs, FFFF for any
#
# The first phase counts from the pin's last edge, and may take 10 ms. The others may
# take 4 ms together, with the interrupts off, and the last one stays. A train stops at
# a phase that lasts too long, or whose wire does not read as it should after its least
# time. The pin then goes low, unless its last low was shorter than the spare time.
#
# The answer's `error` is 1 for a malformed request and 2 for a stale one. Nothing of
# either is done. `missed` is the phase that stopped the train or -1, `late` whether it
# lasted too long, and `level` the pin's. `code` is 0 while the pin is low, -1 after a
# miss that left it high, and else the last train's. `dual_core` is 1 if Wi-Fi has a
# core of its own, whose interrupts stay on during a train. Older packages leave it out.
output:
  - platform: gpio
    id: led_output_${led_pin}
    pin:
      id: led_pin_${led_pin}
      number: ${led_pin}
      inverted: ${ led_inverted | default(false) }

api:
  actions:
    - action: led_driver_pulses_${ led_pin | lower | replace("gpio", "") }
      supports_response: only
      variables:
        ticket: int
        deadline: int
        request: string
      then:
        - api.respond:
            data: |-
              struct Row {
                uint8_t flags, bytes[4];
                bool high() const { return flags & 1; }
                uint32_t first() const { return bytes[0] << 8 | bytes[1]; }
                uint32_t second() const { return bytes[2] << 8 | bytes[3]; }
                bool outlasted(uint32_t us) const { return second() != 0xFFFF && us > second(); }
              };
              static int32_t next_ticket = 0;
              static int code = 0;
              static bool level = false, open_drain = false;
              static uint32_t before = 0, after = 0;  // The last edge lies between these.
              static Row rows[65];
              auto *pin = id(led_pin_${led_pin});

              root["protocol"] = 1;
              root["millis"] = (int) millis();
              root["error"] = 0;
              if (ticket == 0) {
                next_ticket = random_uint32() % 1000000000 + 1;
                root["ticket"] = (int) next_ticket;
                return;
              }
              // A deadline that has passed wraps around to one far ahead.
              if (ticket != next_ticket || (uint32_t) deadline - millis() > 10000) {
                root["error"] = 2;
                return;
              }

              const Row &head = rows[0], *phases = rows + 1;
              size_t size = request.size() / 2;
              int count = (int) (size / sizeof(Row)) - 1;
              if (request.size()) {
                bool valid = request.size() % (2 * sizeof(Row)) == 0 && count > 0 && size <= sizeof(rows) &&
                             parse_hex(request.c_str(), 2 * size, (uint8_t *) rows, size) == 2 * size &&
                             head.flags <= !pin->is_inverted() && phases[0].first() <= 10000;
                uint32_t total_us = 0;
                for (int at = 0; valid && at < count; at++) {
                  if (at) total_us += phases[at].first();
                  valid = phases[at].flags < 8 && !phases[at].outlasted(phases[at].first()) && total_us <= 4000;
                }
                if (!valid) {
                  root["error"] = 1;
                  return;
                }
              }
              next_ticket = next_ticket % 1000000000 + 1;

              auto wait = [&](uint32_t us) {
                uint32_t now;
                while ((now = micros()) - after <= us) {}
                return now;
              };
              // Returns the most µs that the last level may have lasted.
              auto drive = [&](bool high, uint32_t after_us) {
                uint32_t began = before;
                before = wait(after_us);
                pin->digital_write(level = high);
                after = micros();
                return after - began + 1;
              };

              if (request.size()) {
                if (open_drain != head.high()) {
                  open_drain = head.high();
                  gpio::Flags mode = gpio::FLAG_OUTPUT;
                  if (open_drain) mode = mode | gpio::FLAG_OPEN_DRAIN;
                  #ifdef USE_ESP32
                  mode = mode | gpio::FLAG_INPUT;  // Else it reads low, whatever the wire.
                  #endif
                  pin->pin_mode(mode);
                }
                if (level != phases[0].high()) drive(phases[0].high(), 0);
                wait(phases[0].first());
                // This makes no edge. It loads the pin's driver from flash into the cache,
                // which would otherwise make the first pulse some 30 µs too long.
                pin->digital_write(level);

                int missed = -1;
                bool late = false;
                {
                  #ifndef USE_HOST
                  InterruptLock lock;
                  #endif
                  for (int at = 0; at + 1 < count && missed < 0; at++) {
                    const Row &phase = phases[at], &next = phases[at + 1];
                    bool misread = false;
                    if (phase.flags & 2) {
                      wait(phase.first());
                      misread = pin->digital_read() != bool(phase.flags & 4);
                    }
                    uint32_t lasted_us = drive(misread ? level : next.high(), phase.first());
                    late = phase.outlasted(lasted_us);
                    if (!late && !misread) continue;
                    missed = at;
                    uint32_t low_us = phase.high() ? 0 : lasted_us;
                    if (head.second() && !level) low_us = drive(true, next.first());
                    if (low_us >= head.second()) drive(false, 0);
                  }
                }
                code = !level ? 0 : missed < 0 ? (int) head.first() : -1;
                root["missed"] = missed;
                root["late"] = (int) late;
              }
              root["level"] = (int) level;
              root["code"] = code;
              root["inverted"] = (int) pin->is_inverted();
              #if defined(USE_ESP32) && !CONFIG_FREERTOS_UNICORE
              root["dual_core"] = 1;
              #endif
