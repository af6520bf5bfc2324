import type { JsonSchema } from "../models/types.js";

/** What the OpenAPI document says of the API as a whole. */
export interface DocumentOptions {
  title?: string | undefined;
  summary?: string | undefined;
  /** In Markdown. */
  description?: string | undefined;
  version?: string | undefined;
  /** Merged into the OpenAPI document unchanged: `servers`, the descriptions of `tags`, `info.contact`… */
  openapi?: JsonSchema | undefined;
}

/** An OpenAPI 3.1 document. */
export interface OpenApiDocument {
  openapi: string;
  info: { title: string; version: string; [key: string]: unknown };
  /** Operations by path and by lower-case method. */
  paths: Record<string, Record<string, JsonSchema>>;
  components?: { schemas?: Record<string, JsonSchema>; securitySchemes?: Record<string, JsonSchema> };
  [key: string]: unknown;
}
