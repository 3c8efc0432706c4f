// shop.js PORT ITEM...: the client. It calls the server once for each item, and prints the ids of its spans.
const http = require('node:http');
const { context, propagation, SpanKind, trace } = require('@opentelemetry/api');

const { tracer, stop } = require('./telemetry')('shop');

const [port, ...items] = process.argv.slice(2);

function reserve(item) {
  const span = tracer.startSpan('reserve', { kind: SpanKind.CLIENT });
  const { spanId } = span.spanContext();
  const headers = {};
  propagation.inject(trace.setSpan(context.active(), span), headers);
  return new Promise((resolve, reject) => {
    http.get({ host: '127.0.0.1', port, path: `/${item}/${spanId}`, headers, agent: false }, (response) => {
      response.resume().on('end', () => {
        span.end();
        resolve([item, spanId]);
      });
    }).on('error', reject);
  });
}

Promise.all(items.map(reserve)).then((calls) => {
  console.log(JSON.stringify(Object.fromEntries(calls)));
  return stop();
});
