// The list of entries, with its filters.

const PAGE_ROWS = 12;
const MOST_LIVE_ROWS = 20000;
const KINDS = ['false', 'possibly_false', 'inconclusive', 'possibly_true', 'true'];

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
