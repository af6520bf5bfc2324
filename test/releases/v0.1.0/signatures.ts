// Written by `npm run freeze`. Each line uses a signature of the release, and must always compile.
import type { KeyObject } from "node:crypto";
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { App, type ErrorHandler, type FetchHandler, type AppOptions, type ValidationErrorOptions, type Context, type RequestView, type ResponseDraft, type State, type CookieOptions, HttpError, RequestValidationError, type EventInit, ServerSentEvent, type HeadersInput, type Client, type Limits, type RouteLimits, type Logger, type LogMethod, type Middleware, type Mountable, type ReplyOptions, reply, type Reply, status, type UrlParams, type UrlValue, type DocumentOptions, type OpenApiDocument, type Dependency, type DependencyOptions, dependency, fresh, type Provided, type ResponseDoc, type Responses, type Args, type BodyOptions, body, cookie, type Example, form, header, type MarkerOptions, type Params, type Provides, type QueryOptions, query, type ValueOf, Router, type LogLevel, type ServeOptions, type Server, serve, Invalid, type Issue, type Messages, ValidationError, toJsonValue, type BigintOptions, type BytesOptions, type EnumOptions, type Literal, type CustomOptions, type DatetimeOptions, type DecimalOptions, type FileOptions, type UploadFile, type IpOptions, type NumberOptions, type ObjectOptions, type KeyOptions, type RecordOf, type StringOptions, type UnionOptions, type UrlOptions, type UuidOptions, model, Secret, t, type ModelOptions, type Merged, type AllOptional, type InstanceValues, type Inherited, type CopyOptions, type ModelClass, type Presence, type Flatten, type Typed, type Class, type AnySchema, type Infer, type Input, type PresenceOf, type Fields, type Values, type Inputs, type Sync, type JsonSchema, type Meta, type SchemaOptions, type LengthOptions, type BoundOptions, type Selection, type DumpOptions, type ParseOptions, type ParseResult, type JsonSchemaOptions, type StandardProps, type Parsed, type Schema, type MaybePromise, type PathNames, type RouteArgs, type Yielded, type Returned, type KeepLiterals, type Answer, type EndpointOptions, type RouteOptions, type AddRoute, type WebSocketOptions, type Socket, type SocketFor, type AddWebSocket, type RouterOptions, type ParseFileOptions, parseFile, type SettingsOptions, settings } from "typewell";
import { requiredScopes, scoped, type JwtClaims, type SignJwtOptions, signJwt, type VerifyJwtOptions, verifyJwt, type JwtAlgorithm, type JwtKey, type PasswordForm, passwordForm, hashPassword, verifyPassword, type ApiKeyOptions, apiKey, type BasicCredentials, type HttpBasicOptions, type HttpBearerOptions, httpBasic, httpBearer, type OAuth2AuthorizationCodeOptions, type OAuth2PasswordOptions, type OpenIdConnectOptions, oauth2AuthorizationCode, oauth2Password, openIdConnect, type Scheme, type SchemeOptions, type SharedSecret } from "typewell/security";
import { type CompressOptions, compress, type CorsOptions, cors, type HttpsRedirectOptions, httpsRedirect, type Session, type SessionOptions, type Sessions, sessions, type StaticFilesOptions, staticFiles, type TrustedHostsOptions, trustedHosts } from "typewell/middleware";
import { type TemplateOptions, type Templates, templates } from "typewell/templates";
import { QueueUnavailableError, taskQueue, type QueueOptions, type TaskOptions, type TaskParams, type TaskArgs, type TaskReturned, type TaskContext, type EnqueueOptions, type TaskState, type Task, type TaskFor, type TaskQueue } from "typewell/tasks";
import { type TestClient, type TestMethod, testClient, type TestFile, type TestRequest, type TestSocket } from "typewell/testing";

// App
(value: App): Router => value;
(options: AppOptions): App => new App({ docsUrl: options.docsUrl, redocUrl: options.redocUrl, openapiUrl: options.openapiUrl, rootPath: options.rootPath, dependencies: options.dependencies, responses: options.responses, limits: options.limits, debug: options.debug, errors: options.errors, validationErrors: options.validationErrors, messages: options.messages, log: options.log, title: options.title, summary: options.summary, description: options.description, version: options.version, openapi: options.openapi });
(): App => new App();
(self: App): (request: Request) => Promise<Response> => self.fetch;
(self: App): Logger => self.log;
(self: App, middleware: Middleware) => self.use(middleware);
(self: App, path: string, target: App | Mountable | FetchHandler, options: { name?: string; }) => self.mount(path, target, { name: options.name });
(self: App, path: string, target: App | Mountable | FetchHandler) => self.mount(path, target);
<E>(self: App, type: Class<E>, handler: ErrorHandler<E>) => self.onError<E>(type, handler);
(self: App, hook: () => unknown) => self.onStartup(hook);
(self: App, hook: () => unknown) => self.onShutdown(hook);
<T>(self: App, original: Dependency<T>, replacement: Dependency<NoInfer<T>>): () => void => self.override<T>(original, replacement);
<P extends Params, R>(self: App, params: P, run: (args: Args<P>, ctx: Context) => R): Promise<Awaited<R>> => self.resolve<P, R>(params, run);
(self: App): OpenApiDocument => self.openapi();
(self: App): Promise<void> => self.close();

// ErrorHandler
<E>(value: (error: E, ctx: Context) => Reply | Response | Promise<Reply | Response>): ErrorHandler<E> => value;

// FetchHandler
(value: ((request: Request) => Response | Promise<Response>) | { fetch(request: Request): Response | Promise<Response>; }): FetchHandler => value;

// AppOptions
(value: DocumentOptions & { docsUrl?: string | null | undefined; redocUrl?: string | null | undefined; openapiUrl?: string | null | undefined; rootPath?: string | undefined; dependencies?: readonly Dependency[] | undefined; responses?: Responses | undefined; limits?: Limits | undefined; debug?: boolean | undefined; errors?: "detail" | "problem" | undefined; validationErrors?: ValidationErrorOptions | undefined; messages?: Messages | undefined; log?: Logger | undefined; }): AppOptions => value;
(self: AppOptions) => [self.docsUrl, self.redocUrl, self.openapiUrl, self.rootPath, self.dependencies, self.responses, self.limits, self.debug, self.errors, self.validationErrors, self.messages, self.log, self.title, self.summary, self.description, self.version, self.openapi];

// ValidationErrorOptions
(value: { status?: number; schema?: AnySchema; format?: (issues: Issue[], ctx: Context) => unknown; }): ValidationErrorOptions => value;
(self: ValidationErrorOptions) => [self.status, self.schema, self.format];

// Context
(self: Context): RequestView => self.request;
(self: Context): ResponseDraft => self.response;
(self: Context): AbortSignal => self.signal;
(self: Context): State => self.state;
(self: Context): Logger => self.log;
(self: Context, name: string, params: UrlParams): string => self.urlFor(name, params);
(self: Context, name: string): string => self.urlFor(name);
<A extends unknown[]>(self: Context, run: (...args: A) => unknown, ...args: A) => self.background<A>(run, ...args);

// RequestView
(self: RequestView): string => self.method;
(self: RequestView): URL => self.url;
(self: RequestView): string => self.path;
(self: RequestView): string => self.rootPath;
(self: RequestView): Headers => self.headers;
(self: RequestView): Readonly<Record<string, string>> => self.cookies;
(self: RequestView): Client | undefined => self.client;
(self: RequestView): Promise<Uint8Array> => self.bytes();
(self: RequestView): Promise<string> => self.text();
(self: RequestView): Promise<unknown> => self.json();
(self: RequestView): ReadableStream<Uint8Array> => self.stream();

// ResponseDraft
(self: ResponseDraft): number | undefined => self.status;
(self: ResponseDraft, value: number | undefined) => (self.status = value);
(self: ResponseDraft): Headers => self.headers;
(self: ResponseDraft, name: string, value: string, options: CookieOptions) => self.setCookie(name, value, { maxAge: options.maxAge, expires: options.expires, path: options.path, domain: options.domain, secure: options.secure, httpOnly: options.httpOnly, sameSite: options.sameSite, partitioned: options.partitioned });
(self: ResponseDraft, name: string, value: string) => self.setCookie(name, value);
(self: ResponseDraft, name: string, options: CookieOptions) => self.deleteCookie(name, { maxAge: options.maxAge, expires: options.expires, path: options.path, domain: options.domain, secure: options.secure, httpOnly: options.httpOnly, sameSite: options.sameSite, partitioned: options.partitioned });
(self: ResponseDraft, name: string) => self.deleteCookie(name);

// State
(value: { [key: string]: unknown; }): State => value;
(self: State) => [];
(self: State): unknown => self.anyKey;

// CookieOptions
(value: { maxAge?: number | undefined; expires?: Date | undefined; path?: string | undefined; domain?: string | undefined; secure?: boolean | undefined; httpOnly?: boolean | undefined; sameSite?: "lax" | "strict" | "none" | undefined; partitioned?: boolean | undefined; }): CookieOptions => value;
(self: CookieOptions) => [self.maxAge, self.expires, self.path, self.domain, self.secure, self.httpOnly, self.sameSite, self.partitioned];

// HttpError
(value: HttpError): Error => value;
(self: HttpError): string => self.name;
(self: HttpError, value: string) => (self.name = value);
(self: HttpError): number => self.status;
(self: HttpError): unknown => self.detail;
(self: HttpError): HeadersInput | undefined => self.headers;
(status: number, detail: unknown, options: { headers?: HeadersInput; cause?: unknown; }): HttpError => new HttpError(status, detail, { headers: options.headers, cause: options.cause });
(status: number): HttpError => new HttpError(status);

// RequestValidationError
(value: RequestValidationError): ValidationError => value;
(self: RequestValidationError): string => self.name;
(self: RequestValidationError, value: string) => (self.name = value);
(issues: Issue[]): RequestValidationError => new RequestValidationError(issues);

// EventInit
<T>(value: { data?: T; text?: string; event?: string; id?: string | number; retry?: number; comment?: string; }): EventInit<T> => value;
<T>(self: EventInit<T>) => [self.data, self.text, self.event, self.id, self.retry, self.comment];

// ServerSentEvent
(value: ServerSentEvent): ServerSentEvent<never> => value;
<T>(self: ServerSentEvent<T>): T => self["~data"];
<T>(init: EventInit<T>): ServerSentEvent<T> => new ServerSentEvent<T>({ data: init.data, text: init.text, event: init.event, id: init.id, retry: init.retry, comment: init.comment });

// HeadersInput
(value: Readonly<Record<string, string>> | Iterable<readonly [ string, string ]>): HeadersInput => value;

// Client
(value: { readonly host: string; readonly port: number; }): Client => value;
(self: Client) => [self.host, self.port];
(self: Client): string => self.host;
(self: Client): number => self.port;

// Limits
(value: RouteLimits & { headerSize?: number | undefined; headersTimeout?: number | undefined; sendTimeout?: number | undefined; keepAliveTimeout?: number | undefined; shutdownTimeout?: number | undefined; }): Limits => value;
(self: Limits) => [self.headerSize, self.headersTimeout, self.sendTimeout, self.keepAliveTimeout, self.shutdownTimeout, self.bodySize, self.multipartSize, self.multipartParts, self.multipartMemory, self.depth, self.issues, self.bodyTimeout, self.wsMessageSize];

// RouteLimits
(value: { bodySize?: number | undefined; multipartSize?: number | undefined; multipartParts?: number | undefined; multipartMemory?: number | undefined; depth?: number | undefined; issues?: number | undefined; bodyTimeout?: number | undefined; wsMessageSize?: number | undefined; }): RouteLimits => value;
(self: RouteLimits) => [self.bodySize, self.multipartSize, self.multipartParts, self.multipartMemory, self.depth, self.issues, self.bodyTimeout, self.wsMessageSize];

// Logger
(value: { debug: LogMethod; info: LogMethod; warn: LogMethod; error: LogMethod; child(fields: Record<string, unknown>): Logger; }): Logger => value;
(self: Logger) => [self.debug, self.info, self.warn, self.error, self.child];
(self: Logger): LogMethod => self.debug;
(self: Logger, value: LogMethod) => (self.debug = value);
(self: Logger): LogMethod => self.info;
(self: Logger, value: LogMethod) => (self.info = value);
(self: Logger): LogMethod => self.warn;
(self: Logger, value: LogMethod) => (self.warn = value);
(self: Logger): LogMethod => self.error;
(self: Logger, value: LogMethod) => (self.error = value);
(self: Logger, fields: Record<string, unknown>): Logger => self.child(fields);

// LogMethod
(value: { (message: string): void; (fields: object, message?: string): void; }): LogMethod => value;
(value: LogMethod): { (message: string): void; (fields: object, message?: string): void; } => value;

// Middleware
(value: (ctx: Context, next: () => Promise<Reply>) => Reply | Response | Promise<Reply | Response>): Middleware => value;
(value: Middleware): (ctx: Context, next: () => Promise<Reply>) => Reply | Response | Promise<Reply | Response> => value;

// Mountable

// ReplyOptions
(value: { status?: number | undefined; headers?: HeadersInput | undefined; mediaType?: string | undefined; filename?: string | undefined; inline?: boolean | undefined; }): ReplyOptions => value;
(self: ReplyOptions) => [self.status, self.headers, self.mediaType, self.filename, self.inline];

// reply
(value: unknown, options: ReplyOptions): Reply => reply.json(value, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(value: unknown): Reply => reply.json(value);
(text: string, options: ReplyOptions): Reply => reply.text(text, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(text: string): Reply => reply.text(text);
(html: string, options: ReplyOptions): Reply => reply.html(html, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(html: string): Reply => reply.html(html);
(url: string | URL, options: ReplyOptions): Reply => reply.redirect(url, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(url: string | URL): Reply => reply.redirect(url);
(path: string | URL, options: ReplyOptions): Reply => reply.file(path, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(path: string | URL): Reply => reply.file(path);
(source: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array> | ReadableStream | Uint8Array, options: ReplyOptions): Reply => reply.stream(source, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(source: AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array> | ReadableStream | Uint8Array): Reply => reply.stream(source);
(options: ReplyOptions): Reply => reply.empty({ status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(): Reply => reply.empty();

// Reply
(self: Reply): number => self.status;
(self: Reply, value: number) => (self.status = value);
(self: Reply): Headers => self.headers;
(self: Reply): Promise<Uint8Array> => self.bytes();

// status
(): 100 => status.CONTINUE;
(): 101 => status.SWITCHING_PROTOCOLS;
(): 102 => status.PROCESSING;
(): 103 => status.EARLY_HINTS;
(): 200 => status.OK;
(): 201 => status.CREATED;
(): 202 => status.ACCEPTED;
(): 203 => status.NON_AUTHORITATIVE_INFORMATION;
(): 204 => status.NO_CONTENT;
(): 205 => status.RESET_CONTENT;
(): 206 => status.PARTIAL_CONTENT;
(): 207 => status.MULTI_STATUS;
(): 208 => status.ALREADY_REPORTED;
(): 226 => status.IM_USED;
(): 300 => status.MULTIPLE_CHOICES;
(): 301 => status.MOVED_PERMANENTLY;
(): 302 => status.FOUND;
(): 303 => status.SEE_OTHER;
(): 304 => status.NOT_MODIFIED;
(): 305 => status.USE_PROXY;
(): 307 => status.TEMPORARY_REDIRECT;
(): 308 => status.PERMANENT_REDIRECT;
(): 400 => status.BAD_REQUEST;
(): 401 => status.UNAUTHORIZED;
(): 402 => status.PAYMENT_REQUIRED;
(): 403 => status.FORBIDDEN;
(): 404 => status.NOT_FOUND;
(): 405 => status.METHOD_NOT_ALLOWED;
(): 406 => status.NOT_ACCEPTABLE;
(): 407 => status.PROXY_AUTHENTICATION_REQUIRED;
(): 408 => status.REQUEST_TIMEOUT;
(): 409 => status.CONFLICT;
(): 410 => status.GONE;
(): 411 => status.LENGTH_REQUIRED;
(): 412 => status.PRECONDITION_FAILED;
(): 413 => status.CONTENT_TOO_LARGE;
(): 413 => status.PAYLOAD_TOO_LARGE;
(): 414 => status.URI_TOO_LONG;
(): 415 => status.UNSUPPORTED_MEDIA_TYPE;
(): 416 => status.RANGE_NOT_SATISFIABLE;
(): 417 => status.EXPECTATION_FAILED;
(): 418 => status.IM_A_TEAPOT;
(): 421 => status.MISDIRECTED_REQUEST;
(): 422 => status.UNPROCESSABLE_CONTENT;
(): 422 => status.UNPROCESSABLE_ENTITY;
(): 423 => status.LOCKED;
(): 424 => status.FAILED_DEPENDENCY;
(): 425 => status.TOO_EARLY;
(): 426 => status.UPGRADE_REQUIRED;
(): 428 => status.PRECONDITION_REQUIRED;
(): 429 => status.TOO_MANY_REQUESTS;
(): 431 => status.REQUEST_HEADER_FIELDS_TOO_LARGE;
(): 451 => status.UNAVAILABLE_FOR_LEGAL_REASONS;
(): 500 => status.INTERNAL_SERVER_ERROR;
(): 501 => status.NOT_IMPLEMENTED;
(): 502 => status.BAD_GATEWAY;
(): 503 => status.SERVICE_UNAVAILABLE;
(): 504 => status.GATEWAY_TIMEOUT;
(): 505 => status.HTTP_VERSION_NOT_SUPPORTED;
(): 506 => status.VARIANT_ALSO_NEGOTIATES;
(): 507 => status.INSUFFICIENT_STORAGE;
(): 508 => status.LOOP_DETECTED;
(): 510 => status.NOT_EXTENDED;
(): 511 => status.NETWORK_AUTHENTICATION_REQUIRED;

// UrlParams
(value: Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>): UrlParams => value;

// UrlValue
(value: string | number | bigint | boolean | Date): UrlValue => value;

// DocumentOptions
(value: { title?: string | undefined; summary?: string | undefined; description?: string | undefined; version?: string | undefined; openapi?: JsonSchema | undefined; }): DocumentOptions => value;
(self: DocumentOptions) => [self.title, self.summary, self.description, self.version, self.openapi];

// OpenApiDocument
(self: OpenApiDocument): string => self.openapi;
(self: OpenApiDocument, value: string) => (self.openapi = value);
(self: OpenApiDocument): { title: string; version: string; [key: string]: unknown; } => self.info;
(self: OpenApiDocument, value: { title: string; version: string; [key: string]: unknown; }) => (self.info = value);
(self: OpenApiDocument): Record<string, Record<string, JsonSchema>> => self.paths;
(self: OpenApiDocument, value: Record<string, Record<string, JsonSchema>>) => (self.paths = value);
(self: OpenApiDocument): ({ schemas?: Record<string, JsonSchema>; securitySchemes?: Record<string, JsonSchema>; }) | undefined => self.components;
(self: OpenApiDocument, value: { schemas?: Record<string, JsonSchema>; securitySchemes?: Record<string, JsonSchema>; }) => (self.components = value);
(self: OpenApiDocument): unknown => self.anyKey;

// Dependency
(value: Dependency): Dependency<unknown> => value;
<T>(value: Dependency<T>): Provides<T> => value;
<T>(self: Dependency<T>): true => self["~dependency"];

// DependencyOptions
(value: { scope?: "handler" | "request" | "app"; responses?: Responses; }): DependencyOptions => value;
(self: DependencyOptions) => [self.scope, self.responses];

// dependency
<R>(provide: (args: Record<never, never>, ctx: Context) => R, options: DependencyOptions): Dependency<Provided<R>> => dependency<R>(provide, { scope: options.scope, responses: options.responses });
<R>(provide: (args: Record<never, never>, ctx: Context) => R): Dependency<Provided<R>> => dependency<R>(provide);
<P extends Params, R>(params: P, provide: (args: Args<P>, ctx: Context) => R, options: DependencyOptions): Dependency<Provided<R>> => dependency<P, R>(params, provide, { scope: options.scope, responses: options.responses });
<P extends Params, R>(params: P, provide: (args: Args<P>, ctx: Context) => R): Dependency<Provided<R>> => dependency<P, R>(params, provide);

// fresh
<T>(dependency: Dependency<T>): Dependency<T> => fresh<T>(dependency);

// Provided
<R>(value: Provided<R>): Provided<R> => value;

// ResponseDoc
(value: { description?: string; model?: AnySchema; [key: string]: unknown; }): ResponseDoc => value;
(self: ResponseDoc) => [self.description, self.model];

// Responses
(value: Readonly<Record<number | string, ResponseDoc>>): Responses => value;

// Args
<P>(value: Args<P>): Args<P> => value;

// BodyOptions
(value: MarkerOptions & { embed?: boolean; mediaType?: string; }): BodyOptions => value;
(self: BodyOptions) => [self.embed, self.mediaType, self.examples];

// body
<S extends AnySchema>(schema: S, options: BodyOptions): Provides<ValueOf<S>> => body<S>(schema, { embed: options.embed, mediaType: options.mediaType, examples: options.examples });
<S extends AnySchema>(schema: S): Provides<ValueOf<S>> => body<S>(schema);

// cookie
<S extends AnySchema>(schema: S, options: MarkerOptions): Provides<ValueOf<S>> => cookie<S>(schema, { examples: options.examples });
<S extends AnySchema>(schema: S): Provides<ValueOf<S>> => cookie<S>(schema);

// Example
(value: { summary?: string; description?: string; value: unknown; }): Example => value;
(self: Example) => [self.summary, self.description, self.value];

// form
<S extends AnySchema>(schema: S, options: MarkerOptions): Provides<ValueOf<S>> => form<S>(schema, { examples: options.examples });
<S extends AnySchema>(schema: S): Provides<ValueOf<S>> => form<S>(schema);

// header
<S extends AnySchema>(schema: S, options: MarkerOptions): Provides<ValueOf<S>> => header<S>(schema, { examples: options.examples });
<S extends AnySchema>(schema: S): Provides<ValueOf<S>> => header<S>(schema);

// MarkerOptions
(value: { examples?: Readonly<Record<string, Example>>; }): MarkerOptions => value;
(self: MarkerOptions) => [self.examples];

// Params
(value: Record<string, AnySchema | Provides>): Params => value;

// Provides
(value: Provides): Provides<unknown> => value;
<T>(self: Provides<T>): T => self["~provides"];

// QueryOptions
(value: MarkerOptions & { style?: "comma" | "deepObject"; }): QueryOptions => value;
(self: QueryOptions) => [self.style, self.examples];

// query
<S extends AnySchema>(schema: S, options: QueryOptions): Provides<ValueOf<S>> => query<S>(schema, { style: options.style, examples: options.examples });
<S extends AnySchema>(schema: S): Provides<ValueOf<S>> => query<S>(schema);

// ValueOf
<P>(value: ValueOf<P>): ValueOf<P> => value;

// Router
(self: Router): AddRoute => self.get;
(self: Router): AddRoute => self.post;
(self: Router): AddRoute => self.put;
(self: Router): AddRoute => self.patch;
(self: Router): AddRoute => self.delete;
(self: Router): AddRoute => self.head;
(self: Router): AddRoute => self.options;
(self: Router): AddWebSocket => self.websocket;
(options: RouterOptions): Router => new Router({ prefix: options.prefix, tags: options.tags, dependencies: options.dependencies, responses: options.responses, includeInSchema: options.includeInSchema });
(): Router => new Router();
(self: Router, router: Router, options: RouterOptions) => self.include(router, { prefix: options.prefix, tags: options.tags, dependencies: options.dependencies, responses: options.responses, includeInSchema: options.includeInSchema });
(self: Router, router: Router) => self.include(router);

// LogLevel
(value: "trace" | "debug" | "info" | "warn" | "warning" | "error" | "fatal" | "critical" | "silent"): LogLevel => value;

// ServeOptions
(value: { host?: string | undefined; port?: number | undefined; uds?: string | undefined; workers?: number | undefined; reload?: boolean | undefined; reloadDir?: string | readonly string[] | undefined; envFile?: string | undefined; factory?: boolean | undefined; rootPath?: string | undefined; proxyHeaders?: boolean | undefined; forwardedAllowIps?: string | readonly string[] | undefined; timeoutKeepAlive?: number | undefined; timeoutGracefulShutdown?: number | undefined; limitConcurrency?: number | undefined; sslKeyfile?: string | undefined; sslCertfile?: string | undefined; wsMaxSize?: number | undefined; wsPingInterval?: number | undefined; accessLog?: boolean | undefined; logLevel?: LogLevel | undefined; }): ServeOptions => value;
(self: ServeOptions) => [self.host, self.port, self.uds, self.workers, self.reload, self.reloadDir, self.envFile, self.factory, self.rootPath, self.proxyHeaders, self.forwardedAllowIps, self.timeoutKeepAlive, self.timeoutGracefulShutdown, self.limitConcurrency, self.sslKeyfile, self.sslCertfile, self.wsMaxSize, self.wsPingInterval, self.accessLog, self.logLevel];

// Server
(self: Server): string => self.url;
(self: Server): number => self.port;
(self: Server): Promise<void> => self.close();

// serve
(app: App | string, options: ServeOptions): Promise<Server> => serve(app, { host: options.host, port: options.port, uds: options.uds, workers: options.workers, reload: options.reload, reloadDir: options.reloadDir, envFile: options.envFile, factory: options.factory, rootPath: options.rootPath, proxyHeaders: options.proxyHeaders, forwardedAllowIps: options.forwardedAllowIps, timeoutKeepAlive: options.timeoutKeepAlive, timeoutGracefulShutdown: options.timeoutGracefulShutdown, limitConcurrency: options.limitConcurrency, sslKeyfile: options.sslKeyfile, sslCertfile: options.sslCertfile, wsMaxSize: options.wsMaxSize, wsPingInterval: options.wsPingInterval, accessLog: options.accessLog, logLevel: options.logLevel });
(app: App | string): Promise<Server> => serve(app);

// Invalid
(value: Invalid): Error => value;
(self: Invalid): string => self.name;
(self: Invalid, value: string) => (self.name = value);

// Issue
(value: { type: string; loc: (string | number)[]; msg: string; input: string | number | boolean | null; ctx?: Record<string, unknown>; }): Issue => value;
(self: Issue) => [self.type, self.loc, self.msg, self.input, self.ctx];
(self: Issue): string => self.type;
(self: Issue, value: string) => (self.type = value);
(self: Issue): (string | number)[] => self.loc;
(self: Issue, value: (string | number)[]) => (self.loc = value);
(self: Issue): string => self.msg;
(self: Issue, value: string) => (self.msg = value);
(self: Issue): string | number | boolean | null => self.input;
(self: Issue, value: string | number | boolean | null) => (self.input = value);
(self: Issue): (Record<string, unknown>) | undefined => self.ctx;
(self: Issue, value: Record<string, unknown>) => (self.ctx = value);

// Messages
(value: Readonly<Record<string, string | ((issue: Issue) => string)>>): Messages => value;

// ValidationError
(value: ValidationError): Error => value;
(self: ValidationError): string => self.name;
(self: ValidationError, value: string) => (self.name = value);
(self: ValidationError): Issue[] => self.issues;
(issues: Issue[], subject: string): ValidationError => new ValidationError(issues, subject);
(issues: Issue[]): ValidationError => new ValidationError(issues);

// toJsonValue
(value: unknown): unknown => toJsonValue(value);

// BigintOptions
(value: BoundOptions<bigint | number> & { multipleOf?: bigint | number; }): BigintOptions => value;
(self: BigintOptions) => [self.multipleOf, self.gt, self.ge, self.lt, self.le, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// BytesOptions
(value: LengthOptions & { encoding?: "utf8" | "base64"; }): BytesOptions => value;
(self: BytesOptions) => [self.encoding, self.minLength, self.maxLength, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// EnumOptions
(value: SchemaOptions & { name?: string; }): EnumOptions => value;
(self: EnumOptions) => [self.name, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// Literal
(value: string | number | boolean | null): Literal => value;

// CustomOptions
<S, T>(value: SchemaOptions & { decode: (wire: Infer<S>) => Sync<T>; encode: (value: T) => Input<S>; }): CustomOptions<S, T> => value;
<S, T>(self: CustomOptions<S, T>) => [self.decode, self.encode, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// DatetimeOptions
(value: BoundOptions<Date | string> & { zone?: "required"; }): DatetimeOptions => value;
(self: DatetimeOptions) => [self.zone, self.gt, self.ge, self.lt, self.le, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// DecimalOptions
(value: BoundOptions<number | string> & { multipleOf?: number | string; maxDigits?: number; decimalPlaces?: number; }): DecimalOptions => value;
(self: DecimalOptions) => [self.multipleOf, self.maxDigits, self.decimalPlaces, self.gt, self.ge, self.lt, self.le, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// FileOptions
(value: SchemaOptions & { maxSize?: number; types?: readonly string[]; }): FileOptions => value;
(self: FileOptions) => [self.maxSize, self.types, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// UploadFile
(value: UploadFile): File => value;
(self: UploadFile, path: string | URL): Promise<void> => self.saveTo(path);

// IpOptions
(value: SchemaOptions & { version?: 4 | 6; }): IpOptions => value;
(self: IpOptions) => [self.version, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// NumberOptions
(value: BoundOptions & { multipleOf?: number; }): NumberOptions => value;
(self: NumberOptions) => [self.multipleOf, self.gt, self.ge, self.lt, self.le, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// ObjectOptions
(value: Meta & KeyOptions & {  }): ObjectOptions => value;
(self: ObjectOptions) => [self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias, self.extra, self.aliases, self.populateByName, self.strict];

// KeyOptions
(value: { extra?: "ignore" | "forbid" | "allow"; aliases?: "snake_case" | ((field: string) => string); populateByName?: boolean; strict?: boolean; }): KeyOptions => value;
(self: KeyOptions) => [self.extra, self.aliases, self.populateByName, self.strict];

// RecordOf
<K, V>(value: RecordOf<K, V>): RecordOf<K, V> => value;

// StringOptions
(value: LengthOptions & { pattern?: RegExp | string; trim?: boolean; case?: "lower" | "upper"; }): StringOptions => value;
(self: StringOptions) => [self.pattern, self.trim, self.case, self.minLength, self.maxLength, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// UnionOptions
(value: SchemaOptions & { discriminator?: string; }): UnionOptions => value;
(self: UnionOptions) => [self.discriminator, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// UrlOptions
(value: SchemaOptions & { schemes?: readonly string[]; maxLength?: number; }): UrlOptions => value;
(self: UrlOptions) => [self.schemes, self.maxLength, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// UuidOptions
(value: SchemaOptions & { version?: 1 | 3 | 4 | 5 | 6 | 7 | 8; }): UuidOptions => value;
(self: UuidOptions) => [self.version, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// model
<F extends Fields, Frozen extends boolean, Raw>(fields: F, options: ModelOptions<F, Frozen, Raw>): ModelClass<F, unknown, Frozen> => model<F, Frozen, Raw>(fields, { frozen: options.frozen, name: options.name, description: options.description, examples: options.examples, jsonSchemaExtra: options.jsonSchemaExtra, before: options.before, validators: options.validators, after: options.after, computed: options.computed, extra: options.extra, aliases: options.aliases, populateByName: options.populateByName, strict: options.strict });
<F extends Fields, Frozen extends boolean, Raw>(fields: F): ModelClass<F, unknown, Frozen> => model<F, Frozen, Raw>(fields);

// Secret
(text: string): Secret => new Secret(text);
(self: Secret): string => self.reveal();
(self: Secret): string => self.toString();
(self: Secret): string => self.toJSON();

// t.array
<S extends AnySchema>(schema: S, options: LengthOptions): Schema<Infer<S>[], readonly Input<S>[]> => t.array<S>(schema, { minLength: options.minLength, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<S extends AnySchema>(schema: S): Schema<Infer<S>[], readonly Input<S>[]> => t.array<S>(schema);

// t.bigint
(options: BigintOptions): Schema<bigint, bigint | number> => t.bigint({ multipleOf: options.multipleOf, gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<bigint, bigint | number> => t.bigint();

// t.boolean
(options: SchemaOptions): Schema<boolean> => t.boolean({ strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<boolean> => t.boolean();

// t.bytes
(options: BytesOptions): Schema<Uint8Array, Uint8Array | string> => t.bytes({ encoding: options.encoding, minLength: options.minLength, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<Uint8Array, Uint8Array | string> => t.bytes();

// t.enum
<V extends readonly (string | number)[] | Readonly<Record<string, string | number>>>(members: V, options: EnumOptions): Schema<V extends readonly (infer Member)[] ? Member : V[keyof V]> => t.enum<V>(members, { name: options.name, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<V extends readonly (string | number)[] | Readonly<Record<string, string | number>>>(members: V): Schema<V extends readonly (infer Member)[] ? Member : V[keyof V]> => t.enum<V>(members);

// t.literal
<V extends Literal>(values: V | readonly V[], options: SchemaOptions): Schema<V> => t.literal<V>(values, { strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<V extends Literal>(values: V | readonly V[]): Schema<V> => t.literal<V>(values);

// t.color
(options: SchemaOptions): Schema<string> => t.color({ strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.color();

// t.custom
<S extends AnySchema, T>(schema: S, options: CustomOptions<S, T>): Schema<T> => t.custom<S, T>(schema, { decode: options.decode, encode: options.encode, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });

// t.date
(options: BoundOptions<string>): Schema<string> => t.date({ gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.date();

// t.datetime
(options: DatetimeOptions): Schema<Date, Date | string> => t.datetime({ zone: options.zone, gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<Date, Date | string> => t.datetime();

// t.decimal
(options: DecimalOptions): Schema<string, string | number> => t.decimal({ multipleOf: options.multipleOf, maxDigits: options.maxDigits, decimalPlaces: options.decimalPlaces, gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string, string | number> => t.decimal();

// t.duration
(options: BoundOptions<number | string>): Schema<number, number | string> => t.duration({ gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<number, number | string> => t.duration();

// t.email
(options: SchemaOptions): Schema<string> => t.email({ strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.email();

// t.file
(options: FileOptions): Schema<UploadFile> => t.file({ maxSize: options.maxSize, types: options.types, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<UploadFile> => t.file();

// t.ip
(options: IpOptions): Schema<string> => t.ip({ version: options.version, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.ip();

// t.lazy
<Out, In>(get: () => NoInfer<Class<Out> | Schema<Out, In>>, options: SchemaOptions): Schema<Out, In> => t.lazy<Out, In>(get, { strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<Out, In>(get: () => NoInfer<Class<Out> | Schema<Out, In>>): Schema<Out, In> => t.lazy<Out, In>(get);
<S extends AnySchema>(get: () => S, options: SchemaOptions): Schema<Infer<S>, Input<S>> => t.lazy<S>(get, { strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<S extends AnySchema>(get: () => S): Schema<Infer<S>, Input<S>> => t.lazy<S>(get);

// t.int
(options: NumberOptions): Schema<number> => t.int({ multipleOf: options.multipleOf, gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<number> => t.int();

// t.number
(options: NumberOptions): Schema<number> => t.number({ multipleOf: options.multipleOf, gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<number> => t.number();

// t.object
<F extends Fields>(fields: F, options: ObjectOptions): Schema<Values<F>, Inputs<F>> => t.object<F>(fields, { title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias, extra: options.extra, aliases: options.aliases, populateByName: options.populateByName, strict: options.strict });
<F extends Fields>(fields: F): Schema<Values<F>, Inputs<F>> => t.object<F>(fields);

// t.record
<K extends Typed<string | number>, V extends AnySchema>(keySchema: K, valueSchema: V, options: LengthOptions): Schema<RecordOf<Infer<K>, Infer<V>>, Readonly<RecordOf<Infer<K>, Input<V>>> | ReadonlyMap<Infer<K>, Input<V>>> => t.record<K, V>(keySchema, valueSchema, { minLength: options.minLength, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<K extends Typed<string | number>, V extends AnySchema>(keySchema: K, valueSchema: V): Schema<RecordOf<Infer<K>, Infer<V>>, Readonly<RecordOf<Infer<K>, Input<V>>> | ReadonlyMap<Infer<K>, Input<V>>> => t.record<K, V>(keySchema, valueSchema);

// t.secret
(options: StringOptions): Schema<Secret, Secret | string> => t.secret({ pattern: options.pattern, trim: options.trim, case: options.case, minLength: options.minLength, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<Secret, Secret | string> => t.secret();

// t.set
<S extends AnySchema>(schema: S, options: LengthOptions): Schema<Set<Infer<S>>, ReadonlySet<Input<S>> | readonly Input<S>[]> => t.set<S>(schema, { minLength: options.minLength, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<S extends AnySchema>(schema: S): Schema<Set<Infer<S>>, ReadonlySet<Input<S>> | readonly Input<S>[]> => t.set<S>(schema);

// t.string
(options: StringOptions): Schema<string> => t.string({ pattern: options.pattern, trim: options.trim, case: options.case, minLength: options.minLength, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.string();

// t.time
(options: BoundOptions<string>): Schema<string> => t.time({ gt: options.gt, ge: options.ge, lt: options.lt, le: options.le, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.time();

// t.tuple
<S extends readonly AnySchema[]>(schemas: S, options: SchemaOptions): Schema<{ -readonly [K in keyof S]: Infer<S[K]>; }, { readonly [K in keyof S]: Input<S[K]>; }> => t.tuple<S>(schemas, { strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<S extends readonly AnySchema[]>(schemas: S): Schema<{ -readonly [K in keyof S]: Infer<S[K]>; }, { readonly [K in keyof S]: Input<S[K]>; }> => t.tuple<S>(schemas);

// t.union
<S extends readonly AnySchema[]>(schemas: S, options: UnionOptions): Schema<Infer<S[number]>, Input<S[number]>> => t.union<S>(schemas, { discriminator: options.discriminator, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
<S extends readonly AnySchema[]>(schemas: S): Schema<Infer<S[number]>, Input<S[number]>> => t.union<S>(schemas);

// t.unknown
(options: SchemaOptions): Schema<unknown> => t.unknown({ strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<unknown> => t.unknown();

// t.httpUrl
(options: Omit<UrlOptions, "schemes">): Schema<string, string | URL> => t.httpUrl({ maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string, string | URL> => t.httpUrl();

// t.url
(options: UrlOptions): Schema<string, string | URL> => t.url({ schemes: options.schemes, maxLength: options.maxLength, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string, string | URL> => t.url();

// t.uuid
(options: UuidOptions): Schema<string> => t.uuid({ version: options.version, strict: options.strict, title: options.title, description: options.description, examples: options.examples, deprecated: options.deprecated, jsonSchemaExtra: options.jsonSchemaExtra, alias: options.alias, validationAlias: options.validationAlias, serializationAlias: options.serializationAlias });
(): Schema<string> => t.uuid();

// ModelOptions
<F>(value: ModelOptions<F>) => value;
<F, Frozen extends boolean, Raw>(value: KeyOptions & { frozen?: Frozen; name?: string; description?: string; examples?: readonly unknown[]; jsonSchemaExtra?: JsonSchema; before?: (raw: unknown) => Sync<Raw>; validators?: { [K in keyof F]?: (value: Infer<F[K]>, earlier: Partial<Values<F>>) => Infer<F[K]>; }; after?: (values: Values<F>) => Values<F> | void; computed?: Fields; }): ModelOptions<F, Frozen, Raw> => value;
<F, Frozen extends boolean, Raw>(self: ModelOptions<F, Frozen, Raw>) => [self.frozen, self.name, self.description, self.examples, self.jsonSchemaExtra, self.before, self.validators, self.after, self.computed, self.extra, self.aliases, self.populateByName, self.strict];

// Merged
<F, G>(value: Merged<F, G>): Merged<F, G> => value;

// AllOptional
<F>(value: AllOptional<F>): AllOptional<F> => value;

// InstanceValues
<F, Frozen>(value: InstanceValues<F, Frozen>): InstanceValues<F, Frozen> => value;

// Inherited
<Parent, G>(value: Inherited<Parent, G>): Inherited<Parent, G> => value;

// CopyOptions
<F>(value: { update?: Partial<Values<F>>; deep?: boolean; }): CopyOptions<F> => value;
<F>(self: CopyOptions<F>) => [self.update, self.deep];

// ModelClass
<F>(value: ModelClass<F>): ModelClass<F, unknown, false> => value;
<F, Own, Frozen extends boolean>(value: ModelClass<F, Own, Frozen>): Typed<Values<F>, Inputs<F>, "required"> => value;
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>, values: Inputs<F>): Own & InstanceValues<F, Frozen> => new self(values);
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>): StandardProps<Inputs<F>, Values<F>> => self["~standard"];
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>): F => self.fields;
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C): Schema<Infer<C>, Inputs<F>, "optional"> => self.optional<C>();
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C): Schema<Infer<C> | null, Inputs<F> | null> => self.nullable<C>();
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C): Schema<Infer<C> | null, Inputs<F> | null, "defaulted"> => self.orNull<C>();
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, value: Inputs<F> | (() => Inputs<F>)): Schema<Infer<C>, Inputs<F>, "defaulted"> => self.default<C>(value);
<F, Own, Frozen extends boolean, C extends Class, R>(self: ModelClass<F, Own, Frozen> & C, change: (raw: unknown) => Sync<R>): Schema<Infer<C>, Inputs<F>> => self.before<C, R>(change);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, change: (value: Infer<C>) => Infer<C>): Schema<Infer<C>, Inputs<F>> => self.after<C>(change);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, test: (value: Infer<C>) => boolean, message: string): Schema<Infer<C>, Inputs<F>> => self.check<C>(test, message);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, meta: Meta): Schema<Infer<C>, Inputs<F>> => self.meta<C>({ title: meta.title, description: meta.description, examples: meta.examples, deprecated: meta.deprecated, jsonSchemaExtra: meta.jsonSchemaExtra, alias: meta.alias, validationAlias: meta.validationAlias, serializationAlias: meta.serializationAlias });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, input: unknown, options: ParseOptions): Infer<C> => self.parse<C>(input, { messages: options.messages });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, input: unknown): Infer<C> => self.parse<C>(input);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, input: unknown, options: ParseOptions): ParseResult<Infer<C>> => self.safeParse<C>(input, { messages: options.messages });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, input: unknown): ParseResult<Infer<C>> => self.safeParse<C>(input);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, json: string | Uint8Array, options: ParseOptions): Infer<C> => self.parseJson<C>(json, { messages: options.messages });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, json: string | Uint8Array): Infer<C> => self.parseJson<C>(json);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, value: Inputs<F>, options: DumpOptions<Infer<C>>): Record<string, unknown> => self.dump<C>(value, { include: options.include, exclude: options.exclude, excludeUnset: options.excludeUnset, excludeDefaults: options.excludeDefaults, excludeNull: options.excludeNull, byAlias: options.byAlias, indent: options.indent });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, value: Inputs<F>): Record<string, unknown> => self.dump<C>(value);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, value: Inputs<F>, options: DumpOptions<Infer<C>>): string => self.dumpJson<C>(value, { include: options.include, exclude: options.exclude, excludeUnset: options.excludeUnset, excludeDefaults: options.excludeDefaults, excludeNull: options.excludeNull, byAlias: options.byAlias, indent: options.indent });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, value: Inputs<F>): string => self.dumpJson<C>(value);
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>, options: JsonSchemaOptions): JsonSchema => self.jsonSchema({ mode: options.mode });
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>): JsonSchema => self.jsonSchema();
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>, instance: Values<F>): Set<keyof F & string> => self.fieldsSet(instance);
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>, instance: Values<F>): Record<string, unknown> => self.extras(instance);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, values: Partial<Values<F>>): Infer<C> => self.construct<C>(values);
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, instance: Infer<C>, options: CopyOptions<F>): Infer<C> => self.copy<C>(instance, { update: options.update, deep: options.deep });
<F, Own, Frozen extends boolean, C extends Class>(self: ModelClass<F, Own, Frozen> & C, instance: Infer<C>): Infer<C> => self.copy<C>(instance);
<F, Own, Frozen extends boolean, C extends Class, G extends Fields, Sealed extends boolean, Raw>(self: ModelClass<F, Own, Frozen> & C, fields: G, options: ModelOptions<Merged<F, G>, Sealed, Raw>): ModelClass<Merged<F, G>, Inherited<[ Sealed, Frozen ] extends [ true, false ] ? Readonly<Infer<C>> : Infer<C>, G>, Sealed> => self.extend<C, G, Sealed, Raw>(fields, { frozen: options.frozen, name: options.name, description: options.description, examples: options.examples, jsonSchemaExtra: options.jsonSchemaExtra, before: options.before, validators: options.validators, after: options.after, computed: options.computed, extra: options.extra, aliases: options.aliases, populateByName: options.populateByName, strict: options.strict });
<F, Own, Frozen extends boolean, C extends Class, G extends Fields, Sealed extends boolean, Raw>(self: ModelClass<F, Own, Frozen> & C, fields: G): ModelClass<Merged<F, G>, Inherited<[ Sealed, Frozen ] extends [ true, false ] ? Readonly<Infer<C>> : Infer<C>, G>, Sealed> => self.extend<C, G, Sealed, Raw>(fields);
<F, Own, Frozen extends boolean, K extends keyof F>(self: ModelClass<F, Own, Frozen>, ...names: K[]): ModelClass<Flatten<Pick<F, K>>> => self.pick<K>(...names);
<F, Own, Frozen extends boolean, K extends keyof F>(self: ModelClass<F, Own, Frozen>, ...names: K[]): ModelClass<Flatten<Omit<F, K>>> => self.omit<K>(...names);
<F, Own, Frozen extends boolean>(self: ModelClass<F, Own, Frozen>): ModelClass<AllOptional<F>> => self.partial();

// Presence
(value: "required" | "defaulted" | "optional"): Presence => value;
(value: Presence): "required" | "defaulted" | "optional" => value;

// Flatten
<T>(value: Flatten<T>): Flatten<T> => value;

// Typed
(value: Typed): Typed<unknown, unknown, Presence> => value;
<Out, In, P extends Presence>(self: Typed<Out, In, P>): { out: Out; in: In; presence: P; } => self["~types"];

// Class
(value: Class) => value;
<Out>(value: abstract new (...args: never[]) => Out): Class<Out> => value;

// AnySchema
(value: Typed | StandardSchemaV1): AnySchema => value;

// Infer
<S>(value: Infer<S>): Infer<S> => value;

// Input
<S>(value: Input<S>): Input<S> => value;

// PresenceOf
<S>(value: PresenceOf<S>): PresenceOf<S> => value;

// Fields
(value: Record<string, AnySchema>): Fields => value;

// Values
<F>(value: Values<F>): Values<F> => value;

// Inputs
<F>(value: Inputs<F>): Inputs<F> => value;

// Sync
<T>(value: Sync<T>): Sync<T> => value;

// JsonSchema
(value: Record<string, unknown>): JsonSchema => value;
(value: JsonSchema): Record<string, unknown> => value;

// Meta
(value: { title?: string; description?: string; examples?: readonly unknown[]; deprecated?: boolean; jsonSchemaExtra?: JsonSchema; alias?: string; validationAlias?: string; serializationAlias?: string; }): Meta => value;
(self: Meta) => [self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// SchemaOptions
(value: Meta & { strict?: boolean; }): SchemaOptions => value;
(self: SchemaOptions) => [self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// LengthOptions
(value: SchemaOptions & { minLength?: number; maxLength?: number; }): LengthOptions => value;
(self: LengthOptions) => [self.minLength, self.maxLength, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// BoundOptions
(value: BoundOptions) => value;
<T>(value: SchemaOptions & { gt?: T; ge?: T; lt?: T; le?: T; }): BoundOptions<T> => value;
<T>(self: BoundOptions<T>) => [self.gt, self.ge, self.lt, self.le, self.strict, self.title, self.description, self.examples, self.deprecated, self.jsonSchemaExtra, self.alias, self.validationAlias, self.serializationAlias];

// Selection
(value: Selection): Selection<unknown> => value;
<T>(value: Selection<T>): Selection<T> => value;

// DumpOptions
(value: DumpOptions) => value;
<T>(value: { include?: Selection<T> | undefined; exclude?: Selection<T> | undefined; excludeUnset?: boolean | undefined; excludeDefaults?: boolean | undefined; excludeNull?: boolean | undefined; byAlias?: boolean | undefined; indent?: number | undefined; }): DumpOptions<T> => value;
<T>(self: DumpOptions<T>) => [self.include, self.exclude, self.excludeUnset, self.excludeDefaults, self.excludeNull, self.byAlias, self.indent];

// ParseOptions
(value: { messages?: Messages; }): ParseOptions => value;
(self: ParseOptions) => [self.messages];

// ParseResult
<T>(value: ParseResult<T>): { success: true; data: T; error?: undefined; } | { success: false; data?: undefined; error: ValidationError; } => value;

// JsonSchemaOptions
(value: { mode?: "input" | "output"; }): JsonSchemaOptions => value;
(self: JsonSchemaOptions) => [self.mode];

// StandardProps
<In, Out>(value: StandardProps<In, Out>): StandardSchemaV1.Props<In, Out> & StandardJSONSchemaV1.Props<In, Out> => value;

// Parsed
<Out, P>(value: Parsed<Out, P>): Parsed<Out, P> => value;

// Schema
<Out>(value: Schema<Out>): Schema<Out, Out, "required"> => value;
<Out, In, P extends Presence>(value: Schema<Out, In, P>): Typed<Out, In, P> => value;
<Out, In, P extends Presence>(self: Schema<Out, In, P>): StandardProps<In, Parsed<Out, P>> => self["~standard"];
<Out, In, P extends Presence>(self: Schema<Out, In, P>): Schema<Out, In, "optional"> => self.optional();
<Out, In, P extends Presence>(self: Schema<Out, In, P>): Schema<Out | null, In | null, P> => self.nullable();
<Out, In, P extends Presence>(self: Schema<Out, In, P>): Schema<Out | null, In | null, "defaulted"> => self.orNull();
<Out, In, P extends Presence>(self: Schema<Out, In, P>, value: In | (() => In)): Schema<Out, In, "defaulted"> => self.default(value);
<Out, In, P extends Presence, R>(self: Schema<Out, In, P>, change: (raw: unknown) => Sync<R>): Schema<Out, In, P> => self.before<R>(change);
<Out, In, P extends Presence, R extends Out>(self: Schema<Out, In, P>, change: (value: Out) => Sync<R>): Schema<Out, In, P> => self.after<R>(change);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, test: (value: Out) => boolean, message: string): Schema<Out, In, P> => self.check(test, message);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, meta: Meta): Schema<Out, In, P> => self.meta({ title: meta.title, description: meta.description, examples: meta.examples, deprecated: meta.deprecated, jsonSchemaExtra: meta.jsonSchemaExtra, alias: meta.alias, validationAlias: meta.validationAlias, serializationAlias: meta.serializationAlias });
<Out, In, P extends Presence>(self: Schema<Out, In, P>, input: unknown, options: ParseOptions): Parsed<Out, P> => self.parse(input, { messages: options.messages });
<Out, In, P extends Presence>(self: Schema<Out, In, P>, input: unknown): Parsed<Out, P> => self.parse(input);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, input: unknown, options: ParseOptions): ParseResult<Parsed<Out, P>> => self.safeParse(input, { messages: options.messages });
<Out, In, P extends Presence>(self: Schema<Out, In, P>, input: unknown): ParseResult<Parsed<Out, P>> => self.safeParse(input);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, json: string | Uint8Array, options: ParseOptions): Out => self.parseJson(json, { messages: options.messages });
<Out, In, P extends Presence>(self: Schema<Out, In, P>, json: string | Uint8Array): Out => self.parseJson(json);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, value: In, options: DumpOptions<Out>): unknown => self.dump(value, { include: options.include, exclude: options.exclude, excludeUnset: options.excludeUnset, excludeDefaults: options.excludeDefaults, excludeNull: options.excludeNull, byAlias: options.byAlias, indent: options.indent });
<Out, In, P extends Presence>(self: Schema<Out, In, P>, value: In): unknown => self.dump(value);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, value: In, options: DumpOptions<Out>): string => self.dumpJson(value, { include: options.include, exclude: options.exclude, excludeUnset: options.excludeUnset, excludeDefaults: options.excludeDefaults, excludeNull: options.excludeNull, byAlias: options.byAlias, indent: options.indent });
<Out, In, P extends Presence>(self: Schema<Out, In, P>, value: In): string => self.dumpJson(value);
<Out, In, P extends Presence>(self: Schema<Out, In, P>, options: JsonSchemaOptions): JsonSchema => self.jsonSchema({ mode: options.mode });
<Out, In, P extends Presence>(self: Schema<Out, In, P>): JsonSchema => self.jsonSchema();

// MaybePromise
<T>(value: T | Promise<T>): MaybePromise<T> => value;
<T>(value: MaybePromise<T>): T | Promise<T> => value;

// PathNames
<Path>(value: PathNames<Path>): PathNames<Path> => value;

// RouteArgs
<Path, P>(value: RouteArgs<Path, P>): RouteArgs<Path, P> => value;

// Yielded
<R>(value: Yielded<R>): Yielded<R> => value;

// Returned
<R>(value: Returned<R>): Returned<R> => value;

// KeepLiterals
(value: "" | 0 | true | { readonly [key: string]: KeepLiterals; } | readonly KeepLiterals[] | NonNullable<unknown> | null | undefined): KeepLiterals => value;

// Answer
<Out, Item>(value: Out | Generator<Item & KeepLiterals> | AsyncGenerator<Item & KeepLiterals>): Answer<Out, Item> => value;

// EndpointOptions
<P>(value: { params?: P; dependencies?: readonly Dependency[]; limits?: RouteLimits; name?: string; }): EndpointOptions<P> => value;
<P>(self: EndpointOptions<P>) => [self.params, self.dependencies, self.limits, self.name];

// RouteOptions
(value: RouteOptions) => value;
<P, R>(value: EndpointOptions<P> & { response?: R; dump?: DumpOptions<[ R ] extends [ AnySchema ] ? Infer<R> : unknown>; status?: number; format?: "json" | "text" | "html" | "jsonl" | "sse"; tags?: readonly string[]; summary?: string; description?: string; responseDescription?: string; responses?: Responses; deprecated?: boolean; operationId?: string; includeInSchema?: boolean; openapi?: JsonSchema; }): RouteOptions<P, R> => value;
<P, R>(self: RouteOptions<P, R>) => [self.response, self.dump, self.status, self.format, self.tags, self.summary, self.description, self.responseDescription, self.responses, self.deprecated, self.operationId, self.includeInSchema, self.openapi, self.params, self.dependencies, self.limits, self.name];

// AddRoute
<Path extends string>(self: AddRoute, path: Path, handler: (args: RouteArgs<Path, Record<never, never>>, ctx: Context) => unknown) => self<Path>(path, handler);
<Path extends string, P extends Params, R extends AnySchema | undefined, Out extends Returned<R>, Item extends Yielded<R>>(self: AddRoute, path: Path, options: RouteOptions<P, R>, handler: (args: RouteArgs<Path, P>, ctx: Context) => Answer<Out, Item>) => self<Path, P, R, Out, Item>(path, { response: options.response, dump: options.dump, status: options.status, format: options.format, tags: options.tags, summary: options.summary, description: options.description, responseDescription: options.responseDescription, responses: options.responses, deprecated: options.deprecated, operationId: options.operationId, includeInSchema: options.includeInSchema, openapi: options.openapi, params: options.params, dependencies: options.dependencies, limits: options.limits, name: options.name }, handler);

// WebSocketOptions
(value: WebSocketOptions) => value;
<P, Receive, Send>(value: EndpointOptions<P> & { receive?: Receive; send?: Send; }): WebSocketOptions<P, Receive, Send> => value;
<P, Receive, Send>(self: WebSocketOptions<P, Receive, Send>) => [self.receive, self.send, self.params, self.dependencies, self.limits, self.name];

// Socket
(value: Socket): Socket<string | Uint8Array, string | Uint8Array> => value;
<Received, Sent>(value: Socket<Received, Sent>): AsyncIterable<Received> => value;
<Received, Sent>(self: Socket<Received, Sent>, message: Sent): Promise<void> => self.send(message);
<Received, Sent>(self: Socket<Received, Sent>, code: number, reason: string) => self.close(code, reason);
<Received, Sent>(self: Socket<Received, Sent>) => self.close();
<Received, Sent>(self: Socket<Received, Sent>): Promise<{ code: number; reason: string; }> => self.closed;

// SocketFor
<Receive, Send>(value: SocketFor<Receive, Send>): SocketFor<Receive, Send> => value;

// AddWebSocket
<Path extends string>(self: AddWebSocket, path: Path, handler: (args: RouteArgs<Path, Record<never, never>>, socket: Socket, ctx: Context) => unknown) => self<Path>(path, handler);
<Path extends string, P extends Params, Receive extends AnySchema | undefined, Send extends AnySchema | undefined>(self: AddWebSocket, path: Path, options: WebSocketOptions<P, Receive, Send>, handler: (args: RouteArgs<Path, P>, socket: SocketFor<Receive, Send>, ctx: Context) => unknown) => self<Path, P, Receive, Send>(path, { receive: options.receive, send: options.send, params: options.params, dependencies: options.dependencies, limits: options.limits, name: options.name }, handler);

// RouterOptions
(value: { prefix?: string | undefined; tags?: readonly string[] | undefined; dependencies?: readonly Dependency[] | undefined; responses?: Responses | undefined; includeInSchema?: boolean | undefined; }): RouterOptions => value;
(self: RouterOptions) => [self.prefix, self.tags, self.dependencies, self.responses, self.includeInSchema];

// ParseFileOptions
(value: ParseOptions & { charset?: string; }): ParseFileOptions => value;
(self: ParseFileOptions) => [self.charset, self.messages];

// parseFile
<S extends AnySchema>(schema: S, path: string | URL, options: ParseFileOptions): Infer<S> => parseFile<S>(schema, path, { charset: options.charset, messages: options.messages });
<S extends AnySchema>(schema: S, path: string | URL): Infer<S> => parseFile<S>(schema, path);

// SettingsOptions
(value: ParseOptions & { prefix?: string | undefined; envFile?: string | URL | readonly (string | URL)[] | undefined; nestedDelimiter?: string | undefined; secretsDir?: string | URL | undefined; }): SettingsOptions => value;
(self: SettingsOptions) => [self.prefix, self.envFile, self.nestedDelimiter, self.secretsDir, self.messages];

// settings
<S extends Typed<object>>(schema: S, options: SettingsOptions): Infer<S> => settings<S>(schema, { prefix: options.prefix, envFile: options.envFile, nestedDelimiter: options.nestedDelimiter, secretsDir: options.secretsDir, messages: options.messages });
<S extends Typed<object>>(schema: S): Infer<S> => settings<S>(schema);

// requiredScopes
(): Dependency<readonly string[]> => requiredScopes;

// scoped
<T>(dependency: Dependency<T>, scopes: readonly string[]): Dependency<T> => scoped<T>(dependency, scopes);

// JwtClaims
(value: { sub?: string; iss?: string; aud?: string | string[]; exp: number; nbf?: number; iat?: number; jti?: string; [name: string]: unknown; }): JwtClaims => value;
(self: JwtClaims) => [self.sub, self.iss, self.aud, self.exp, self.nbf, self.iat, self.jti];
(self: JwtClaims): (string) | undefined => self.sub;
(self: JwtClaims, value: string) => (self.sub = value);
(self: JwtClaims): (string) | undefined => self.iss;
(self: JwtClaims, value: string) => (self.iss = value);
(self: JwtClaims): (string | string[]) | undefined => self.aud;
(self: JwtClaims, value: string | string[]) => (self.aud = value);
(self: JwtClaims): number => self.exp;
(self: JwtClaims, value: number) => (self.exp = value);
(self: JwtClaims): (number) | undefined => self.nbf;
(self: JwtClaims, value: number) => (self.nbf = value);
(self: JwtClaims): (number) | undefined => self.iat;
(self: JwtClaims, value: number) => (self.iat = value);
(self: JwtClaims): (string) | undefined => self.jti;
(self: JwtClaims, value: string) => (self.jti = value);
(self: JwtClaims): unknown => self.anyKey;

// SignJwtOptions
(value: { expiresIn?: number; algorithm?: JwtAlgorithm; issuer?: string; audience?: string | readonly string[]; keyId?: string; }): SignJwtOptions => value;
(self: SignJwtOptions) => [self.expiresIn, self.algorithm, self.issuer, self.audience, self.keyId];

// signJwt
(claims: Partial<JwtClaims>, key: JwtKey, options: SignJwtOptions): Promise<string> => signJwt(claims, key, { expiresIn: options.expiresIn, algorithm: options.algorithm, issuer: options.issuer, audience: options.audience, keyId: options.keyId });
(claims: Partial<JwtClaims>, key: JwtKey): Promise<string> => signJwt(claims, key);

// VerifyJwtOptions
(value: VerifyJwtOptions) => value;
<S extends AnySchema>(value: { algorithm?: JwtAlgorithm | readonly JwtAlgorithm[]; issuer?: string | readonly string[]; audience?: string | readonly string[]; clockTolerance?: number; claims?: S; }): VerifyJwtOptions<S> => value;
<S extends AnySchema>(self: VerifyJwtOptions<S>) => [self.algorithm, self.issuer, self.audience, self.clockTolerance, self.claims];

// verifyJwt
<S extends AnySchema>(token: string, key: JwtKey | URL, options: VerifyJwtOptions<S>): Promise<Infer<S>> => verifyJwt<S>(token, key, { algorithm: options.algorithm, issuer: options.issuer, audience: options.audience, clockTolerance: options.clockTolerance, claims: options.claims });
<S extends AnySchema>(token: string, key: JwtKey | URL): Promise<Infer<S>> => verifyJwt<S>(token, key);

// JwtAlgorithm
(value: `${"HS" | "RS" | "PS" | "ES"}${256 | 384 | 512}` | "EdDSA"): JwtAlgorithm => value;

// JwtKey
(value: SharedSecret | KeyObject): JwtKey => value;

// PasswordForm
(self: PasswordForm): string => self.username;
(self: PasswordForm, value: string) => (self.username = value);
(self: PasswordForm): string => self.password;
(self: PasswordForm, value: string) => (self.password = value);
(self: PasswordForm): string[] => self.scopes;
(self: PasswordForm, value: string[]) => (self.scopes = value);
(self: PasswordForm): string | undefined => self.clientId;
(self: PasswordForm, value: string | undefined) => (self.clientId = value);
(self: PasswordForm): string | undefined => self.clientSecret;
(self: PasswordForm, value: string | undefined) => (self.clientSecret = value);

// passwordForm
(): Dependency<PasswordForm> => passwordForm;

// hashPassword
(password: string | Secret): Promise<string> => hashPassword(password);

// verifyPassword
(password: string | Secret, hash: string | null | undefined): Promise<boolean> => verifyPassword(password, hash);

// ApiKeyOptions
(value: ApiKeyOptions) => value;
<Optional extends boolean>(value: SchemeOptions<Optional> & { in: "header" | "query" | "cookie"; name: string; }): ApiKeyOptions<Optional> => value;
<Optional extends boolean>(self: ApiKeyOptions<Optional>) => [self.in, self.name, self.optional, self.schemeName, self.description];

// apiKey
<Optional extends boolean>(options: ApiKeyOptions<Optional>): Scheme<string, Optional> => apiKey<Optional>({ in: options.in, name: options.name, optional: options.optional, schemeName: options.schemeName, description: options.description });

// BasicCredentials
(value: { username: string; password: string; }): BasicCredentials => value;
(self: BasicCredentials) => [self.username, self.password];
(self: BasicCredentials): string => self.username;
(self: BasicCredentials, value: string) => (self.username = value);
(self: BasicCredentials): string => self.password;
(self: BasicCredentials, value: string) => (self.password = value);

// HttpBasicOptions
(value: HttpBasicOptions) => value;
<Optional extends boolean>(value: SchemeOptions<Optional> & { realm?: string; }): HttpBasicOptions<Optional> => value;
<Optional extends boolean>(self: HttpBasicOptions<Optional>) => [self.realm, self.optional, self.schemeName, self.description];

// HttpBearerOptions
(value: HttpBearerOptions) => value;
<Optional extends boolean>(value: SchemeOptions<Optional> & { bearerFormat?: string; }): HttpBearerOptions<Optional> => value;
<Optional extends boolean>(self: HttpBearerOptions<Optional>) => [self.bearerFormat, self.optional, self.schemeName, self.description];

// httpBasic
<Optional extends boolean>(options: HttpBasicOptions<Optional>): Scheme<BasicCredentials, Optional> => httpBasic<Optional>({ realm: options.realm, optional: options.optional, schemeName: options.schemeName, description: options.description });
<Optional extends boolean>(): Scheme<BasicCredentials, Optional> => httpBasic<Optional>();

// httpBearer
<Optional extends boolean>(options: HttpBearerOptions<Optional>): Scheme<string, Optional> => httpBearer<Optional>({ bearerFormat: options.bearerFormat, optional: options.optional, schemeName: options.schemeName, description: options.description });
<Optional extends boolean>(): Scheme<string, Optional> => httpBearer<Optional>();

// OAuth2AuthorizationCodeOptions
(value: OAuth2AuthorizationCodeOptions) => value;
<Optional extends boolean>(value: OAuth2PasswordOptions<Optional> & { authorizationUrl: string; }): OAuth2AuthorizationCodeOptions<Optional> => value;
<Optional extends boolean>(self: OAuth2AuthorizationCodeOptions<Optional>) => [self.authorizationUrl, self.tokenUrl, self.refreshUrl, self.scopes, self.optional, self.schemeName, self.description];

// OAuth2PasswordOptions
(value: OAuth2PasswordOptions) => value;
<Optional extends boolean>(value: SchemeOptions<Optional> & { tokenUrl: string; refreshUrl?: string; scopes?: Readonly<Record<string, string>>; }): OAuth2PasswordOptions<Optional> => value;
<Optional extends boolean>(self: OAuth2PasswordOptions<Optional>) => [self.tokenUrl, self.refreshUrl, self.scopes, self.optional, self.schemeName, self.description];

// OpenIdConnectOptions
(value: OpenIdConnectOptions) => value;
<Optional extends boolean>(value: SchemeOptions<Optional> & { openIdConnectUrl: string; }): OpenIdConnectOptions<Optional> => value;
<Optional extends boolean>(self: OpenIdConnectOptions<Optional>) => [self.openIdConnectUrl, self.optional, self.schemeName, self.description];

// oauth2AuthorizationCode
<Optional extends boolean>(options: OAuth2AuthorizationCodeOptions<Optional>): Scheme<string, Optional> => oauth2AuthorizationCode<Optional>({ authorizationUrl: options.authorizationUrl, tokenUrl: options.tokenUrl, refreshUrl: options.refreshUrl, scopes: options.scopes, optional: options.optional, schemeName: options.schemeName, description: options.description });

// oauth2Password
<Optional extends boolean>(options: OAuth2PasswordOptions<Optional>): Scheme<string, Optional> => oauth2Password<Optional>({ tokenUrl: options.tokenUrl, refreshUrl: options.refreshUrl, scopes: options.scopes, optional: options.optional, schemeName: options.schemeName, description: options.description });

// openIdConnect
<Optional extends boolean>(options: OpenIdConnectOptions<Optional>): Scheme<string, Optional> => openIdConnect<Optional>({ openIdConnectUrl: options.openIdConnectUrl, optional: options.optional, schemeName: options.schemeName, description: options.description });

// Scheme
<T>(value: Scheme<T>): Scheme<T, false> => value;
<T, Optional extends boolean>(value: Scheme<T, Optional>): Scheme<T, Optional> => value;

// SchemeOptions
(value: SchemeOptions) => value;
<Optional extends boolean>(value: { optional?: Optional; schemeName?: string; description?: string; }): SchemeOptions<Optional> => value;
<Optional extends boolean>(self: SchemeOptions<Optional>) => [self.optional, self.schemeName, self.description];

// SharedSecret
(value: string | Secret | Uint8Array): SharedSecret => value;

// CompressOptions
(value: { minimumSize?: number; encodings?: readonly ("br" | "gzip")[]; gzipLevel?: number; brotliQuality?: number; }): CompressOptions => value;
(self: CompressOptions) => [self.minimumSize, self.encodings, self.gzipLevel, self.brotliQuality];

// compress
(options: CompressOptions): Middleware => compress({ minimumSize: options.minimumSize, encodings: options.encodings, gzipLevel: options.gzipLevel, brotliQuality: options.brotliQuality });
(): Middleware => compress();

// CorsOptions
(value: { origins?: readonly string[] | "*" | undefined; methods?: readonly string[] | "*" | undefined; headers?: readonly string[] | "*" | undefined; originPattern?: RegExp | string | undefined; credentials?: boolean | undefined; exposeHeaders?: readonly string[] | undefined; maxAge?: number | undefined; privateNetwork?: boolean | undefined; }): CorsOptions => value;
(self: CorsOptions) => [self.origins, self.methods, self.headers, self.originPattern, self.credentials, self.exposeHeaders, self.maxAge, self.privateNetwork];

// cors
(options: CorsOptions): Middleware => cors({ origins: options.origins, methods: options.methods, headers: options.headers, originPattern: options.originPattern, credentials: options.credentials, exposeHeaders: options.exposeHeaders, maxAge: options.maxAge, privateNetwork: options.privateNetwork });

// HttpsRedirectOptions
(value: { port?: number; }): HttpsRedirectOptions => value;
(self: HttpsRedirectOptions) => [self.port];

// httpsRedirect
(options: HttpsRedirectOptions): Middleware => httpsRedirect({ port: options.port });
(): Middleware => httpsRedirect();

// Session
(value: Session): Session<Record<string, unknown>> => value;
<T>(self: Session<T>): T => self.data;
<T>(self: Session<T>, value: T) => (self.data = value);
<T>(self: Session<T>) => self.clear();
<T>(self: Session<T>) => self.renew();

// SessionOptions
(value: SessionOptions) => value;
<S extends AnySchema>(value: { key: SharedSecret | readonly SharedSecret[]; schema?: S; name?: string | undefined; maxAge?: number | undefined; persistent?: boolean | undefined; cookie?: Omit<CookieOptions, "maxAge" | "expires"> | undefined; }): SessionOptions<S> => value;
<S extends AnySchema>(self: SessionOptions<S>) => [self.key, self.schema, self.name, self.maxAge, self.persistent, self.cookie];

// Sessions
(value: Sessions): Sessions<Record<string, unknown>> => value;
<T>(value: Sessions<T>): Middleware => value;
<T>(self: Sessions<T>): Dependency<Session<T>> => self.current;
<T>(self: Sessions<T>, ctx: Context): Session<T> => self.of(ctx);

// sessions
<S extends AnySchema>(options: SessionOptions<S>): Sessions<Infer<S>> => sessions<S>({ key: options.key, schema: options.schema, name: options.name, maxAge: options.maxAge, persistent: options.persistent, cookie: options.cookie });

// StaticFilesOptions
(value: { index?: string | false | undefined; fallback?: string | undefined; notFound?: string | undefined; cacheControl?: string | ((path: string) => string) | undefined; }): StaticFilesOptions => value;
(self: StaticFilesOptions) => [self.index, self.fallback, self.notFound, self.cacheControl];

// staticFiles
(folder: string | URL, options: StaticFilesOptions): Mountable => staticFiles(folder, { index: options.index, fallback: options.fallback, notFound: options.notFound, cacheControl: options.cacheControl });
(folder: string | URL): Mountable => staticFiles(folder);

// TrustedHostsOptions
(value: { wwwRedirect?: boolean; }): TrustedHostsOptions => value;
(self: TrustedHostsOptions) => [self.wwwRedirect];

// trustedHosts
(hosts: readonly string[], options: TrustedHostsOptions): Middleware => trustedHosts(hosts, { wwwRedirect: options.wwwRedirect });
(hosts: readonly string[]): Middleware => trustedHosts(hosts);

// TemplateOptions
(value: { filters?: Readonly<Record<string, (...args: never[]) => unknown>>; globals?: Readonly<Record<string, unknown>>; }): TemplateOptions => value;
(self: TemplateOptions) => [self.filters, self.globals];

// Templates
(self: Templates, ctx: Context, name: string, values: object, options: ReplyOptions): Reply => self.render(ctx, name, values, { status: options.status, headers: options.headers, mediaType: options.mediaType, filename: options.filename, inline: options.inline });
(self: Templates, ctx: Context, name: string): Reply => self.render(ctx, name);

// templates
(folder: string | URL, options: TemplateOptions): Templates => templates(folder, { filters: options.filters, globals: options.globals });
(folder: string | URL): Templates => templates(folder);

// QueueUnavailableError
(value: QueueUnavailableError): HttpError => value;
(self: QueueUnavailableError): string => self.name;
(self: QueueUnavailableError, value: string) => (self.name = value);
(message: string): QueueUnavailableError => new QueueUnavailableError(message);

// taskQueue
(app: App, options: QueueOptions): TaskQueue => taskQueue(app, { redisUrl: options.redisUrl, name: options.name, concurrency: options.concurrency, keep: options.keep, maxPending: options.maxPending, lease: options.lease });
(app: App): TaskQueue => taskQueue(app);

// QueueOptions
(value: { redisUrl?: string | Secret | null | undefined; name?: string | undefined; concurrency?: number | undefined; keep?: number | undefined; maxPending?: number | undefined; lease?: number | undefined; }): QueueOptions => value;
(self: QueueOptions) => [self.redisUrl, self.name, self.concurrency, self.keep, self.maxPending, self.lease];

// TaskOptions
(value: TaskOptions) => value;
<S, P, R>(value: { payload?: S; params?: P; result?: R; retries?: number; backoff?: number; retryIf?: (error: unknown) => boolean; }): TaskOptions<S, P, R> => value;
<S, P, R>(self: TaskOptions<S, P, R>) => [self.payload, self.params, self.result, self.retries, self.backoff, self.retryIf];

// TaskParams
(value: Record<string, Dependency>): TaskParams => value;

// TaskArgs
<S, P>(value: TaskArgs<S, P>): TaskArgs<S, P> => value;

// TaskReturned
<R>(value: TaskReturned<R>): TaskReturned<R> => value;

// TaskContext
(self: TaskContext): string => self.id;
(self: TaskContext): number => self.attempt;
(self: TaskContext): AbortSignal => self.signal;
(self: TaskContext): Logger => self.log;
(self: TaskContext, fraction: number, note: string) => self.progress(fraction, note);
(self: TaskContext, fraction: number) => self.progress(fraction);

// EnqueueOptions
(value: { delay?: number | undefined; key?: string | undefined; }): EnqueueOptions => value;
(self: EnqueueOptions) => [self.delay, self.key];

// TaskState
(value: TaskState): TaskState<unknown> => value;
<Result>(value: TaskState<Result>): { id: string; attempts: number; progress: number; note: string | null; } & ({ status: "succeeded"; result: Result; error: null; } | { status: "failed"; result: null; error: string; } | { status: "waiting" | "running"; result: null; error: string | null; }) => value;

// Task
(value: Task): Task<void, unknown> => value;
<Payload, Result>(self: Task<Payload, Result>): string => self.name;
<Payload, Result>(self: Task<Payload, Result>, payload: Payload, options: EnqueueOptions): Promise<string> => self.enqueue(payload, { delay: options.delay, key: options.key });
<Payload, Result>(self: Task<Payload, Result>, payload: Payload): Promise<string> => self.enqueue(payload);
<Payload, Result>(self: Task<Payload, Result>, id: string): Promise<TaskState<Result> | undefined> => self.status(id);

// TaskFor
<S, R>(value: TaskFor<S, R>): TaskFor<S, R> => value;

// TaskQueue
(self: TaskQueue, name: string, handler: (args: Record<never, never>, ctx: TaskContext) => unknown): Task => self.task(name, handler);
<S extends AnySchema | undefined, P extends TaskParams, R extends AnySchema | undefined, Out extends TaskReturned<R>>(self: TaskQueue, name: string, options: TaskOptions<S, P, R>, handler: (args: TaskArgs<S, P>, ctx: TaskContext) => Out): TaskFor<S, R> => self.task<S, P, R, Out>(name, { payload: options.payload, params: options.params, result: options.result, retries: options.retries, backoff: options.backoff, retryIf: options.retryIf }, handler);
(self: TaskQueue, options: { concurrency?: number | undefined; }): Promise<void> => self.work({ concurrency: options.concurrency });
(self: TaskQueue): Promise<void> => self.work();

// TestClient
(self: TestClient): TestMethod => self.get;
(self: TestClient): TestMethod => self.post;
(self: TestClient): TestMethod => self.put;
(self: TestClient): TestMethod => self.patch;
(self: TestClient): TestMethod => self.delete;
(self: TestClient): TestMethod => self.head;
(self: TestClient): TestMethod => self.options;
(self: TestClient, path: string, request: Pick<TestRequest, "query" | "headers">): Promise<TestSocket> => self.websocket(path, { query: request.query, headers: request.headers });
(self: TestClient, path: string): Promise<TestSocket> => self.websocket(path);
(self: TestClient): Promise<void> => self.close();

// TestMethod
(value: TestMethod): (path: string, request?: TestRequest) => Promise<Response> => value;

// testClient
(app: App): TestClient => testClient(app);

// TestFile
(value: Blob | Uint8Array | string): TestFile => value;

// TestRequest
(value: { query?: UrlParams | undefined; json?: unknown; form?: UrlParams | undefined; files?: Readonly<Record<string, TestFile | readonly TestFile[]>> | undefined; body?: string | Uint8Array | Blob | FormData | URLSearchParams | ReadableStream<Uint8Array> | undefined; headers?: HeadersInput | undefined; signal?: AbortSignal | undefined; }): TestRequest => value;
(self: TestRequest) => [self.query, self.json, self.form, self.files, self.body, self.headers, self.signal];

// TestSocket
(value: TestSocket): AsyncIterable<string | Uint8Array> => value;
(self: TestSocket, message: unknown) => self.send(message);
(self: TestSocket): Promise<string | Uint8Array> => self.receive();
(self: TestSocket): Promise<unknown> => self.receiveJson();
(self: TestSocket, code: number, reason: string): Promise<void> => self.close(code, reason);
(self: TestSocket): Promise<void> => self.close();
(self: TestSocket): Promise<{ code: number; reason: string; }> => self.closed;
