/** Gives relative imports in type declarations the extension that Node's resolution demands. */
export const declarationExtensions = {
  name: "declaration-extensions",
  generateBundle(_options, files) {
    for (const file of Object.values(files)) {
      if (file.fileName.endsWith(".d.ts"))
        file.source = file.source.replace(/((?:from |import\()"\.[^"]*)"/g, '$1.js"');
    }
  },
};
