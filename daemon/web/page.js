'use strict';

const PAGE_ROWS = 12;
const MOST_LIVE_ROWS = 20000;
const MOST_DRAWN_EVENTS = 40;
const POLL_MS = 1000;
const PATIENCE_MS = 10000;
const KINDS = ['false', 'possibly_false', 'inconclusive', 'possibly_true', 'true'];

// Text

// Control and direction characters could make one key look like another.
function printable(text) {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u200b\u2028\u2029\ufeff]/gu,
                      (c) => '\\u' + c.codePointAt(0).toString(16).padStart(4, '0'));
}

const grouped = (count) => count.toLocaleString('en-US');
const countOf = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
const shortened = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join('') + '…' : text);
const ascending = (a, b) => (a < b ? -1 : Number(a > b));
const largest = (values) => values.reduce((a, b) => (a > b ? a : b));

function decimal(ns, digits) {
  const text = ns.toString().padStart(digits + 1, '0');
  return `${text.slice(0, -digits)}.${text.slice(-digits)}`.replace(/\.?0*$/, '');
}

function duration(ns) {
  if (ns < 0n) return '−' + duration(-ns);
  for (const [size, unit] of [[86400n, 'd'], [3600n, 'h'], [60n, 'min']]) {
    const length = size * 10n ** 9n;
    if (ns >= length) return `${ns / length} ${unit}` + (ns % length ? ' ' + duration(ns % length) : '');
  }
  for (const [digits, unit] of [[9, 's'], [6, 'ms'], [3, 'µs']]) {
    if (ns >= 10n ** BigInt(digits)) return `${decimal(ns, digits)} ${unit}`;
  }
  return ns ? `${ns} ns` : '0';
}

const signed = (ns) => (ns > 0n ? '+' : '') + duration(ns);

// To the microsecond, where nanoseconds would be noise.
function rounded(ns) {
  if (ns < 0n) return -rounded(-ns);
  return ns < 100000n ? ns : (ns + 500n) / 1000n * 1000n;
}

// Elements

const byId = (id) => document.getElementById(id);

// All text reaches the page through here, as text nodes.
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) {
    if (child) node.append(child instanceof Node ? child : printable(child));
  }
  return node;
}

const html = (name, attributes, ...children) => filled(document.createElement(name), attributes, children);
const svg = (name, attributes, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', name), attributes, children);
const tag = (tone, text = tone) => html('span', {class: `tag ${tone}`}, text);
const quiet = (text) => html('span', {class: 'quiet'}, text);

function table(headings, rows) {
  return html('table', {},
              html('thead', {}, html('tr', {}, headings.map((text) => html('th', {scope: 'col'}, text)))),
              html('tbody', {}, rows.map((cells) => html('tr', {}, cells.map((cell) => html('td', {}, cell))))));
}

// Leaves unchanged content alone, so that polling does not drop the reader's text selection.
function show(parent, ...children) {
  const same = parent.childNodes.length === children.length &&
      children.every((child, index) => child.isEqualNode(parent.childNodes[index]));
  if (!same) parent.replaceChildren(...children);
}

// The timeline

const GUTTER = 104;
const MARGIN = 24;
const LEAST_GAP = 84;
const LETTER = 7;

// A time axis with its empty stretches cut out. Every piece that is left has the same scale.
function brokenAxis(dates, widestInterval, wantedWidth) {
  const longestKept = largest([2n * widestInterval, 10n]);
  const pieces = [];
  for (const date of [...dates].sort(ascending)) {
    const last = pieces.at(-1);
    if (last && date - last.to <= longestKept) last.to = date;
    else pieces.push({from: date, to: date});
  }
  const gaps = pieces.length - 1;
  const span = pieces.reduce((sum, piece) => sum + Number(piece.to - piece.from), 0);
  const room = wantedWidth - GUTTER - 2 * MARGIN * pieces.length;
  const scale = widestInterval ? Math.max((room - gaps * LEAST_GAP) / span, 48 / Number(widestInterval)) : 0;
  const gap = Math.max(LEAST_GAP, (room - span * scale) / Math.max(gaps, 1));
  let left = GUTTER;
  for (const piece of pieces) {
    piece.left = left;
    piece.right = left + 2 * MARGIN + Number(piece.to - piece.from) * scale;
    left = piece.right + gap;
  }
  const x = (date) => {
    const piece = pieces.find((candidate) => date <= candidate.to);
    return piece.left + MARGIN + Number(date - piece.from) * scale;
  };
  return {pieces, x, width: Math.max(wantedWidth, Math.round(pieces.at(-1).right))};
}

// Gives each stretch of pixels the first row in which it overlaps no other.
class Shelves {
  rows = [];

  place(left, right) {
    let row = this.rows.findIndex((taken) => taken.every(([from, to]) => right + 6 < from || to + 6 < left));
    if (row < 0) row = this.rows.push([]) - 1;
    this.rows[row].push([left, right]);
    return row;
  }
}

// An explanation with its dates as BigInt. `zero` is the first stamp drawn.
function sceneOf(entry) {
  const {reason, events, timings} = entry.explanation;
  const skipped = Math.max(0, events.length - MOST_DRAWN_EVENTS);
  const scene = {kind: entry.verdict, at: BigInt(entry.at_ns), skipped};
  scene.events = events.map((event) => ({
    ...event, at: BigInt(event.stamp_ns), earliest: BigInt(event.earliest_ns), latest: BigInt(event.latest_ns),
  }));
  scene.drawn = scene.events.slice(skipped);
  scene.zero = scene.drawn[0]?.at ?? scene.at;
  scene.zeroText = scene.drawn[0]?.stamp ?? entry.at;
  const isShared = (event) => events.some((other) => other.action === event.action && other.host !== event.host);
  const labelOf = (event) => (isShared(event) ? `${event.host}/${event.action}` : event.action);
  scene.timings = timings.map((timing) => ({
    ...timing,
    until: BigInt(timing.until_ns),
    resets: Object.entries(timing.clocks_ns).map(
        ([clock, value]) => ({label: `${clock} reset`, at: BigInt(timing.from_ns) - BigInt(value)})),
    earlier: events.filter((_, index) => timing.steps.every((step) => step.event !== index)).map(labelOf),
    steps: timing.steps.filter((step) => step.event < events.length).map(
        (step) => ({label: labelOf(events[step.event]), at: BigInt(step.at_ns), hidden: step.event < skipped})),
  }));
  // Only the reason says whether time or an event made the timing fail.
  if (/(: |, )(the deadline .+ passes|time runs out) in /.test(reason)) {
    scene.deadline = scene.timings.find((timing) => timing.outcome === 'fails')?.until;
  }
  return scene;
}

const drawnSteps = (timing) => [...timing.resets, ...timing.steps.filter((step) => !step.hidden)];

class Timeline {
  constructor(scene, width) {
    this.scene = scene;
    this.ticks = [...scene.drawn.map((event) => event.at),
                  ...scene.drawn.flatMap((event) => [event.earliest, event.latest]), scene.at];
    const witnessed = scene.timings.flatMap((timing) => [timing.until, ...drawnSteps(timing).map((step) => step.at)]);
    const widest = largest([0n, ...scene.drawn.map((event) => event.latest - event.earliest)]);
    this.axis = brokenAxis([...this.ticks, ...witnessed], widest, width);
    this.marks = [{at: scene.at, text: scene.kind, tone: scene.kind, style: 'verdict'}];
    if (scene.deadline !== undefined) {
      this.marks.push({at: scene.deadline, text: 'deadline', tone: 'fails', style: 'deadline'});
    }
    this.top = 16 * this.marks.length + 6;
    this.y = this.top;
  }

  draw() {
    const hosts = [...new Set(this.scene.drawn.map((event) => event.host))];
    const rows = [...hosts.map((host) => this.lane(host)), ...this.scene.timings.map((timing) => this.witness(timing))];
    const label = 'Timeline. The events and timings below say the same in words.';
    return svg('svg', {width: this.axis.width, height: this.y + 24, role: 'img', 'aria-label': label},
               this.gaps(), this.marks.map((mark, row) => this.mark(mark, row)), rows, this.scale());
  }

  offset(date) { return signed(rounded(date - this.scene.zero)); }

  // The stretch that a label takes when it is centred on `x`, yet kept inside the picture.
  around(x, text) {
    const half = printable(text).length * LETTER / 2;
    const middle = Math.max(GUTTER + half, Math.min(x, this.axis.width - half));
    return {middle, left: middle - half, right: middle + half};
  }

  rule(y) { return svg('line', {class: 'rule', x1: 0, x2: this.axis.width, y1: y, y2: y}); }

  row(style, name, height, shapes) {
    const top = this.y;
    this.y += height;
    return svg('g', {class: style}, this.rule(top),
               svg('text', {class: 'name', x: 0, y: top + height / 2 + 4}, shortened(name, 12), svg('title', {}, name)),
               shapes);
  }

  lane(host) {
    const {x} = this.axis;
    const shelves = new Shelves();
    const shapes = this.scene.drawn.filter((event) => event.host === host).map((event) => {
      const text = shortened(event.action, 24);
      const label = this.around(x(event.at), text);
      const [left, right] = [x(event.earliest), x(event.latest)];
      const y = this.y + 22 + 38 * shelves.place(Math.min(left, label.left), Math.max(right, label.right));
      const width = Math.max(right - left, 4);
      return svg('g', {}, svg('title', {}, `${event.action}, stamped ${event.stamp}`),
                 svg('rect', {class: 'interval', x: (left + right - width) / 2, y, width, height: 16, rx: 3}),
                 svg('line', {class: 'stamp', x1: x(event.at), x2: x(event.at), y1: y, y2: y + 16}),
                 svg('text', {class: 'over', x: label.middle, y: y - 5, 'text-anchor': 'middle'}, text));
    });
    return this.row('lane', host, 38 * shelves.rows.length + 12, shapes);
  }

  witness(timing) {
    const {x} = this.axis;
    const steps = drawnSteps(timing);
    const [y, end] = [this.y + 16, x(timing.until)];
    const shelves = new Shelves();
    const shapes = steps.map((step) => {
      const text = `${shortened(step.label, 24)} ${this.offset(step.at)}`;
      const label = this.around(x(step.at), text);
      const below = y + 20 + 14 * shelves.place(label.left, label.right);
      return svg('g', {}, svg('circle', {class: 'step', cx: x(step.at), cy: y, r: 5}),
                 svg('text', {class: 'over', x: label.middle, y: below, 'text-anchor': 'middle'}, text));
    });
    const start = Math.min(end, ...steps.map((step) => x(step.at)));
    const ending = timing.outcome === 'fails' ? 'm-8 -8l16 16m0 -16l-16 16' : 'm0 -6v12';
    const path = svg('path', {class: 'mark', fill: 'none', d: `M${start} ${y}H${end}${ending}`});
    return this.row(`witness ${timing.outcome}`, timing.outcome, 32 + 14 * shelves.rows.length, [path, ...shapes]);
  }

  mark({at, text, tone, style}, row) {
    const [x, y] = [this.axis.x(at), 16 * row + 12];
    const label = `${text} ${this.offset(at)}`;
    const fitsLeft = x > label.length * LETTER + 8;
    return svg('g', {class: tone}, svg('line', {class: `mark ${style}`, x1: x, x2: x, y1: y - 10, y2: this.y}),
               svg('text', {class: 'over', x: x + (fitsLeft ? -5 : 5), y, 'text-anchor': fitsLeft ? 'end' : 'start'},
                   label));
  }

  gaps() {
    return this.axis.pieces.slice(1).map((piece, index) => {
      const before = this.axis.pieces[index];
      const length = rounded(piece.from - before.to);
      const text = duration(length).split(' ').slice(0, length < 60n * 10n ** 9n ? 2 : 4).join(' ');
      return svg('g', {}, svg('title', {}, `${duration(length)} left out`),
                 svg('rect', {class: 'gap', x: before.right, y: this.top, width: piece.left - before.right,
                              height: this.y - this.top}),
                 svg('text', {class: 'quiet', x: (before.right + piece.left) / 2, y: this.top + 14,
                              'text-anchor': 'middle'}, `⋯ ${text} ⋯`));
    });
  }

  // Stamps come first among the ticks, so that they win where labels would collide.
  scale() {
    const shelves = new Shelves();
    return svg('g', {}, this.rule(this.y), this.ticks.map((date) => {
      const x = this.axis.x(date);
      const label = this.around(x, this.offset(date));
      return shelves.place(label.left, label.right) === 0 &&
          svg('g', {}, svg('line', {class: 'rule', x1: x, x2: x, y1: this.y, y2: this.y + 5}),
              svg('text', {class: 'quiet', x: label.middle, y: this.y + 18, 'text-anchor': 'middle'},
                  this.offset(date)));
    }));
  }
}

// The selected entry

const MEANINGS = {
  true: 'The property holds in every timing that the clocks allow.',
  possibly_true: 'The property holds in some timings, and is still open in the others.',
};

function timingItem(timing, offset) {
  const steps = [...timing.resets, ...timing.steps].map((step) => `${step.label} at ${offset(step.at)}`);
  return html('li', {}, tag(timing.outcome), ` ${timing.outcome === 'undecided' ? 'at' : 'by'} ${offset(timing.until)}`,
              timing.earlier.length && `, after ${timing.earlier.join(', ')}`,
              `, starting in ${timing.location}, with ${steps.join(', ') || 'no event'}`);
}

function explanationParts(entry, width) {
  const scene = sceneOf(entry);
  const offset = (date) => signed(date - scene.zero);
  const legend = [
    `Dates count from ${scene.zeroText}.`,
    scene.drawn.length && 'A bar is when an event can have happened, and its tick is the stamp.',
    scene.timings.length && 'A row of dots is one timing that the clocks allow.',
    scene.deadline !== undefined && 'The deadline is that of the failing timing.',
    scene.skipped && `The picture leaves out ${countOf(scene.skipped, 'earlier event')}.`,
  ];
  const parts = [html('div', {class: 'scrolls', tabindex: 0}, new Timeline(scene, width).draw()),
                 html('p', {class: 'quiet'}, legend.filter(Boolean).join(' '))];
  if (scene.events.length) {
    const rows = scene.events.map(
        (event) => [event.host, event.action, event.stamp, offset(event.earliest), offset(event.latest)]);
    parts.push(html('h3', {}, 'Events'),
               html('div', {class: 'scrolls'}, table(['Host', 'Action', 'Stamp', 'Earliest', 'Latest'], rows)));
  }
  if (scene.timings.length) {
    parts.push(html('h3', {}, 'Witness timings'),
               html('ul', {}, scene.timings.map((timing) => timingItem(timing, offset))));
  }
  return parts;
}

function facts(entry) {
  const known = {
    at: entry.at, from: entry.from, to: entry.to, host: entry.host, rule: entry.explanation?.rule,
    line: entry.number && `${entry.number} from ${entry.source}`,
  };
  const stated = Object.entries(known).filter(([, value]) => value).map((pair) => pair.join(' '));
  return html('p', {class: 'quiet'}, stated.join(' · '));
}

function showDetail(entry) {
  const detail = byId('detail');
  if (!entry) return show(detail, html('p', {class: 'quiet'}, 'No verdict is selected.'));
  const title = html('h2', {}, tag(entry.verdict ?? 'notice'), ' ', entry.notice, entry.notice && ' ', entry.property,
                     entry.key && [' ', html('bdi', {class: 'quiet'}, entry.key)]);
  const reason = entry.message ?? entry.explanation?.reason ?? MEANINGS[entry.verdict];
  const caveats = (entry.caveats ?? []).map((caveat) => html('p', {class: 'caveat'}, `Caveat: ${caveat.message}`));
  const width = Math.max(480, detail.clientWidth - 34);
  show(detail, title, facts(entry), html('p', {id: 'reason'}, reason), ...caveats,
       ...(entry.explanation ? explanationParts(entry, width) : []));
}

// The list

// A row keeps its entry as JSON, which is several times smaller than the objects.
function rowOf(entry, json) {
  return {
    json, kind: entry.verdict ?? 'notice', property: entry.property ?? '', key: entry.key ?? '',
    at: entry.at ?? entry.from ?? '', message: entry.message, hasCaveats: Boolean(entry.caveats),
  };
}

class VerdictList {
  rows = [];
  matching = [];
  top = 0;
  selected = null;

  // A live list stays at its end until the reader moves in it.
  constructor(live) {
    this.live = this.following = live;
    byId('kind').append(...[...KINDS, 'notice'].map((kind) => html('option', {value: kind}, kind)));
    for (const id of ['property', 'kind']) byId(id).addEventListener('change', () => this.refilter());
    byId('key').addEventListener('input', () => this.refilter());
    byId('first').addEventListener('click', () => this.turnTo(0));
    byId('earlier').addEventListener('click', () => this.turnTo(this.top - PAGE_ROWS));
    byId('later').addEventListener('click', () => this.turnTo(this.top + PAGE_ROWS));
    byId('last').addEventListener('click', () => this.turnTo(Infinity));
    byId('list').addEventListener('keydown', (event) => this.press(event));
    byId('list').addEventListener('click', (event) => {
      const item = event.target.closest('li');
      if (item) this.moveTo(Number(item.getAttribute('aria-posinset')) - 1);
    });
    addEventListener('resize', () => this.select(this.selected));
    this.select(null);
  }

  offerProperties(names) {
    const menu = byId('property');
    const offered = new Set([...menu.options].map((option) => option.value));
    menu.append(...names.filter((name) => !offered.has(name)).map((name) => html('option', {value: name}, name)));
  }

  filtered(rows) {
    const [property, kind, key] = ['property', 'kind', 'key'].map((id) => byId(id).value);
    return rows.filter(
        (row) => (!property || row.property === property) && (!kind || row.kind === kind) && row.key.includes(key));
  }

  add(rows) {
    this.rows = this.rows.concat(rows);
    if (this.live) this.top -= this.filtered(this.rows.splice(0, this.rows.length - MOST_LIVE_ROWS)).length;
    this.matching = this.filtered(this.rows);
    this.offerProperties([...new Set(rows.map((row) => row.property))].filter(Boolean));
    const newest = this.matching.at(-1);
    if (this.following && this.selected !== newest) this.select(newest);
    else if (!this.selected) this.select(this.live ? newest : this.matching[0]);
    this.draw();
  }

  clear() {
    this.rows = [];
    this.refilter();
  }

  refilter() {
    this.matching = this.filtered(this.rows);
    this.select(this.matching.at(this.live ? -1 : 0));
    this.turnTo(this.live ? Infinity : 0);
  }

  turnTo(top) {
    this.top = top;
    this.following = this.live && top + PAGE_ROWS >= this.matching.length;
    this.draw();
  }

  press(event) {
    const moves = {ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE_ROWS, PageDown: PAGE_ROWS, Home: -Infinity, End: Infinity};
    if (!(event.key in moves) || !this.matching.length) return;
    event.preventDefault();
    const place = this.matching.slice(this.top, this.top + PAGE_ROWS).indexOf(this.selected);
    this.moveTo(Math.max(0, Math.min(this.top + place + moves[event.key], this.matching.length - 1)));
    byId('list').querySelector('[aria-selected="true"]').scrollIntoView({block: 'nearest'});
  }

  moveTo(index) {
    this.following = false;
    this.top = Math.max(Math.min(this.top, index), index - PAGE_ROWS + 1);
    this.select(this.matching[index]);
    this.draw();
  }

  select(row) {
    this.selected = row;
    showDetail(row && JSON.parse(row.json));
  }

  item(row, index) {
    const attributes = {
      id: `row-${index}`, role: 'option', 'aria-selected': row === this.selected,
      'aria-posinset': index + 1, 'aria-setsize': this.matching.length,
    };
    return html('li', attributes,
                html('div', {}, html('span', {class: 'subject'}, row.message ?? (row.key || row.property)),
                     tag(row.kind, row.kind + (row.hasCaveats ? ', with caveats' : ''))),
                html('div', {}, quiet(row.key || row.message ? row.property : ''), quiet(row.at)));
  }

  draw() {
    const total = this.matching.length;
    this.top = Math.max(0, Math.min(this.following ? total : this.top, total - PAGE_ROWS));
    const page = this.matching.slice(this.top, this.top + PAGE_ROWS);
    const list = byId('list');
    show(list, ...page.map((row, place) => this.item(row, this.top + place)));
    list.setAttribute('aria-activedescendant', list.querySelector('[aria-selected="true"]')?.id ?? '');
    const none = this.rows.length ? 'Nothing matches' : 'No verdicts';
    byId('count').textContent =
        total ? `${grouped(this.top + 1)}–${grouped(this.top + page.length)} of ${grouped(total)}` : none;
  }
}

// The summaries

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

// Where the data comes from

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
