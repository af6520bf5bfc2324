import { QueryClient } from "@tanstack/query-core";
import { ApiError, createClient, orThrow } from "./api.js";
import { app } from "./main.js";

const api = createClient({ fetch: app.fetch });

// In a component: const { data } = useQuery(itemQuery(id));
const itemQuery = (id: number) => ({
  queryKey: ["items", id],
  queryFn: ({ signal }: { signal: AbortSignal }) => api.get("/items/{id}", { path: { id }, signal }).then(orThrow),
});

// A 4xx would fail again, so it is not retried.
const retry = (count: number, error: Error) => count < 3 && !(error instanceof ApiError && error.status < 500);
const queries = new QueryClient({ defaultOptions: { queries: { retry } } });

console.log((await queries.fetchQuery(itemQuery(1))).name);
await queries.fetchQuery(itemQuery(2)).catch((error: Error) => console.log(error.message));
