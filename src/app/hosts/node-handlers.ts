import type { Middleware } from "../../http/middleware.js";
import type { Logger } from "../../logging/logger.js";
import type { Route } from "../../routing/route.js";
import type { Mount } from "../mounts.js";

interface Declared {
  readonly middleware: readonly Middleware[];
  readonly mounts: readonly Mount[];
  readonly log: Logger;
}

/** A fetch handler may have three parameters too, so only Express and connect are recognised, by their methods. */
const isExpress = (target: object) => typeof target === "function" && "handle" in target && "use" in target;

/** Warns of handlers for `node:http` that lack `fromNode`. It is no error, since a parameter may just be unused. */
export function warnOfNodeHandlers(routes: readonly Route[], app: Declared): void {
  for (const { name, length } of new Set([...app.middleware, ...routes.flatMap((route) => route.middleware ?? [])])) {
    if (length < 3) continue;
    app.log.warn(
      `${name ? `The middleware ${name}` : "A middleware"} looks like (req, res, next), but use calls it with (ctx, next). ` +
        'Wrap it: use(fromNode(middleware)), with fromNode from "typewell/node".',
    );
  }
  for (const { prefix } of app.mounts.filter(({ target }) => isExpress(target))) {
    app.log.warn(
      `The mount at "${prefix || "/"}" is an Express app or router, but mount calls it with a standard Request. ` +
        'Wrap it: mount(path, fromNode(app)), with fromNode from "typewell/node".',
    );
  }
}
