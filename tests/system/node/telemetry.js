// Sets the SDK up as an application would. The environment says where to export, and how.
const { resourceFromAttributes } = require('@opentelemetry/resources');
const { BatchLogRecordProcessor, LoggerProvider } = require('@opentelemetry/sdk-logs');
const { BatchSpanProcessor, NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

module.exports = function start(service) {
  const flavour = process.env.OTEL_EXPORTER_OTLP_PROTOCOL === 'http/json' ? 'http' : 'proto';
  const { OTLPTraceExporter } = require(`@opentelemetry/exporter-trace-otlp-${flavour}`);
  const { OTLPLogExporter } = require(`@opentelemetry/exporter-logs-otlp-${flavour}`);
  const resource = resourceFromAttributes({ 'service.name': service });
  const traces = new NodeTracerProvider({
    resource,
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  traces.register();
  const logs = new LoggerProvider({
    resource,
    processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter() })],
  });
  return {
    tracer: traces.getTracer(service),
    logger: logs.getLogger(service),
    stop: () => Promise.all([traces.shutdown(), logs.shutdown()]),
  };
};
