// An explanation as a picture.

const MOST_DRAWN_EVENTS = 40;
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
  const span = entry.explanation.duration;
  if (span && span.from < events.length && span.to < events.length) {
    scene.span = {from: labelOf(events[span.from]), to: labelOf(events[span.to]), least: BigInt(span.least_ns),
                  most: BigInt(span.most_ns), bound: BigInt(span.bound_ns)};
  }
  // Only the reason says whether time or an event made the timing fail.
  if (/(: |, )(the deadline .+ passes|time runs out) in /.test(reason)) {
    scene.deadline = scene.timings.find((timing) => timing.outcome === 'fails')?.until;
  }
  return scene;
}

// The events of a pool's instances lie on lanes of their own.
const laneOf = (event) => (event.instance ? `${event.instance} (${event.host})` : event.host);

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
    const lanes = [...new Set(this.scene.drawn.map(laneOf))];
    const rows = [...lanes.map((name) => this.lane(name)), ...this.scene.timings.map((timing) => this.witness(timing))];
    const label = 'Timeline. The events and timings below say the same in words.';
    return svg('svg', {id: 'timeline', width: this.axis.width, height: this.y + 24, role: 'img', 'aria-label': label},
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

  lane(name) {
    const {x} = this.axis;
    const shelves = new Shelves();
    const shapes = this.scene.drawn.filter((event) => laneOf(event) === name).map((event) => {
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
    return this.row('lane', name, 38 * shelves.rows.length + 12, shapes);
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
