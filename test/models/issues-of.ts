import { ValidationError } from "typewell/models";

/** The `ValidationError` that `action` throws. */
export function errorOf(action: () => unknown): ValidationError {
  try {
    action();
  } catch (error) {
    if (error instanceof ValidationError) return error;
    throw error;
  }
  throw new Error("Expected a ValidationError, but nothing was thrown.");
}

/** Each issue that `action` throws, as `"lines.0.sku: missing"`. */
export const issuesOf = (action: () => unknown): string[] =>
  errorOf(action).issues.map(({ loc, type }) => (loc.length > 0 ? `${loc.join(".")}: ${type}` : type));
