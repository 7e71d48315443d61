import { Random } from "../../protocol/challenge";
import { ClientSession } from "../../session/ClientSession";
import { Part } from "../../session/ObexService";
import { ServerSession } from "../../session/ServerSession";
import { Credentials, passwordClientWith } from "./client";
import { PasswordOptions, passwordServerWith } from "./server";

export type { Credentials, PasswordOptions };
export type PasswordServer = (options: string | PasswordOptions) => Part<ServerSession>;
export type PasswordClient = (credentials: string | Credentials) => Part<ClientSession>;

/** The two parts as a platform exports them: with its random source, and a string for short. */
export function passwordServerFor(random: Random): PasswordServer {
  return (given) =>
    passwordServerWith(random, typeof given === "string" ? { password: given } : given);
}

export function passwordClientFor(random: Random): PasswordClient {
  return (given) =>
    passwordClientWith(random, typeof given === "string" ? { password: given } : given);
}
