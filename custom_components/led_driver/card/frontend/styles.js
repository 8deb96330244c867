// The card follows the theme. Only the LEDs sit on a dark ground in every theme,
// since nothing can glow on white.

export const STYLES = `
:host {
  display: block;
  --ground: color-mix(in srgb, var(--primary-color) 4%, #0e0f14);
  --faint: color-mix(in srgb, var(--primary-text-color) 6%, transparent);
}
[hidden], .board:empty { display: none !important; }
ha-card {
  display: flex;
  flex-direction: column;
  gap: 12px;
  box-sizing: border-box;
  height: 100%;
  padding: 14px 12px 12px;
  font-variant-numeric: tabular-nums;
}
p { margin: 0; }
:focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }

.row { display: flex; align-items: center; gap: 8px; padding: 0 4px; }
h2, .effect, select { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
h2 { margin: 0; font-size: 16px; font-weight: 500; line-height: 24px; }
.total { margin-inline-start: auto; color: var(--secondary-text-color); white-space: nowrap; }
.badge {
  --hue: var(--secondary-text-color);
  flex: none;
  padding: 0 9px;
  border-radius: 10px;
  background: color-mix(in srgb, var(--hue) 16%, transparent);
  color: color-mix(in srgb, var(--hue) 65%, var(--primary-text-color));
  font-size: 12px;
  font-weight: 500;
  line-height: 20px;
}
.hardware { --hue: var(--success-color); }
.software { --hue: var(--info-color); }
.status { padding: 8px 12px; border-radius: 8px; background: var(--faint); }
.problem { background: color-mix(in srgb, var(--warning-color) 16%, transparent); }

.board { --size: 16px; display: flex; flex-wrap: wrap; gap: 4px; }
.roomy { --size: 30px; }
.stale { opacity: 0.55; }
.tile {
  --color: 0 0 0;
  --glow: 0;
  display: flex;
  flex: 1 1 calc(var(--lenses) * 27px + 10px);
  flex-direction: column;
  gap: 2px;
  box-sizing: border-box;
  min-width: 0;
  padding: calc(var(--size) * 0.7) 2px 7px;
  overflow: hidden;
  border: 0;
  border-radius: 9px;
  background:
    radial-gradient(90% 130% at 50% 0, rgb(var(--color) / calc(var(--glow) * 0.36)), transparent),
    var(--ground);
  box-shadow: inset 0 0 0 1px rgb(255 255 255 / 0.06);
  color: #c5cad3;
  font: inherit;
  text-align: center;
}
.board:not(.roomy) .tile:not(.wide) { min-width: calc(25% - 3px); }
button.tile { cursor: pointer; }
button.tile:hover { box-shadow: inset 0 0 0 1px rgb(255 255 255 / 0.3); }
.name { width: 100%; padding-top: 2px; font-size: 11px; line-height: 13px; overflow-wrap: anywhere; }
.roomy .name { box-sizing: border-box; padding: 5px 4px 3px; font-size: 13px; line-height: 16px; }
.lenses { display: flex; justify-content: center; width: 100%; }
.units { flex-basis: calc(var(--lenses) * 46px + 10px); }
.wide { flex-basis: 100%; }
.led { display: flex; flex: 0 1 calc(var(--size) * 2.2); flex-direction: column; align-items: center; }
.units .led { flex-basis: max(var(--size) * 2.2, 46px); white-space: nowrap; }
button.led {
  padding: 0;
  border: 0;
  border-radius: 8px;
  background: none;
  font: inherit;
  cursor: crosshair;
  touch-action: none;
}
.tile[role="toolbar"] { box-shadow: inset 0 0 0 2px var(--primary-color); user-select: none; }
button.led:focus-visible { outline-color: #fff; outline-offset: -2px; }
.tile.wide { padding: 8px; }
.rows .lenses { display: grid; grid-template-columns: repeat(var(--columns), minmax(0, 1fr)); direction: ltr; }
.rows .led { padding: 7px 0 4px; }
.rows .lens:only-child { margin: 4px 0 7px; }
.tile.wide .narrow .ma { height: 24px; font-size: 9px; line-height: 1; writing-mode: vertical-rl; }
.ring .lenses { display: grid; place-items: center; height: var(--diameter); margin: 6px 0; }
.ring .lenses > * { grid-area: 1 / 1; }
.ring .led {
  --turn: calc(1turn * var(--index) / var(--lenses));
  justify-content: center;
  width: var(--cell);
  height: var(--cell);
  padding: 0;
  border-radius: 50%;
  transform: rotate(var(--turn)) translateY(calc((var(--cell) - var(--diameter)) / 2)) rotate(calc(-1 * var(--turn)));
}
.ring .lens { margin: 0; }
.sum { font-size: 12px; }
.lens {
  --tint: 150 160 175;
  width: var(--size);
  height: var(--size);
  margin-bottom: calc(var(--size) * 0.3);
  border-radius: 50%;
  background:
    radial-gradient(circle at 34% 28%, rgb(255 255 255 / 0.2), transparent 30%),
    radial-gradient(closest-side, rgb(255 255 255 / calc(var(--glow) * var(--glow) * 0.8)), transparent 85%),
    linear-gradient(rgb(var(--color) / var(--glow)) 0 0),
    rgb(var(--tint) / 0.13);
  box-shadow:
    0 0 0 1px rgb(var(--tint) / 0.22),
    0 0 calc(var(--size) * 0.35) rgb(var(--color) / var(--glow)),
    0 0 var(--size) calc(var(--size) * 0.15) rgb(var(--color) / calc(var(--glow) * 0.6));
}
.ma { color: color-mix(in srgb, rgb(var(--led)) 35%, #e6e9ee); font-size: 10.5px; line-height: 13px; }
.roomy .ma { font-size: 12px; line-height: 15px; }
.roomy .wide .ma { font-size: 10.5px; line-height: 13px; }
.tile:not(.wide) .lenses:last-child .lens:only-child { margin-bottom: calc(var(--size) * 0.7 - 7px); }
.roomy .tile:not(.wide, .units) .ma:nth-child(2):last-child::after { content: " mA"; font-size: 9px; opacity: 0.7; }

.effect { flex: none; max-width: 45%; font-weight: 500; }
.engine { margin-inline-start: auto; }
.program select {
  min-width: 0;
  padding: 3px 4px;
  border: 1px solid var(--divider-color);
  border-radius: 6px;
  background: var(--card-background-color);
  color: var(--secondary-text-color);
  font: inherit;
  font-size: 12px;
}
.program select:disabled { border-color: transparent; background: none; opacity: 1; appearance: none; }
.chart {
  position: relative;
  height: 76px;
  margin-top: 8px;
  overflow: hidden;
  border-radius: 9px;
  background:
    linear-gradient(90deg, transparent calc(100% - 1px), rgb(255 255 255 / 0.06) 0) 0 0 / 12.5%,
    var(--ground);
  box-shadow: inset 0 0 0 1px rgb(255 255 255 / 0.06);
}
svg { display: block; width: 100%; height: 56px; margin-top: 10px; overflow: visible; }
path { mix-blend-mode: screen; }
.area { fill: rgb(var(--led) / 0.2); }
path.line {
  fill: none;
  stroke: rgb(var(--led));
  stroke-linejoin: round;
  stroke-width: 2px;
  vector-effect: non-scaling-stroke;
}
.playhead { position: absolute; inset: 0; border-left: 1px solid rgb(255 255 255 / 0.6); }
@media (prefers-reduced-motion) { .playhead { display: none; } }
.axis, .facts, .reason { padding: 0 4px; font-size: 12px; line-height: 18px; }
.axis, .reason { color: var(--secondary-text-color); }
.axis { display: flex; justify-content: space-between; direction: ltr; font-size: 11px; }
.facts { display: flex; flex-wrap: wrap; column-gap: 12px; overflow-wrap: anywhere; }

summary { padding: 0 4px; color: var(--secondary-text-color); font-size: 13px; cursor: pointer; }
.scroller { max-height: 300px; margin-top: 6px; overflow: auto; }
table { width: 100%; border-collapse: collapse; font-size: 12px; }
td { padding: 4px; border-top: 1px solid var(--divider-color); vertical-align: baseline; }
.code { font-family: var(--ha-font-family-code, monospace); }
.address { width: 0; color: var(--secondary-text-color); }
.value { color: var(--primary-color); text-align: end; }
.field { display: block; color: var(--secondary-text-color); }
.field:nth-child(2):last-child { display: inline; margin-inline-start: 8px; }
b { color: var(--primary-text-color); font-weight: 500; }
`;
