// require("obex-browse"): File Transfer for a ClientSession.

export * from "../../../src/profiles/browse";
