export { requiredScopes, scoped } from "../routing/dependencies/dependency.js";
export { type JwtClaims, type SignJwtOptions, signJwt, type VerifyJwtOptions, verifyJwt } from "./jwt.js";
export type { JwtAlgorithm, JwtKey } from "./jwt-keys.js";
export { type PasswordForm, passwordForm } from "./password-form.js";
export { hashPassword, verifyPassword } from "./passwords.js";
export {
  type ApiKeyOptions,
  apiKey,
  type BasicCredentials,
  type HttpBasicOptions,
  type HttpBearerOptions,
  httpBasic,
  httpBearer,
  type OAuth2AuthorizationCodeOptions,
  type OAuth2PasswordOptions,
  type OpenIdConnectOptions,
  oauth2AuthorizationCode,
  oauth2Password,
  openIdConnect,
  type Scheme,
  type SchemeOptions,
} from "./schemes.js";
export type { SharedSecret } from "./shared-secret.js";
