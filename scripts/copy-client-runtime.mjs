// `typewell client` copies from these files as text, so the package ships them as source.
import { cpSync } from "node:fs";

cpSync(new URL("../src/client/runtime", import.meta.url), new URL("../dist/client/runtime", import.meta.url), {
  recursive: true,
});
