// The card's words and numbers.

export const STATUS = {
  unset: "Choose a chip or a light in this card's settings.",
  connecting: "Connecting…",
  loading: "The chip is being set up…",
  unavailable: "The chip is unavailable.",
  disabled: "The chip is disabled.",
  removed: "This chip or light no longer exists. Choose another in this card's settings.",
  forbidden: "You may not see these lights.",
};

export const ENGINES = { hardware: "Hardware", software: "Software" };

export const REASONS = {
  fits: "The chip's own timers run it, with no traffic on the bus.",
  raw_write: "A register write put this light on the chip's timers.",
  no_timers: "This chip has no timers, so Home Assistant runs it.",
  not_a_blink: "Only a blink can run on a chip, so Home Assistant runs this.",
  out_of_range: "The chip's timers cannot come within 10 % of these times.",
  too_many_flashes: "The chip's timers cannot count so many flashes, so Home Assistant does.",
  minimum_level: "The chip's ramps would go below this light's minimum level.",
  timers_busy: "Other lights use the chip's timers. It moves there once they are free.",
  next_period: "It moves to the chip's timers when its next period begins.",
};

/** Return a current in at most four characters below 100 mA. A lit LED is never 0. */
export function milliamperes(value) {
  if (value === undefined) return "–";
  if (value === 0) return "0";
  return value < 0.005 ? "<.01" : value.toFixed(value < 9.995 ? 2 : 1);
}

export function seconds(value) {
  const short = (number) => Number(number.toPrecision(4));
  return value < 1 ? `${short(value * 1000)} ms` : `${short(value)} s`;
}

export function hex(value) {
  return `0x${value.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** Return the times of a program that are worth a mention. */
export function timings(program) {
  const times = { On: "on_time", Rise: "rise", Fall: "fall", Phase: "phase" };
  return [
    program.plot.repeats ? `Period ${seconds(program.plot.seconds)}` : "Never repeats",
    ...Object.entries(times)
      .filter(([, field]) => program[field])
      .map(([label, field]) => `${label} ${seconds(program[field])}`),
    ...(program.steps > 1 ? [`${program.steps} steps`] : []),
    ...(program.count ? [program.count > 1 ? `${program.count} times` : "Once"] : []),
  ];
}

/** Return an effect's name. That of a saved one is the user's own text. */
export function effectName(hass, light, effect) {
  const entity = hass.states[light.entity_id];
  return entity ? hass.formatEntityAttributeValue(entity, "effect", effect) : effect;
}

export function paletteName(hass, palette) {
  return hass.localize(`component.led_driver.entity.select.palette.state.${palette}`) || palette;
}
