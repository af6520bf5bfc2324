/** A response with a status from 200 to 299. */
export interface Success<Status, Data> {
  ok: true;
  status: Status;
  data: Data;
  response: Response;
}

/** A response with any other status. */
export interface Failure<Status, Body> {
  ok: false;
  status: Status;
  error: Body;
  response: Response;
}

export type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

export type ToNumber<Digits> = Digits extends `${infer Value extends number}` ? Value : never;

/** Literals, since `status === 404` would not narrow a union that has `number` in it. */
export type Statuses<First extends number> = ToNumber<`${First}${Digit}${Digit}`>;

export type Undeclared<Status> = Failure<Exclude<Statuses<3 | 4 | 5>, Status>, unknown>;

/** What `orThrow` throws for a response that is not a success. */
export class ApiError extends Error {
  readonly status: number;
  /** The response's body. */
  readonly error: unknown;
  readonly response: Response;

  constructor({ status, error, response }: Failure<number, unknown>) {
    const detail = (error as { detail?: unknown } | null | undefined)?.detail;
    super(`The request failed with status ${status}${typeof detail === "string" ? `: ${detail}` : ""}`);
    this.name = "ApiError";
    this.status = status;
    this.error = error;
    this.response = response;
  }
}

export type DataOf<Outcome> = Outcome extends { ok: true; data: infer Data } ? Data : never;

/** Returns the data of a successful result, and throws an `ApiError` for any other. */
export function orThrow<Outcome extends Success<number, unknown> | Failure<number, unknown>>(
  result: Outcome,
): DataOf<Outcome> {
  if (result.ok) return result.data as DataOf<Outcome>;
  throw new ApiError(result);
}
