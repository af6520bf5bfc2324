import { App, dependency } from "typewell";

const today = dependency(() => "2026-05-01");

const app = new App();

await app.resolve({ today }, ({ today }) => console.log(`Report for ${today}`));
await app.close();
