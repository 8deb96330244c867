// Registers the card. Home Assistant loads this module on every page.

const TYPE = "led-driver-card";

// The frontend may replace `customElements` and `HTMLElement` while it starts, and
// would not find an element that was made before that.
customElements.whenDefined("home-assistant").then(async () => {
  const { Card } = await import("./card.js");
  // A page that stays open during an update is sent the new module as well.
  if (customElements.get(TYPE)) return;
  customElements.define(TYPE, Card);
  (window.customCards ??= []).push({
    type: TYPE,
    name: "LED Driver",
    description: "A chip or one light, live, with its effects and a painter for strips.",
    preview: true,
    getEntitySuggestion(hass, entityId) {
      const { platform, device_id } = hass.entities[entityId] ?? {};
      if (platform !== "led_driver") return null;
      const type = `custom:${TYPE}`;
      const chip = { config: { type, device_id } };
      if (!entityId.startsWith("light.")) return chip;
      const plain = { hide_currents: true, hide_plot: true, hide_registers: true };
      return [chip, { label: "Just this light", config: { type, entity: entityId, ...plain } }];
    },
  });
});
