// The last of what a pod printed. It is in memory alone, because a pod may print its secrets.

/** @typedef {{timestamp: string, level: string, message: string, number: number}} Entry */

const MAX_CHARACTERS = 1024 * 1024;
const MAX_LINE_CHARACTERS = 16 * 1024;
const ENTRY_OVERHEAD = 100;

export class LogBuffer {
  /** @type {Entry[]} */
  current = [];
  /** @type {Entry[] | undefined} Of the process before. */
  previous;
  ended = false;
  #characters = 0;
  #count = 0;
  #begun = false;

  beginProcess() {
    if (this.#begun) this.previous = this.current;
    this.#begun = true;
    this.current = [];
    this.#characters = 0;
  }

  /**
   * @param {string} level
   * @param {string} text
   */
  add(level, text) {
    for (const line of text.slice(-MAX_CHARACTERS).split(/\r?\n/)) {
      for (let at = 0; at === 0 || at < line.length; at += MAX_LINE_CHARACTERS) {
        const message = line.slice(at, at + MAX_LINE_CHARACTERS);
        this.current.push({ timestamp: new Date().toISOString(), level, message, number: ++this.#count });
        this.#characters += message.length + ENTRY_OVERHEAD;
        while (this.#characters > MAX_CHARACTERS) this.#characters -= (this.current.shift()?.message.length ?? 0) + ENTRY_OVERHEAD;
      }
    }
  }

  end() {
    this.ended = true;
  }
}
