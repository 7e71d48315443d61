import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

const outside = (...folders) => ({
  "no-restricted-imports": ["error", { patterns: folders.map((folder) => `**/${folder}/**`) }],
});
const ABOVE_SRC = ["board", "sim", "host"];

export default ts.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  { files: ["**/*.{js,mjs}"], languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [ts.configs.recommended],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // The protocol gives one number several meanings.
      "@typescript-eslint/no-duplicate-enum-values": "off",
      "@typescript-eslint/no-unused-vars": [
        "error",
        { argsIgnorePattern: "^_", caughtErrorsIgnorePattern: "^_" },
      ],
    },
  },
  // Imports point one way: io <- protocol <- session <- profiles <- board, sim, host.
  { files: ["src/**"], rules: outside(...ABOVE_SRC) },
  { files: ["src/io/**"], rules: outside("protocol", "session", "profiles", ...ABOVE_SRC) },
  { files: ["src/protocol/**"], rules: outside("session", "profiles", ...ABOVE_SRC) },
  { files: ["src/session/**"], rules: outside("profiles", ...ABOVE_SRC) },
  // On a board, require() is the runtime's own.
  { files: ["board/**"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["examples/**", "test/**/programs/**"],
    languageOptions: {
      globals: Object.fromEntries(
        ["E", "Serial1", "Serial2", "print", "getTime", "millis"].map((name) => [name, "readonly"]),
      ),
    },
  },
);
