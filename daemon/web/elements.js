// Text and elements. The scripts of this folder are joined into one, in the order of CMakeLists.txt.
'use strict';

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
