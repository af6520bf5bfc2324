import { metrics } from "@opentelemetry/api";
import { PrometheusExporter, PrometheusSerializer } from "@opentelemetry/exporter-prometheus";
import { MeterProvider } from "@opentelemetry/sdk-metrics";
import { App } from "typewell";
import { instrument } from "typewell/telemetry";

const exporter = new PrometheusExporter({ preventServerStart: true });
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [exporter] }));

export const app = new App();

instrument(app, { ignore: ["/metrics"] });

app.get("/metrics", { format: "text", includeInSchema: false }, async () => {
  const { resourceMetrics } = await exporter.collect();
  return new PrometheusSerializer().serialize(resourceMetrics);
});

app.get("/items/{id}", ({ id }) => ({ id }));
