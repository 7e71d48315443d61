// The stream classes and the header codec, as every runtime's library exports them.

export { AutoCloseInputStream } from "./io/AutoCloseInputStream";
export { InputStream } from "./io/InputStream";
export { InputStreamBuffer } from "./io/InputStreamBuffer";
export { PrivateInputStream } from "./io/PrivateInputStream";
export { HeaderSet } from "./protocol/HeaderSet";
export { ObexHelper } from "./protocol/ObexHelper";
export { Faults, ResponseCodes } from "./protocol/ResponseCodes";
