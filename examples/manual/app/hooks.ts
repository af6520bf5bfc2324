import { App } from "typewell";

export const app = new App();

app.onStartup(() => console.log("Ready"));
app.onShutdown(() => console.log("Done"));

app.get("/", () => "Hello");
