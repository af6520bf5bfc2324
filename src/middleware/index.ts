export type { SharedSecret } from "../security/shared-secret.js";
export { type CompressOptions, compress } from "./compress/index.js";
export { type CorsOptions, cors } from "./cors.js";
export { type HttpsRedirectOptions, httpsRedirect } from "./https-redirect.js";
export { type Session, type SessionOptions, type Sessions, sessions } from "./sessions/index.js";
export { type StaticFilesOptions, staticFiles } from "./static-files/index.js";
export { type TrustedHostsOptions, trustedHosts } from "./trusted-hosts.js";
