// The headers of a POSIX tar. Each file's name is in an extended header, which takes any length and any characters.
import { joined, utf8 } from '../common/bytes.js';

/** @import { Bytes } from '../common/bytes.js' */

const BLOCK = 512;

export const END = new Uint8Array(2 * BLOCK);

/** @type {(name: string, type: string, content: Bytes) => Bytes} */
function entry(name, type, content) {
  const header = new Uint8Array(BLOCK);
  /** @type {(at: number, digits: number, value: number) => void} */
  const octal = (at, digits, value) => header.set(utf8(`${value.toString(8).padStart(digits, '0')}\0`), at);
  header.set(utf8(name.replace(/[^ -~]/g, '_').slice(-100)));
  octal(100, 7, 0o644);
  octal(108, 7, 0);
  octal(116, 7, 0);
  octal(124, 11, content.length);
  octal(136, 11, Math.floor(Date.now() / 1000));
  header.set(utf8(`        ${type}`), 148);
  header.set(utf8('ustar\x0000'), 257);
  octal(148, 6, header.reduce((sum, byte) => sum + byte, 0));
  return joined(header, content, new Uint8Array((BLOCK - (content.length % BLOCK)) % BLOCK));
}

/**
 * @param {string} path
 * @param {Bytes} content
 */
export function fileEntry(path, content) {
  const record = utf8(` path=${path}\n`);
  // The record starts with its own length, digits included.
  const length = record.length + String(record.length + String(record.length).length).length;
  return joined(entry('PaxHeader', 'x', joined(utf8(String(length)), record)), entry(path, '0', content));
}
