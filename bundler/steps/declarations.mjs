import { writeRuntimeTypes } from "./runtimeTypes.mjs";

/** Makes the type declarations compile in a user's project. */
export const declarationExtensions = {
  name: "declaration-extensions",
  // After the boards' files are written.
  closeBundle: { order: "post", sequential: true, handler: writeRuntimeTypes },
  // Node's resolution demands an extension on relative imports.
  generateBundle(_options, files) {
    for (const file of Object.values(files)) {
      if (file.fileName.endsWith(".d.ts"))
        file.source = file.source.replace(/((?:from |import\()"\.[^"]*)"/g, '$1.js"');
    }
  },
};
