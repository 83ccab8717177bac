// Builds the page from nodes. No string is ever parsed as markup, so whatever users wrote stays text.

/** @typedef {Node | string | number | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Record<string, string | boolean | undefined | ((event: Event) => unknown)>} attributes A function is a listener.
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : value);
  }
  fill(element, ...children);
  return element;
}

/**
 * Replaces the children. If a link or button among them had the focus, its successor gets it.
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  element.replaceChildren(...children.flat().filter((child) => child || child === 0).map((child) => (child instanceof Node ? child : String(child))));
  if (focused && !focused.isConnected) {
    const same = [...element.querySelectorAll('a, button, [tabindex]')].find((other) => other.isEqualNode(focused));
    if (same instanceof HTMLElement) same.focus({ preventScroll: true });
  }
}

/**
 * @template T
 * @param {T[]} rows
 * @param {Record<string, (row: T) => Child | Child[]>} columns
 * @param {Child | Child[]} whenEmpty
 */
export function table(rows, columns, whenEmpty) {
  if (rows.length === 0) return h('p', { class: 'empty' }, whenEmpty);
  const head = h('tr', {}, Object.keys(columns).map((name) => h('th', { scope: 'col' }, name)));
  const body = rows.map((row) => h('tr', {}, Object.values(columns).map((cell) => h('td', {}, cell(row)))));
  return h('div', { class: 'scroll' }, h('table', {}, h('thead', {}, head), h('tbody', {}, body)));
}

/**
 * @param {string} title
 * @param {...(Child | Child[])} children
 */
export const card = (title, ...children) => h('section', { 'aria-label': title }, h('h2', {}, title), ...children);

/**
 * @param {string} text
 * @param {HTMLElement} control
 */
export const labelled = (text, control) => h('label', {}, h('span', {}, text), control);

/** @param {string} text */
export const code = (text) => h('code', {}, text);

/** @param {string | null | undefined} instant */
export const time = (instant) => instant && h('time', { datetime: instant }, new Date(instant).toLocaleString());

/** @param {string} status */
export function badge(status) {
  const tone = /^(running|online|active)$/.test(status) ? 'good' : /^(failed|offline|unknown)$/.test(status) ? 'bad' : status === 'stopped' ? 'quiet' : 'wait';
  return h('span', { class: `badge ${tone}` }, status);
}

/** @param {unknown} failure */
export const messageOf = (failure) => (failure instanceof Error ? failure.message : String(failure));

/**
 * A form that says why it failed, or what the action returns, and is not sent twice at once.
 * @param {() => Promise<string | void>} action
 * @param {...(Child | Child[])} children
 */
export function form(action, ...children) {
  const done = h('p', { role: 'status' });
  const problem = h('p', { role: 'alert' });
  let busy = false;
  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    fill(problem);
    fill(done, 'Working…');
    try {
      fill(done, (await action()) ?? '');
    } catch (failure) {
      fill(done);
      fill(problem, messageOf(failure));
    } finally {
      busy = false;
    }
  }
  return h('form', { class: 'stack', submit }, ...children, done, problem);
}

/**
 * @param {string} question
 * @param {string} verb
 * @returns {Promise<boolean>}
 */
export function ask(question, verb) {
  const buttons = h('div', { class: 'row' }, h('button', { autofocus: true }, 'Cancel'), h('button', { value: 'yes', class: 'bad' }, verb));
  const dialog = h('dialog', { 'aria-label': verb }, h('form', { method: 'dialog', class: 'stack' }, h('p', {}, question), buttons));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === 'yes');
    };
  });
}
