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

/** Return why a program runs where it does. A Linux LED's timers are the kernel's. */
export function reasonText(reason, { knows_current, has_timers }) {
  if (has_timers === false) return "Home Assistant runs it.";
  const [owner, spared] =
    knows_current === false
      ? ["kernel", "work for Home Assistant"]
      : ["chip", "traffic on the bus"];
  const timers = `${owner}'s timers`;
  return {
    fits: `The ${owner}'s own timers run it, with no ${spared}.`,
    raw_write: `A register write put this light on the ${timers}.`,
    no_timers: `The ${owner} has no timers for it, so Home Assistant runs it.`,
    not_a_blink: `Only a blink can run on the ${timers}, so Home Assistant runs this.`,
    out_of_range: `The ${timers} cannot come within 10 % of these times.`,
    too_many_flashes: `The ${timers} cannot count so many flashes, so Home Assistant does.`,
    minimum_level: `The ${owner}'s ramps would go below this light's minimum level.`,
    timers_busy: `Other lights use the ${timers}. It moves there once they are free.`,
    transition: `It moves to the ${timers} once the transition has ended.`,
    next_period: `It moves to the ${timers} when its next period begins.`,
  }[reason];
}

/** Return a brightness of 1 to 255 in per cent. What is lit is never 0. */
export function percent(brightness) {
  return Math.round(brightness / 2.55) || 1;
}

/** Return a current in at most four characters, without its unit. A lit LED is never 0. */
export function digits(value) {
  if (value === undefined) return "–";
  if (value === 0) return "0";
  return value < 0.005 ? "<.01" : value.toFixed(value < 9.995 ? 2 : value < 99.95 ? 1 : 0);
}

/** Return whether a current in mA reads better in amperes. */
export function isAmperes(ma) {
  return ma >= 999.5;
}

/** Return a current in mA with its unit, such as "20.0 mA" or "2.40 A". */
export function current(ma, inAmperes = isAmperes(ma)) {
  if (ma === undefined) return digits(ma);
  return inAmperes ? `${digits(ma / 1000)} A` : `${digits(ma)} mA`;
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
  const times = { On: "on_time", "Fade in": "rise", "Fade out": "fall", Delay: "phase" };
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
