// As much of ArduinoJson as our packages use: a flat object of ints and plain strings.
#pragma once
#include <map>
#include <string>

namespace ArduinoJson {
struct JsonObject {
  struct Slot {
    std::string &text;
    void operator=(int value) { text = std::to_string(value); }
    void operator=(const std::string &value) { text = '"' + value + '"'; }
  };
  std::map<std::string, std::string> *fields;
  Slot operator[](const char *key) { return {(*fields)[key]}; }
};
}  // namespace ArduinoJson
using ArduinoJson::JsonObject;

namespace esphome::json {
struct JsonBuilder {
  std::map<std::string, std::string> fields;
  JsonObject root() { return {&fields}; }
  std::string serialize() {
    std::string text = "{";
    for (auto &[key, value] : fields)
      text += (text.size() > 1 ? ",\"" : "\"") + key + "\":" + value;
    return text + "}";
  }
};
}  // namespace esphome::json
