// Espruino modules from the modules/ folder. They go into the program, as the Web IDE puts them.

import { compact } from "../syntax/compact";
import { requestsOf } from "../syntax/requires";
import { Traced } from "../syntax/Traced";
import { Origins } from "./origins";
import { Source } from "./Source";
import { Survey } from "./Survey";

/** Statements that cache each module that the survey has met, after those that it requires. */
export async function folderModules(origins: Origins, survey: Survey): Promise<Traced> {
  const seen = new Set<string>();
  const statements: (string | Traced)[] = [];
  const add = async (name: string): Promise<void> => {
    if (seen.has(name)) return;
    seen.add(name);
    const source = await Source.read(origins.inFolder(name)!);
    const { tree } = survey.add(source, {});
    if (tree?.program.sourceType === "module")
      throw new Error(`${source.name} has import or export: import it by its path`);
    for (const request of tree ? requestsOf(tree) : []) {
      const origin = origins.of(request.name, source.path);
      if (origin === "folder") await add(request.name);
      if (origin === "bundle" && /^[./]/.test(request.name))
        throw new Error(
          `${source.placeOf(request.node.start)} an Espruino module requires others by name, not by path`,
        );
    }
    const body = tree ? [compact(source.text)] : [source.text, "\n"];
    statements.push(`Modules.addCached(${JSON.stringify(name)},function(){`, ...body, "});");
  };
  for (const name of survey.fromFolder) await add(name);
  return Traced.join(statements);
}
