// Reads Avro by the writer's schema. It is given only bytes whose signature or seal has been checked.
import { textOf } from '../common/bytes.js';

/** @import { Bytes } from '../common/bytes.js' */

/**
 * Every named type in a schema, with each reference to one spelled in full.
 * @param {any} type
 * @param {string} namespace
 * @param {Map<string, any>} named
 * @returns {any} The type, with references replaced by what they name.
 */
function resolved(type, namespace, named) {
  if (typeof type === 'string') return named.get(type) ?? named.get(`${namespace}.${type}`) ?? { type };
  if (Array.isArray(type)) return { type: 'union', branches: type.map((branch) => resolved(branch, namespace, named)) };
  const own = type.namespace ?? namespace;
  const copy = { ...type };
  if (type.name) named.set(`${own}.${type.name}`, copy);
  copy.fields = type.fields?.map((/** @type {any} */ field) => ({ name: field.name, type: resolved(field.type, own, named) }));
  copy.element = (type.items ?? type.values) && resolved(type.items ?? type.values, own, named);
  return copy;
}

/**
 * @param {object} schema
 * @returns {(bytes: Bytes) => any} A union is read as its branch, and a map as a Map.
 */
export function readerOf(schema) {
  const root = resolved(schema, '', new Map());
  return (bytes) => {
    let at = 0;
    /** @param {number} length */
    function take(length) {
      if (at + length > bytes.length) throw new Error('a record is cut short');
      return bytes.subarray(at, (at += length));
    }
    function long() {
      let zigzag = 0n;
      for (let shift = 0n, byte = 0x80; byte & 0x80; shift += 7n) zigzag |= BigInt((byte = take(1)[0]) & 0x7f) << shift;
      return Number((zigzag >> 1n) ^ -(zigzag & 1n));
    }
    /** @type {<T>(one: () => T) => T[]} */
    function blocks(one) {
      const all = [];
      for (let count = long(); count !== 0; count = long()) {
        if (count < 0) long();
        for (let left = Math.abs(count); left > 0; left--) all.push(one());
      }
      return all;
    }
    /** @type {(type: any) => any} */
    function read(type) {
      switch (type.type) {
        case 'null': return null;
        case 'boolean': return take(1)[0] === 1;
        case 'int':
        case 'long': return long();
        case 'bytes': return take(long());
        case 'string': return textOf(take(long()));
        case 'fixed': return take(type.size);
        case 'enum': return type.symbols[long()];
        case 'union': return read(type.branches[long()]);
        case 'array': return blocks(() => read(type.element));
        case 'map': return new Map(blocks(() => [textOf(take(long())), read(type.element)]));
        case 'record': return Object.fromEntries(type.fields.map((/** @type {any} */ field) => [field.name, read(field.type)]));
        default: throw new Error(`the Avro type ${type.type} is not read here`);
      }
    }
    return read(root);
  };
}
