# Lets Home Assistant's LED Driver integration use a node's I2C bus. Protocol 1.
#
# The node's own file needs an `i2c:` bus with the id `led_bus`, and the substitution
# `led_addresses`, such as "0x30, 0x31". No other address is ever sent to. If the file has
# `services:` under `api:`, rename that to `actions:`.
#
# Keep a copy of this package in a subfolder of ESPHome's folder, such as `led_driver`.
# ESPHome takes every YAML file in the folder itself for a device.
#
# The action takes:
#
# ticket    0 starts a new series, and the answer's `ticket` is its first. Each later
#           request must have the next one, so none can overtake or outlive another.
# deadline  The node's millis() after which the request is void.
# request   At most 1024 bytes in hex: transfers, each of an address, a count of bytes
#           to write, a count to read, and the bytes to write. After a transfer has
#           failed, its address is skipped until one has bit 7 of the address set.
#
# The answer's `error` is 1 for a malformed request and 2 for a stale one. Nothing of
# either is done. Otherwise `results` has a character for each transfer: 0 done,
# 2 not acknowledged, another digit for a fault of the bus, u unlisted, s skipped.
substitutions:
  # The addresses as a C++ array. `led_addresses` may be text, a number or a list.
  led_listed: LISTED[] = {${ led_addresses | default("") | string | trim("[]") | replace("'", "") }}

# ESPHome ignores a key that begins with a dot, and shows any other unknown key as an error.
? >-
  ${ ".led_addresses_given" if led_addresses | default("") else
  "Add the substitution led_addresses with the addresses of your chips, such as 0x30, 0x31" }
: {}

api:
  actions:
    - action: led_driver_i2c
      supports_response: only
      # Bytes travel as hex, since int[] does not compile in an action that responds.
      variables:
        ticket: int
        deadline: int
        request: string
      then:
        - api.respond:
            data: |-
              static const uint8_t ${led_listed};
              static int32_t next_ticket = 0;
              static bool failed[128];
              static uint8_t bytes[1024];
              uint8_t read[128];

              root["protocol"] = 1;
              root["millis"] = (int) millis();
              root["error"] = 0;
              if (ticket == 0) {
                next_ticket = random_uint32() % 1000000000 + 1;
                std::fill_n(failed, 128, false);
                root["ticket"] = (int) next_ticket;
                return;
              }
              // A deadline that has passed wraps around to one far ahead.
              if (ticket != next_ticket || (uint32_t) deadline - millis() > 10000) {
                root["error"] = 2;
                return;
              }

              size_t size = request.size() / 2, at = 0, to_read = 0;
              bool valid = request.size() % 2 == 0 && size <= sizeof(bytes) &&
                           parse_hex(request.c_str(), 2 * size, bytes, size) == 2 * size;
              for (; valid && at + 3 <= size; at += 3 + bytes[at + 1]) {
                to_read += bytes[at + 2];
                valid = bytes[at + 1] <= 128 && to_read <= sizeof(read);
              }
              if (!valid || at != size) {
                root["error"] = 1;
                return;
              }
              next_ticket = next_ticket % 1000000000 + 1;

              std::string results;
              size_t have_read = 0;
              uint32_t began = micros();
              for (at = 0; at < size; at += 3 + bytes[at + 1]) {
                uint8_t address = bytes[at] & 0x7F, count = bytes[at + 2];
                if (std::find(std::begin(LISTED), std::end(LISTED), address) == std::end(LISTED)) {
                  results += 'u';
                } else if (failed[address] && bytes[at] == address) {
                  results += 's';
                } else {
                  auto result = id(led_bus).write_readv(address, bytes + at + 3, bytes[at + 1], read + have_read, count);
                  App.feed_wdt();  // On a stuck bus, each transfer takes 100 ms or more.
                  #ifdef USE_ESP8266
                  // Its driver calls a read that is not acknowledged a timeout.
                  if (count && result == i2c::ERROR_TIMEOUT) result = i2c::ERROR_NOT_ACKNOWLEDGED;
                  #endif
                  failed[address] = result != i2c::ERROR_OK;
                  if (!failed[address]) have_read += count;
                  results += (char) ('0' + result);
                }
              }
              root["busy_us"] = (int) (micros() - began);
              root["results"] = results;
              char hex[2 * sizeof(read) + 1] = "";
              if (have_read) format_hex_to(hex, sizeof(hex), read, have_read);
              root["data"] = std::string(hex);
