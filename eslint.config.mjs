import { basename } from "node:path";
import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** Imports point one way: a folder may use those in earlier rows, and no others. */
const LAYERS = [
  ["src/io"],
  ["src/protocol"],
  ["src/session"],
  ["src/parts", "src/stores", "src/formats"],
  ["src/profiles", "src/bluetooth"],
  ["src/phone"],
  ["board"],
  ["bundler"],
  ["sim"],
  ["host"],
];
const layering = LAYERS.slice(0, -1).flatMap((row, index) =>
  row.map((folder) => {
    const barred = LAYERS.slice(index).flat();
    const names = barred.filter((other) => other !== folder).map((other) => basename(other));
    const regex = `^(\\.\\./)+(src/)?(${names.join("|")})/`;
    const message = `${folder} may import only from the layers below it.`;
    return {
      files: [`${folder}/**`],
      rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
    };
  }),
);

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
  ...layering,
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
