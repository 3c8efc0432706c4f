// The selected entry.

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
  if (scene.span) {
    parts.push(html('p', {id: 'duration'}, rangeText(scene.span)),
               html('div', {class: 'scrolls'}, rangePicture(scene.span, width)));
  }
  if (scene.events.length) {
    const rows = scene.events.map(
        (event) => [laneOf(event), event.action, event.stamp, offset(event.earliest), offset(event.latest)]);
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
