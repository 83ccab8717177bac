// Runs one pack inside its pod: node runner.cjs BUNDLE SETTINGS
'use strict';

const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const vm = require('node:vm');

/**
 * @typedef {object} Settings
 * @property {string} podId
 * @property {string} packId
 * @property {string} packName
 * @property {string} packVersion
 * @property {{name: string, mountPath: string}[]} volumeMounts
 * @property {string[]} writable The mount paths of volumes and empty directories.
 * @property {string[]} readOnly The mount paths of secrets.
 */

/** Empty in the sandbox, where mounts are at their own paths. */
const ROOT = process.env.STARK_POD_ROOT ?? '';

/**
 * Resolves every link in a path whose end need not exist yet.
 * @param {string} file
 * @returns {string | undefined} Nothing if the path goes through a link that leads nowhere.
 */
function realPath(file) {
  try {
    return fs.realpathSync.native(file);
  } catch {
    if (isLink(file)) return undefined;
    const parent = realPath(path.dirname(file));
    return parent === undefined ? undefined : path.join(parent, path.basename(file));
  }
}

/** @param {string} file */
function isLink(file) {
  try {
    return fs.lstatSync(file).isSymbolicLink();
  } catch {
    return false;
  }
}

/**
 * @param {string} given
 * @param {string[]} mounts
 * @returns {string | undefined} Where the file really is, if that is inside one of the mounts.
 */
function inside(given, mounts) {
  const real = typeof given === 'string' && path.isAbsolute(given) ? realPath(ROOT + path.normalize(given)) : undefined;
  return mounts.some((mount) => real?.startsWith(realPath(ROOT + mount) + path.sep)) ? real : undefined;
}

/**
 * @param {string} file
 * @param {number} flags
 * @param {(descriptor: number) => void} action
 */
function withFile(file, flags, action) {
  const descriptor = fs.openSync(file, flags | fs.constants.O_NOFOLLOW);
  try {
    action(descriptor);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * The helpers are synchronous inside, so calls take effect in the order in which they were made.
 * @param {Settings} settings
 */
function fileHelpers(settings) {
  const { O_APPEND, O_CREAT, O_RDONLY, O_TRUNC, O_WRONLY } = fs.constants;

  /** @param {string} given */
  function forReading(given) {
    const real = inside(given, [...settings.writable, ...settings.readOnly]);
    if (real === undefined) throw new Error(`Path '${given}' is not inside any mounted volume`);
    return real;
  }

  /** @param {string} given */
  function forWriting(given) {
    const real = forReading(given);
    if (inside(given, settings.writable) === undefined) throw new Error(`Path '${given}' is in a read-only secret mount`);
    fs.mkdirSync(path.dirname(real), { recursive: true });
    return real;
  }

  return {
    /** @param {string} given */
    readFile: async (given) => fs.readFileSync(forReading(given), 'utf8'),

    /**
     * A reader, or the next start after a crash, finds the old content or the new.
     * @param {string} given
     * @param {string} content
     */
    writeFile: async (given, content) => {
      const file = forWriting(given);
      const draft = path.join(path.dirname(file), `.stark-${settings.podId}.tmp`);
      const mode = fs.statSync(file, { throwIfNoEntry: false })?.mode;
      try {
        withFile(draft, O_WRONLY | O_CREAT | O_TRUNC, (descriptor) => {
          if (mode !== undefined) fs.fchmodSync(descriptor, mode & 0o777);
          fs.writeFileSync(descriptor, content);
        });
        fs.renameSync(draft, file);
      } finally {
        fs.rmSync(draft, { force: true });
      }
      withFile(path.dirname(file), O_RDONLY, () => {});
    },

    /**
     * One write in append mode, which the kernel does not interleave with another pod's.
     * @param {string} given
     * @param {string} content
     */
    appendFile: async (given, content) => {
      withFile(forWriting(given), O_WRONLY | O_CREAT | O_APPEND, (descriptor) => fs.writeFileSync(descriptor, content));
    },
  };
}

/**
 * @param {string} bundle
 * @returns {(context: object) => unknown}
 */
function load(bundle) {
  /** @type {{exports: any}} */
  const pack = { exports: {} };
  const source = fs.readFileSync(bundle, 'utf8').replace(/^#!.*/, '');
  const body = vm.compileFunction(source, ['exports', 'require', 'module', '__filename', '__dirname'], { filename: 'pack.js' });
  body.call(pack.exports, pack.exports, createRequire(bundle), pack, bundle, path.dirname(bundle));
  const main = pack.exports?.default ?? pack.exports;
  if (typeof main !== 'function') throw new Error('The pack exports no function: set module.exports.default');
  return main;
}

/**
 * @param {string} bundle
 * @param {Settings} settings
 */
async function run(bundle, settings) {
  const lifecycle = { phase: 'running', isShuttingDown: false };
  /** @type {(() => unknown)[]} */
  const shutdownHandlers = [];
  /** @type {Promise<unknown>} */
  let shutdown = Promise.resolve();
  process.on('SIGTERM', () => {
    Object.assign(lifecycle, { phase: 'stopping', isShuttingDown: true });
    shutdown = Promise.all([shutdown, ...shutdownHandlers.splice(0).map((handler) => Promise.resolve().then(handler).catch(console.error))]);
  });
  // A pack that awaits only a signal has nothing else to keep the process alive.
  setInterval(() => {}, 2 ** 30);

  const { podId, packId, packName, packVersion, volumeMounts } = settings;
  await load(bundle)({
    podId,
    packId,
    packName,
    packVersion,
    env: { ...process.env },
    volumeMounts: volumeMounts.length > 0 ? volumeMounts : undefined,
    ...fileHelpers(settings),
    lifecycle,
    /** @param {() => unknown} handler */
    onShutdown: (handler) => void shutdownHandlers.push(handler),
  });
  await shutdown;
}

/**
 * Lets the output drain first, which a bare exit would cut off.
 * @param {number} code
 */
function exit(code) {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}

run(process.argv[2], JSON.parse(process.argv[3])).then(
  () => exit(0),
  (failure) => {
    console.error(failure);
    exit(1);
  },
);
