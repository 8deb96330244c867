// The card's options, and the visual editor's form for them.

const DOMAIN = "led_driver";

const STRIP_LAYOUTS = { row: "Row", ring: "Ring" };
const SWITCHES = {
  hide_currents: "Hide the currents",
  hide_plot: "Hide the plot",
  hide_registers: "Hide the registers",
  hide_controls: "Hide the controls",
};
const LABELS = {
  device_id: "Chip",
  entity: "Just one light",
  title: "Title",
  strip_layout: "Show a strip as a",
  ...SWITCHES,
};
const HELPERS = {
  device_id: "A chip, or any of its lights.",
  entity: "Optional. The card shows this light in place of the chip.",
};

/** Throw what is wrong with a configuration. The dashboard shows it. */
export function check(config) {
  if (typeof (config.device_id ?? "") !== "string") {
    throw new Error("device_id must be the ID of one device");
  }
  if (config.entity && !/^light\.\w+$/.test(config.entity.trim?.())) {
    throw new Error("entity must be one light, such as light.shelf");
  }
  if (!Object.hasOwn(STRIP_LAYOUTS, config.strip_layout ?? "row")) {
    throw new Error("strip_layout must be row or ring");
  }
  for (const name of Object.keys(SWITCHES)) {
    if (typeof (config[name] ?? false) !== "boolean") {
      throw new Error(`${name} must be true or false`);
    }
  }
}

/** Return what a card shows, as the subscription takes it, or nothing. */
export function targetOf({ entity, device_id }) {
  if (entity) return { entity_id: entity.trim() };
  return device_id ? { device_id } : undefined;
}

export function firstChip(hass) {
  const chip = Object.values(hass.devices).find(
    (device) => !device.via_device_id && device.identifiers.some(([domain]) => domain === DOMAIN),
  );
  return { device_id: chip?.id ?? "", strip_layout: "row" };
}

export function form() {
  const filter = { integration: DOMAIN };
  const options = Object.entries(STRIP_LAYOUTS).map(([value, label]) => ({ value, label }));
  const switches = Object.keys(SWITCHES).map((name) => ({ name, selector: { boolean: {} } }));
  return {
    schema: [
      { name: "device_id", selector: { device: { filter } } },
      { name: "entity", selector: { entity: { filter: { ...filter, domain: "light" } } } },
      { name: "title", selector: { text: {} } },
      { name: "strip_layout", default: "row", selector: { select: { options, mode: "box" } } },
      ...switches,
    ],
    computeLabel: ({ name }) => LABELS[name],
    computeHelper: ({ name }) => HELPERS[name],
  };
}
