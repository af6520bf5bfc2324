import { App, model, t } from "typewell";
import { cors, sessions } from "typewell/middleware";
import {
  apiKey,
  type BasicCredentials,
  httpBasic,
  httpBearer,
  oauth2,
  oauth2Password,
  passwordForm,
  scoped,
  signJwt,
  verifyJwt,
} from "typewell/security";
import { templates } from "typewell/templates";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

const app = new App();
const key = "k".repeat(32);
declare const isOptional: boolean;

app.post(
  "/",
  {
    params: {
      token: scoped(oauth2Password({ tokenUrl: "token" }), ["items"]),
      basic: httpBasic(),
      sure: httpBearer({ optional: false }),
      maybe: httpBearer({ optional: true }),
      unsure: apiKey({ in: "query", name: "key", optional: isOptional }),
      form: passwordForm,
    },
  },
  ({ token, basic, sure, maybe, unsure, form }) => {
    true satisfies Same<[typeof token, typeof sure, typeof basic], [string, string, BasicCredentials]>;
    true satisfies Same<[typeof maybe, typeof unsure], [string | undefined, string | undefined]>;
    true satisfies Same<typeof form.scopes, string[]>;
    // @ts-expect-error An optional token may be absent.
    return verifyJwt(maybe, key);
  },
);

// @ts-expect-error A key is not read from the body.
apiKey({ in: "body", name: "key" });
// @ts-expect-error The option is misspelled.
httpBearer({ optinal: true });
// @ts-expect-error The flow needs its address.
oauth2Password({});

const plain = await verifyJwt("", key);
true satisfies Same<[typeof plain.sub, typeof plain.exp, typeof plain.role], [string | undefined, number, unknown]>;

class Claims extends model({ sub: t.int() }) {}
const read = await verifyJwt("", new URL("https://id.example.com/keys"), { claims: Claims });
true satisfies Same<typeof read, Claims>;

interface Staff {
  sub: string;
  role: string;
}
interface Tenant {
  tenant: number;
}
declare const staff: Staff;
declare const tenant: Tenant;
declare const anyClaims: Record<string, unknown>;
for (const claims of [staff, plain, anyClaims]) signJwt(claims, key);
signJwt(tenant, key);
signJwt({ role: "admin", exp: new Date() }, key);
// @ts-expect-error Claims are an object.
signJwt("ada", key);

// @ts-expect-error The flow needs its token address.
oauth2({ flows: { clientCredentials: { scopes: {} } } });

// @ts-expect-error No token goes unsigned.
signJwt({}, key, { expiresIn: 60, algorithm: "none" });
// @ts-expect-error A subject is text.
signJwt({ sub: 7 }, key, { expiresIn: 60 });

const visitors = sessions({ key, schema: t.object({ user: t.string().optional(), visits: t.int().default(0) }) });
const loose = sessions({ key });
app.use(visitors);
app.use(cors({ origins: "*" }));

const pages = templates("templates", { filters: { fixed: (value: number, digits: number) => value.toFixed(digits) } });

app.get("/", { params: { session: visitors.current } }, ({ session: { data } }, ctx) => {
  true satisfies Same<[typeof data.user, typeof data.visits], [string | undefined, number]>;
  data.visits++;
  // @ts-expect-error The schema has no such field.
  data.role = "admin";
  const anything = loose.of(ctx).data;
  true satisfies Same<typeof anything, Record<string, unknown>>;
  return pages.render(ctx, "page.html", data, { status: 201 });
});
