import { passwordClientFor, passwordServerFor } from "../../src/parts/password/index";

const random = (count: number): Uint8Array => crypto.getRandomValues(new Uint8Array(count));

export const passwordServer = passwordServerFor(random);
export const passwordClient = passwordClientFor(random);
