// The notifications, the controls and their tools, in the theme's colours.

export const CONTROL_STYLES = `
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
.stack, .tool { display: flex; flex-direction: column; gap: 12px; }
.controls > .stack { padding: 0 4px; }
.controls > summary:not([hidden]) + .stack { margin-top: 10px; }
.controls :disabled:not(fieldset), .labelled:has(:disabled) .caption { opacity: 0.5; cursor: default; }
.bar { display: flex; align-items: end; gap: 8px; }
.bar > .labelled, .bar > .hint { flex: 1; }
.editing { flex-wrap: wrap; }
.bar.editing > .labelled { flex-basis: 100%; }
.editing > .action { flex: 1; }
.even { flex-wrap: wrap; gap: 6px; }
.even > .even { flex: 1 1 auto; }
.even > .action { flex: 1 0 auto; padding: 0 6px; font-size: 13px; }
.hint { align-self: center; color: var(--secondary-text-color); font-size: 12px; line-height: 16px; }
.scene-hint { align-self: start; }
.slot { padding-bottom: 12px; border-bottom: 1px solid var(--divider-color); }
.slot:empty { display: none; }
.outcome { display: contents; overflow-wrap: anywhere; }
/* Not display: none, since a screen reader follows only what is already on the page. */
.outcome > :empty { position: absolute; padding: 0; }

.action, .controls select, .controls [type="text"] {
  box-sizing: border-box;
  height: 40px;
  padding: 0 12px;
  border: 0;
  border-radius: 10px;
  background: var(--faint);
  color: var(--primary-text-color);
  font: inherit;
}
.controls [type="text"] { box-shadow: inset 0 0 0 1px var(--divider-color); }
.controls select { padding: 0 8px; cursor: pointer; }
option { background: var(--card-background-color); }
.action { font-weight: 500; white-space: nowrap; cursor: pointer; }
.action:enabled:hover { background: color-mix(in srgb, var(--primary-text-color) 12%, transparent); }
.action.primary, .action.action[aria-expanded="true"] {
  background: color-mix(in srgb, var(--primary-color) 24%, transparent);
}
.round { width: 36px; height: 36px; padding: 0; border-radius: 50%; font-size: 18px; }
.labelled { display: flex; flex-direction: column; gap: 4px; min-width: 0; }
.labelled > :is(input, select) { width: 100%; }
.caption, legend { color: var(--secondary-text-color); font-size: 12px; line-height: 16px; }
.caption { display: flex; align-items: center; justify-content: space-between; gap: 8px; }
.sample { width: 55%; height: 8px; border-radius: 4px; }
[type="range"] { height: 28px; margin: 0; accent-color: var(--primary-color); cursor: pointer; }

.dials { display: flex; flex-wrap: wrap; gap: 12px 8px; }
.dials > * { flex: 1 1 100%; }
.dials > .labelled:has(select) { flex-basis: 110px; }
.dials > .bar { gap: 14px; }
/* A light that only switches has no slider to say what the switch is for. */
.dials > .bar:has(> [hidden])::before { content: "Power"; flex: 1; align-self: center; }
[role="switch"] {
  flex: none;
  width: 48px;
  height: 28px;
  margin: 0;
  border-radius: 14px;
  background: radial-gradient(circle, #fff 10px, transparent 11px) 0 / 28px no-repeat #80868e;
  appearance: none;
  cursor: pointer;
}
[role="switch"]:checked { background-color: var(--primary-color); background-position: 100%; }

.swatches { display: grid; grid-template-columns: repeat(6, 1fr); gap: 8px 2px; justify-items: center; }
.swatch {
  --shade: 0;
  box-sizing: border-box;
  width: 36px;
  max-width: 100%;
  aspect-ratio: 1;
  height: auto;
  margin: 0;
  padding: 0;
  overflow: hidden;
  border: 1px solid rgb(128 128 128 / 0.55);
  border-radius: 50%;
  background: repeating-linear-gradient(135deg, #d7dae0 0 4px, #8c929c 0 8px);
  box-shadow: inset 0 0 0 18px rgb(0 0 0 / var(--shade));
  appearance: none;
  cursor: pointer;
  forced-color-adjust: none;
}
.swatch:checked, .chosen { outline: 2px solid var(--primary-text-color); outline-offset: 2px; }
.swatch:focus-visible { outline: 3px solid var(--primary-color); outline-offset: 2px; }
.swatch::-webkit-color-swatch-wrapper { padding: 0; }
.swatch::-webkit-color-swatch { border: 0; border-radius: 50%; }
.swatch::-moz-color-swatch { border: 0; border-radius: 50%; }
.other { padding: 7px; background: conic-gradient(red, yellow, lime, cyan, blue, magenta, red); }
.steps .swatch { border-radius: 9px; }
.step { padding: 6px 8px 10px; border: 1px solid var(--divider-color); border-radius: 12px; }
legend { padding: 0 4px; }
.blink { display: grid; grid-template-columns: 1fr 1fr; gap: 12px 8px; }
.blink > :is(.hint, .toggle) { grid-column: 1 / -1; }
.toggle { display: flex; align-items: center; justify-content: space-between; gap: 8px; }

.preview {
  display: flex;
  align-items: center;
  gap: 14px;
  padding: 14px;
  border-radius: 9px;
  background: var(--ground);
  direction: ltr;
}
.preview + .hint { margin-top: 4px; }
.refused { color: var(--error-color); }
.lamp {
  flex: none;
  width: 30px;
  height: 30px;
  border-radius: 50%;
  background: currentColor;
  box-shadow: 0 0 0 1px rgb(255 255 255 / 0.15), 0 0 14px 2px;
  color: transparent;
}
.band {
  position: relative;
  flex: 1;
  height: 22px;
  overflow: hidden;
  border-radius: 6px;
  box-shadow: 0 0 0 1px rgb(255 255 255 / 0.15);
}

.notifications, .notifications ul { display: flex; flex-direction: column; gap: 4px; margin: 0; padding: 0; }
.notifications li {
  display: flex;
  align-items: center;
  gap: 8px;
  min-height: 40px;
  padding: 4px;
  padding-inline-start: 12px;
  border-radius: 12px;
  background: color-mix(in srgb, var(--info-color) 14%, transparent);
}
.notifications li > span { flex: 1; overflow-wrap: anywhere; }
.notifications small { display: block; color: var(--secondary-text-color); }
`;
