import type { Context } from "../http/context.js";
import { exchangeOf } from "../http/exchange.js";
import { reply } from "../http/response/builders.js";
import type { JsonSchema } from "../models/types.js";
import { isPlainObject } from "../models/values.js";
import type { Declaration } from "../routing/router.js";
import type { AssetName } from "./assets.js";
import { DEFAULT_TITLE } from "./document.js";

interface PageOptions {
  readonly title?: string;
  readonly docsUrl?: string | null;
  readonly swaggerUi?: Readonly<Record<string, unknown>>;
  readonly redocUrl?: string | null;
  readonly openapiUrl?: string | null;
}

const SWAGGER_FILES: AssetName[] = [
  "swagger-ui-bundle.js",
  "swagger-ui.css",
  "oauth2-redirect.html",
  "oauth2-redirect.js",
];
const REDOC_FILES: AssetName[] = ["redoc.standalone.js"];

const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Fills a page. Every value is escaped, and none stands inside a script. */
const html = (parts: TemplateStringsArray, ...values: string[]) =>
  String.raw({ raw: parts }, ...values.map(escapeHtml));

const head = (title: string) => html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
`;

export function checkSwaggerUi(config: unknown): void {
  if (config === undefined) return;
  if (!isPlainObject(config))
    throw new TypeError("new App: swaggerUi takes an object, such as { deepLinking: false }.");
  JSON.stringify(config, (key, value) => {
    if (!["function", "symbol", "bigint"].includes(typeof value) && !(value instanceof RegExp)) return value;
    throw new TypeError(
      `new App: swaggerUi is sent as JSON, which "${key}" is not. For code, set docsUrl: null and serve a page of your own.`,
    );
  });
}

/** A block of data, which a browser never runs. Without a `<`, no value can end it. */
const jsonBlock = (id: string, value: unknown) =>
  `<script type="application/json" id="${id}">${JSON.stringify(value).replaceAll("<", "\\u003c")}</script>\n`;

const swaggerPage = (assets: string, document: string, { swaggerUi = {} }: PageOptions) =>
  jsonBlock("config", swaggerUi) +
  html`<link rel="stylesheet" href="${assets}/swagger-ui.css">
<div id="docs" data-document="${document}" data-redirect="${assets}/oauth2-redirect.html"></div>
<script src="${assets}/swagger-ui-bundle.js"></script>
<script>
  const domNode = document.getElementById("docs");
  window.ui = SwaggerUIBundle({
    url: domNode.dataset.document,
    oauth2RedirectUrl: location.origin + domNode.dataset.redirect,
    deepLinking: true,
    showCommonExtensions: true,
    validatorUrl: null,
    ...JSON.parse(document.getElementById("config").textContent),
    domNode,
  });
</script>
</html>`;

// ReDoc would fetch its logo from its maker's server.
const redocPage = (
  assets: string,
  document: string,
) => html`<meta http-equiv="Content-Security-Policy" content="img-src 'self' data: blob:">
<style>body { margin: 0; }</style>
<redoc spec-url="${document}" untrusted-spec="true"></redoc>
<script src="${assets}/redoc.standalone.js"></script>
</html>`;

/** The routes of the OpenAPI document, Swagger UI and ReDoc. */
export function docsRoutes(options: PageOptions, document: () => JsonSchema): Declaration[] {
  const { title = DEFAULT_TITLE, docsUrl = "/docs", redocUrl = "/redoc", openapiUrl = "/openapi.json" } = options;
  if (openapiUrl === null) return [];
  const get = (path: string, handler: (args: unknown, ctx: Context) => unknown): Declaration => {
    return { method: "GET", path, options: {}, handler };
  };

  function pageRoutes(url: string | null, name: string, page: typeof swaggerPage, files: AssetName[]): Declaration[] {
    if (url === null) return [];
    const assets = `${url.replace(/\/$/, "")}/assets`;
    return [
      get(url, (_, { request: { rootPath } }) =>
        reply.html(head(`${title} - ${name}`) + page(rootPath + assets, rootPath + openapiUrl, options)),
      ),
      ...files.map((file) =>
        get(`${assets}/${file}`, async (_, ctx) =>
          (await import("./assets.js")).sendAsset(file, exchangeOf(ctx).incoming),
        ),
      ),
    ];
  }

  return [
    get(openapiUrl, (_, { request: { rootPath } }) => {
      const { servers = [], ...rest } = document() as { servers?: { url: string }[] };
      if (!rootPath || servers.some(({ url }) => url === rootPath)) return document();
      return { ...rest, servers: [{ url: rootPath }, ...servers] };
    }),
    ...pageRoutes(docsUrl, "Swagger UI", swaggerPage, SWAGGER_FILES),
    ...pageRoutes(redocUrl, "ReDoc", redocPage, REDOC_FILES),
  ];
}
