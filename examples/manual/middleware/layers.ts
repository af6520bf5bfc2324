import { App } from "typewell";
import { compress, cors, trustedHosts } from "typewell/middleware";

export const app = new App();

app.use(trustedHosts(["example.com", "*.example.com"]));
app.use(cors({ origins: ["https://app.example.com"], methods: "*", headers: "*", credentials: true }));
app.use(compress());
