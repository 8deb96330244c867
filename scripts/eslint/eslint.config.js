// ESLint's recommended rules for the card's JavaScript.

import js from "@eslint/js";
import globals from "globals";

const FOLDER = "custom_components/led_driver/card/frontend";
/** The modules that are not linted. Any module that is added to the folder is. */
const EXEMPT = [
  "actions",
  "board",
  "builder",
  "card",
  "color",
  "control-styles",
  "controls",
  "dials",
  "dom",
  "led-driver-card",
  "naming",
  "notifications",
  "options",
  "painter",
  "palette",
  "preview",
  "program",
  "registers",
  "slider",
  "steps",
  "strip",
  "styles",
  "subscription",
  "swatches",
  "text",
  "tile",
];

export default [
  { ignores: EXEMPT.map((name) => `${FOLDER}/${name}.js`) },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
];
