// The range of the duration that failed, against its bound.

function rangeText({from, to, least, most, bound}) {
  const range = least === most ? duration(most) : `between ${duration(least)} and ${duration(most)}`;
  return `The time from ${from} to ${to} is ${range}; the bound is ${duration(bound)}.`;
}

// It has a scale of its own, as the range is often far narrower than the intervals of the timeline.
function rangePicture({least, most, bound}, width) {
  const [first, last] = [[0n, least].sort(ascending)[0], largest([most, bound])];
  const scale = (width - GUTTER - 3 * MARGIN) / Number(last - first || 1n);
  const x = (length) => GUTTER + MARGIN + Number(length - first) * scale;
  const ticks = new Shelves();
  const tick = (length) => {
    const text = duration(rounded(length));
    const half = text.length * LETTER / 2;
    return ticks.place(x(length) - half, x(length) + half) === 0 &&
        svg('text', {class: 'quiet', x: x(length), y: 52, 'text-anchor': 'middle'}, text);
  };
  const label = `bound ${duration(rounded(bound))}`;
  const fitsLeft = x(bound) - GUTTER > label.length * LETTER;
  return svg('svg', {id: 'range', width, height: 58, role: 'img', 'aria-label': 'The range above, against its bound.'},
             svg('text', {class: 'name', x: 0, y: 32}, 'duration'),
             svg('line', {class: 'rule', x1: x(first), x2: x(last), y1: 28, y2: 28}),
             svg('rect', {class: 'interval', x: x(least), y: 20, width: Math.max(x(most) - x(least), 3), height: 16,
                          rx: 3}),
             svg('g', {class: 'fails'}, svg('line', {class: 'mark deadline', x1: x(bound), x2: x(bound), y1: 2, y2: 40}),
                 svg('text', {class: 'over', x: x(bound) + (fitsLeft ? -5 : 5), y: 12,
                              'text-anchor': fitsLeft ? 'end' : 'start'}, label)),
             [most, least, 0n].map(tick));
}
