// For the scripts of the report and the console, and for their tests.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["**/test/*.js"], languageOptions: { globals: globals.node } },
];
