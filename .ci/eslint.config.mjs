import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  js.configs.recommended,
  ...typescript.configs.recommended,
  // tsc knows which names the browser and Node provide.
  { rules: { "no-undef": "off" } },
];
