import { App } from "typewell";
import { compress, cors, trustedHosts } from "typewell/middleware";

export const app = new App();

app.use(async (_ctx, next) => {
  const answer = await next();
  answer.headers.set("X-Frame-Options", "DENY");
  return answer;
});
app.use(trustedHosts(["example.com", "*.example.com"]));
app.use(cors({ origins: ["https://app.example.com"], methods: "*", headers: "*", credentials: true }));
app.use(compress());
