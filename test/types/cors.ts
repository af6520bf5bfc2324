// `cors` accepts `exposeHeaders: "*"`, while `CorsOptions` has a list there. The type checker is the test.
import { type CorsOptions, cors } from "typewell/middleware";

declare const options: CorsOptions;

export const exposed: readonly string[] | undefined = options.exposeHeaders;
cors(options);
cors({ ...options, exposeHeaders: "*" });
// @ts-expect-error: one name needs a list too.
cors({ exposeHeaders: "x-total" });
