// require("obex-helper"): the stream classes and ObexHelper.

export * from "../../../src/toolkit";
