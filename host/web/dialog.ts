import { byId } from "./dom";
import { Turns } from "./waiting";

interface Field {
  type: "text" | "password";
  value?: string;
}

/** There is one dialog, and an upload may have a question while another is open. */
const turns = new Turns();

function show(question: string, verb: string, field?: Field): Promise<string | undefined> {
  const dialog = byId<HTMLDialogElement>("dialog");
  const input = byId<HTMLInputElement>("answer");
  byId("question").textContent = question;
  byId("agree").textContent = verb;
  byId("decline").onclick = () => dialog.close();
  Object.assign(input, { value: "", hidden: !field, required: !!field }, field);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      resolve(dialog.returnValue ? input.value : undefined);
      input.value = "";
    };
  });
}

/** Gives what was typed into the field, if there is one, or undefined if the user declines. */
export function ask(question: string, verb: string, field?: Field): Promise<string | undefined> {
  return turns.take(() => show(question, verb, field));
}

export async function agrees(question: string, verb: string): Promise<boolean> {
  return (await ask(question, verb)) !== undefined;
}
