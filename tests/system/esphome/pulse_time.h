// Gives the packages' lambdas, and nothing else, the time of the wired pins.
#pragma once
#define micros() (++esphome::wired_pin::now_us)
