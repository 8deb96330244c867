// Hands every access to a simulator on the Unix socket "led-driver-pins".
// Request: pin, kind, value, µs. Reply: the level read, or the µs that a write lost.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <sys/socket.h>
#include <sys/un.h>

#include "esphome/core/hal.h"

namespace esphome::wired_pin {

// A microcontroller's time, which no busy test machine holds up: every look takes 1 µs.
// It starts just short of where micros() wraps.
inline uint32_t now_us = -20000;

class WiredPin : public InternalGPIOPin {
 public:
  WiredPin(uint8_t pin, bool inverted) : pin_(pin), inverted_(inverted) {}

  void setup() override {}
  void pin_mode(gpio::Flags flags) override { ask_('m', bool(flags & gpio::FLAG_OPEN_DRAIN)); }
  bool digital_read() override { return ask_('r', 0) != inverted_; }
  void digital_write(bool high) override { now_us += ask_('w', high != inverted_); }
  gpio::Flags get_flags() const override { return gpio::FLAG_OUTPUT; }
  uint8_t get_pin() const override { return pin_; }
  bool is_inverted() const override { return inverted_; }
  void detach_interrupt() const override {}
  ISRInternalGPIOPin to_isr() const override { return {}; }

 protected:
  void attach_interrupt(void (*)(void *), void *, gpio::InterruptType) const override {}

  uint32_t ask_(uint32_t kind, uint32_t value) {
    static int wire = -1;
    if (wire < 0) {
      sockaddr_un address = {AF_UNIX, "\0led-driver-pins"};
      wire = ::socket(AF_UNIX, SOCK_SEQPACKET, 0);
      if (connect(wire, (sockaddr *) &address, offsetof(sockaddr_un, sun_path) + 16)) abort();
    }
    uint32_t request[] = {pin_, kind, value, now_us}, reply;
    if (send(wire, request, sizeof request, 0) < 0 || recv(wire, &reply, sizeof reply, 0) < 1) abort();
    return reply;
  }

  uint8_t pin_;
  bool inverted_;
};

}  // namespace esphome::wired_pin
