// The server. It prints its port, and stops when its standard input ends.
const http = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');
const { context, propagation, SpanKind, SpanStatusCode } = require('@opentelemetry/api');

const { tracer, logger, stop } = require('./telemetry')('stock');

const server = http.createServer(async (request, response) => {
  const [, item, order] = request.url.split('/');
  if (item === 'queued') await sleep(Number(process.env.QUEUE_MS));
  if (item !== 'dropped') {
    const parent = propagation.extract(context.active(), request.headers);
    const span = tracer.startSpan('reserve', { kind: SpanKind.SERVER, attributes: { order } }, parent);
    if (item === 'sold-out') {
      span.setAttribute('http.response.status_code', 409);
      span.addEvent('shortage');
      span.setStatus({ code: SpanStatusCode.ERROR });
    }
    logger.emit({ severityText: 'INFO', body: `reserved ${item}`, attributes: { order } });
    span.end();
  }
  response.end();
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('end', () => stop().then(() => server.close())).resume();
