export { requiredScopes, scoped } from "../routing/dependencies/dependency.js";
export type { BasicCredentials } from "./basic-credentials.js";
export {
  type JwtClaims,
  type SignJwtOptions,
  signJwt,
  type VerifyJwtOptions,
  verifyJwt,
} from "./jwt/index.js";
export type { JwtAlgorithm, JwtKey } from "./jwt/keys.js";
export {
  type OAuth2AuthorizationCodeOptions,
  type OAuth2Flow,
  type OAuth2Options,
  type OAuth2PasswordOptions,
  oauth2,
  oauth2AuthorizationCode,
  oauth2Password,
} from "./oauth2.js";
export { type PasswordForm, passwordForm } from "./password-form.js";
export { hashPassword, needsRehash, verifyPassword } from "./passwords/index.js";
export { type RateLimitOptions, rateLimit } from "./rate-limit/index.js";
export {
  type ApiKeyOptions,
  apiKey,
  type HttpBasicOptions,
  type HttpBearerOptions,
  httpBasic,
  httpBearer,
  type OpenIdConnectOptions,
  openIdConnect,
  type Scheme,
  type SchemeOptions,
} from "./schemes.js";
export type { SharedSecret } from "./shared-secret.js";
