import type { JsonSchema } from "../models/types.js";

/** What the OpenAPI document says of the API as a whole. */
export interface DocumentOptions {
  title?: string | undefined;
  summary?: string | undefined;
  /** In Markdown. */
  description?: string | undefined;
  version?: string | undefined;
  /**
   * Merged into the OpenAPI document: `servers`, `webhooks`, the descriptions of `tags`… A model or schema at any depth
   * becomes its JSON Schema.
   */
  openapi?: JsonSchema | undefined;
  /** Makes the `operationId` of each route that sets none. `name` is empty where a route and its handler have none. */
  operationId?: ((route: { method: string; path: string; name: string; tags: string[] }) => string) | undefined;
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
