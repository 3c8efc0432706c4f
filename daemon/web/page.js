// The summaries, and where the data comes from.

const POLL_MS = 1000;
const PATIENCE_MS = 10000;

function propertyRow(property) {
  const counts = property.verdicts;
  const tally = KINDS.map((kind) => (counts[kind] ? tag(kind, grouped(counts[kind])) : quiet('0')));
  const state = [property.per_key ? countOf(property.open_keys, 'open key') : tag(property.verdict)];
  for (const [count, why] of [[property.refused_events, 'past max_keys'], [property.keyless_events, 'with no key']]) {
    if (count) state.push(html('div', {}, tag('fails', `${grouped(count)} not monitored, ${why}`)));
  }
  const frontier = [property.frontier ?? 'none yet',
                    property.held_back_by && quiet(` held back by ${property.held_back_by}`)];
  return [html('strong', {}, property.name), state, grouped(property.events), ...tally,
          property.finished ? quiet('finished') : frontier];
}

function hostRow(host, status) {
  const brief = (ns) => signed(rounded(BigInt(ns)));
  const age = host.watermark && !status.replay &&
      quiet(` ${duration((BigInt(status.now_ns) - BigInt(host.watermark_ns)) / 1000000n * 1000000n)} ago`);
  const offset = host.offset_least_ns && `${brief(host.offset_least_ns)} to ${brief(host.offset_most_ns)} `;
  return [html('strong', {}, host.name), tag(host.link), duration(BigInt(host.skew_ns)),
          [offset, host.clock_suspect && tag('fails', 'skew exceeded')], [host.watermark, age],
          countOf(host.backlog_bytes, 'byte')];
}

function showProperties(status, list) {
  const headings = ['Property', 'State', 'Events', ...KINDS, 'Frontier'];
  show(byId('properties'), table(headings, status.properties.map(propertyRow)));
  list.offerProperties(status.properties.map((property) => property.name));
}

function showDaemon(status) {
  document.title = `skewmon on ${status.host}`;
  byId('subtitle').textContent = `Live from host ${status.host}${status.replay ? ' (replay)' : ''}: ` +
      `${countOf(status.accepted_events, 'event')} accepted, ${grouped(status.refused_events)} refused`;
  byId('peers').hidden = false;
  show(byId('hosts'), table(['Host', 'Link', 'Skew', 'Clock offset', 'Watermark', 'Backlog'],
                            status.hosts.map((host) => hostRow(host, status))));
}

function showReport() {
  const list = new VerdictList(false);
  const lines = byId('entries').textContent.split('\n').filter(Boolean);
  byId('entries').remove();
  showProperties(JSON.parse(byId('status').textContent), list);
  const rows = lines.map((line) => rowOf(JSON.parse(line), line));
  list.add(rows);
  document.title = 'skewmon report';
  byId('subtitle').textContent = `Report of ${countOf(rows.filter((row) => row.kind !== 'notice').length, 'verdict')}`;
}

async function get(path) {
  const response = await fetch(path, {signal: AbortSignal.timeout(PATIENCE_MS)});
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

class LiveFeed {
  list = new VerdictList(true);
  stream = null;
  next = 1;

  async poll() {
    try {
      const status = await get('api/status');
      showDaemon(status);
      showProperties(status, this.list);
      await this.catchUp(status.last_number);
      byId('trouble').textContent = '';
    } catch (error) {
      byId('trouble').textContent = `The daemon does not answer (${error.message}). This view is stale; retrying.`;
    }
    setTimeout(() => this.poll(), POLL_MS);
  }

  async catchUp(lastNumber) {
    do {
      const reply = await get(`api/verdicts?from=${Math.max(this.next, lastNumber - MOST_LIVE_ROWS + 1)}`);
      const renumbered = this.stream !== null && reply.stream !== this.stream;
      this.stream = reply.stream;
      if (renumbered) {
        this.next = 1;
        this.list.clear();
        continue;
      }
      this.next = reply.next;
      this.list.add(reply.entries.map((entry) => rowOf(entry, JSON.stringify(entry))));
      if (!reply.entries.length) break;
    } while (this.next <= lastNumber);
    const omitted = this.next - 1 - this.list.rows.length;
    const note = `${countOf(omitted, 'earlier line')} left out. "skewmon watch --from-start" prints all that are kept.`;
    byId('omitted').textContent = omitted > 0 ? note : '';
  }
}

if (byId('entries')) showReport();
else new LiveFeed().poll();
