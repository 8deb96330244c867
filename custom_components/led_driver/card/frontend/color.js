// From currents to what a screen should show.

const LED_COLORS = {
  red: [255, 40, 36],
  green: [30, 255, 90],
  blue: [40, 96, 255],
  white: [255, 246, 228],
  warm: [255, 178, 92],
  cold: [208, 228, 255],
};
const HUES_UP_TO = {
  red: 15,
  orange: 42,
  yellow: 80,
  green: 160,
  cyan: 205,
  blue: 255,
  purple: 295,
  pink: 345,
};
const GAMMA = 2.2;
const DIMMEST = 0.1;
const WARM_BELOW_K = 3600;
const COLD_ABOVE_K = 6000;

/** Return the names of a light's LEDs. A white one is warm or cold if its temperature is. */
export function ledsOf({ leds, white_kelvin }) {
  const white = white_kelvin < WARM_BELOW_K ? "warm" : white_kelvin > COLD_ABOVE_K ? "cold" : "white";
  return leds.map((led) => (led === "white" ? white : led));
}

/** Return an LED's colour as "r g b". */
export function colorOf(led) {
  return LED_COLORS[led].join(" ");
}

/** Return how bright a share of the full current looks. What is lit can be seen. */
export function glow(share) {
  return share > 0 ? DIMMEST + (1 - DIMMEST) * Math.min(share, 1) ** (1 / 3) : 0;
}

/** Return the colour of some LEDs together, at full brightness, as "r g b". */
export function mix(leds, shares) {
  const light = [0, 1, 2].map((part) =>
    leds.reduce((sum, led, i) => sum + shares[i] * LED_COLORS[led][part] ** GAMMA, 0),
  );
  const peak = Math.max(...light) || 1;
  return light.map((part) => Math.round(255 * (part / peak) ** (1 / GAMMA))).join(" ");
}

/** Return red, green and blue as "#rrggbb". */
export function hexOf(rgb) {
  return `#${rgb.map((part) => Math.round(part).toString(16).padStart(2, "0")).join("")}`;
}

/** Return a word for what some LEDs show, for those who cannot see it. */
export function describe(leds, shares) {
  const peak = Math.max(...shares);
  if (!peak) return "off";
  if (!leds.includes("red")) return "lit";
  const [red, green, blue] = shares.map((share) => (share / peak) ** (1 / GAMMA));
  if (Math.min(red, green, blue) > 0.6) return "white";
  const angle = Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue);
  const hue = ((angle * 180) / Math.PI + 360) % 360;
  return Object.keys(HUES_UP_TO).find((name) => hue < HUES_UP_TO[name]) ?? "red";
}
