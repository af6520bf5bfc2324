/** Writes one line: a message, or fields and a message. An error goes under the field `err`. */
export type LogMethod = {
  (message: string): void;
  (fields: object, message?: string): void;
};

/** The part of pino's interface that typewell uses and offers. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** A logger that adds these fields to each line. */
  child(fields: Record<string, unknown>): Logger;
}
