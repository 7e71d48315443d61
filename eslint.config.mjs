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
const HOST_LAYERS = [
  ["host/client"],
  ["host/browser", "host/process"],
  ["host/ble", "host/disk", "host/flash"],
  ["host/tree"],
  ["host/sync"],
  ["host/node"],
  ["host/phone"],
  ["host/cli", "host/web"],
];

/** @param between what may stand between an import's last "../" and a folder's name */
function layering(layers, between = "") {
  return layers.flatMap((row, index) =>
    row.flatMap((folder) => {
      const barred = layers.slice(index).flat();
      const names = barred.filter((other) => other !== folder).map((other) => basename(other));
      if (!names.length) return [];
      const regex = `^(\\.\\./)+${between}(${names.join("|")})/`;
      const message = `${folder} may import only from the layers below it.`;
      const selector = `ImportExpression[source.value=/${regex.replaceAll("/", "\\x2f")}/]`;
      const rules = {
        "no-restricted-imports": ["error", { patterns: [{ regex, message }] }],
        "no-restricted-syntax": ["error", { selector, message }],
      };
      return { files: [`${folder}/**`], rules };
    }),
  );
}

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
  ...layering(LAYERS, "(src/)?"),
  ...layering(HOST_LAYERS),
  // On a board, require() is the runtime's own.
  { files: ["board/**"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["examples/**", "test/**/programs/**"],
    languageOptions: {
      globals: Object.fromEntries(
        ["E", "Serial1", "Serial2", "BTN1", "setWatch", "print", "getTime", "millis"].map(
          (name) => [name, "readonly"],
        ),
      ),
    },
  },
);
