// require("obex-password"): authentication.

import { passwordClientFor, passwordServerFor } from "../../../src/parts/password/index";
import { random } from "../native";

export const passwordServer = /*@__PURE__*/ passwordServerFor(random);
export const passwordClient = /*@__PURE__*/ passwordClientFor(random);
