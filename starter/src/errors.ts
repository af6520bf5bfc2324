import { httpError } from "typewell";

// A route lists these in `throws`, which puts them in the OpenAPI document and in the client's types.

export class EmailTaken extends httpError("email_taken", {
  status: 409,
  message: "This email address already has an account",
}) {}

export class WrongCredentials extends httpError("wrong_credentials", {
  status: 401,
  message: "Incorrect email address or password",
}) {}

export class InvalidToken extends httpError("invalid_token", {
  status: 401,
  message: "The token is invalid or has expired",
}) {}

export class ItemNotFound extends httpError("item_not_found", { status: 404, message: "Item not found" }) {}

/** HTTP requires every 401 to say how to authenticate. */
export const BEARER_CHALLENGE = { headers: { "WWW-Authenticate": "Bearer" } };
