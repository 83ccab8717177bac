// Brings one pod in line with its latest delivery, by the rules of docs/reference/pods.md. Its secrets are in this object and nowhere else.
import { toBase64 } from '../common/bytes.js';
import { keep } from './database.js';
import { LogBuffer } from './logs.js';
import { Mounts } from './mounts.js';
import { settingsOf, startPack } from './sandbox.js';
import { MemoryDirectory } from './volumes.js';

/** @import { Pods } from './pods.js' */
/** @import { Delivery, Directory, Held, Note, Payload, Run } from './records.js' */
/** @import { Exit } from './sandbox.js' */

const GRACE_SECONDS = 30;
const STEADY_MILLIS = 1000;
const OBSTACLE_RETRY_MILLIS = 1000;
const LONGEST_BACK_OFF_SECONDS = 300;
const BACK_OFF_FORGOTTEN_MILLIS = 600_000;

/**
 * What only a new process can take up.
 * @param {Payload} payload
 */
function fixedPart({ env, volumes, spec }) {
  const values = (/** @type {Payload['env']} */ map) => [...map].map(([name, value]) => `${name}=${toBase64(value)}`).sort();
  return JSON.stringify([values(env), volumes.map((mount) => [mount.mountPath, spec.lifecycle.onChange === 'RESTART' && values(mount.files)])]);
}

export class Pod {
  logs = new LogBuffer();
  /** @type {Payload['spec'] | undefined} */
  spec;
  /** @type {{run: Run, payload: Payload} | undefined} */
  #latest;
  /** @type {{stop: (graceSeconds: number) => void, mounts: Mounts, fixed: string, since: number} | undefined} */
  #running;
  /** @type {'run' | 'replace' | 'end' | 'leave'} */
  #intent = 'run';
  /** @type {Map<string, Directory>} */
  #emptyDirectories = new Map();
  /** @type {Held[]} */
  #held = [];
  /** @type {Note} */
  #note;
  #turn = 'SETTLED';
  #permit = Infinity;
  #backOff = 1;
  #retry = 0;
  #obstructed = false;
  /** @type {string | undefined} Why the node itself stops the process. */
  #condemnedFor;
  #id;
  #namespace;
  #node;

  /**
   * @param {Delivery} first
   * @param {Note | undefined} note
   * @param {Pods} node
   */
  constructor(first, note, node) {
    this.#id = first.podId;
    this.#namespace = first.namespace;
    this.#note = note ?? { epoch: 0, revision: 0, starts: 0, lastExit: '' };
    this.#node = node;
  }

  /** @param {Delivery} delivery */
  async apply(delivery) {
    const { epoch, revision, order } = delivery;
    if (epoch < this.#note.epoch || (epoch === this.#note.epoch && revision < this.#note.revision)) throw new Error('it is older than one before it');
    const payload = 'sealed' in order ? await this.#node.opener.open(delivery, order) : undefined;
    this.#save({ epoch, revision });
    if (this.#note.end) this.#finish(this.#note.end, this.#note.lastExit);
    else if ('graceSeconds' in order) this.#stop('end', order.graceSeconds);
    else if (payload && (this.#intent === 'run' || this.#intent === 'replace')) this.#take(order, payload);
  }

  retryIfObstructed() {
    if (this.#obstructed) this.#start();
  }

  leave() {
    this.#stop('leave', this.#graceSeconds);
  }

  get id() {
    return this.#id;
  }

  get stopping() {
    return this.#intent !== 'run' || this.#condemnedFor !== undefined;
  }

  get #graceSeconds() {
    return this.spec?.lifecycle.graceSeconds ?? GRACE_SECONDS;
  }

  /** A process keeps the files of a deleted volume, but not once they are another's. */
  stopIfAVolumeWasTaken() {
    const { volumes } = this.#node;
    const taken = this.spec?.mounts.find((mount) => mount.volume !== null && volumes.has(mount.volume) && !volumes.mayMount(mount, this.#namespace));
    if (!taken || this.stopping) return;
    this.#condemnedFor = `another volume took the name "${taken.volume}"`;
    this.#running?.stop(this.#graceSeconds);
  }

  /**
   * @param {Run} run
   * @param {Payload} payload
   */
  #take(run, payload) {
    const before = this.#latest;
    const permitted = run.restartPermit > this.#permit;
    const { onChange, restartPolicy } = payload.spec.lifecycle;
    this.#permit = run.restartPermit;
    this.#latest = { run, payload };
    this.spec = payload.spec;
    if (before && !permitted && JSON.stringify([before.run.secrets, before.run.hold]) === JSON.stringify([run.secrets, run.hold])) return;
    if (!before && this.#note.starts > 0 && restartPolicy === 'NEVER') return this.#finish('FAILED', 'its page was closed while it ran');
    if (!this.#running) {
      this.#backOff = 1;
      return this.#start();
    }
    if (this.stopping) return;
    if (onChange !== 'RESTART') this.#running.mounts.replaceSecrets(payload.volumes);
    const behind = this.#running.fixed !== fixedPart(payload);
    const wanted = behind && !run.hold && (onChange === 'RESTART' || (onChange === 'AUTO' && restartPolicy !== 'NEVER'));
    if (!behind) this.#held = run.secrets;
    if (this.#turn !== 'RESTARTING') this.#turn = !wanted || !payload.ofService ? 'SETTLED' : permitted ? 'RESTARTING' : 'WAITING';
    if (wanted && this.#turn !== 'WAITING') {
      this.#report('STARTING', 'restarting, as a secret changed');
      this.#stop('replace', this.#graceSeconds);
    } else {
      this.#reportRunning();
    }
  }

  #start() {
    clearTimeout(this.#retry);
    if (!this.#latest) return;
    const { run, payload } = this.#latest;
    const { pack, mounts } = payload.spec;
    if (!pack) return this.#finish('FAILED', 'a browser runs only packs');
    const source = this.#node.bundles.get(pack.sha256);
    if (source === undefined) this.#node.send({ type: 'WantBundle', podId: this.#id });
    const obstacle = run.hold ?? mounts.map((mount) => this.#node.obstacle(this.#id, this.#namespace, mount)).find(Boolean);
    this.#obstructed = Boolean(obstacle) || source === undefined;
    if (obstacle || source === undefined) {
      this.#retry = setTimeout(() => this.#start(), OBSTACLE_RETRY_MILLIS);
      return this.#report('STARTING', obstacle ?? 'fetching the pack');
    }
    const view = new Mounts(new Map(mounts.map(({ volume, mountPath }) => [mountPath, volume === null ? this.#emptyDirectory(mountPath) : this.#node.volumes.directory(volume)])), payload.volumes);
    this.logs.beginProcess();
    const stop = startPack(source, settingsOf(this.#id, this.#namespace, payload), view, this.logs, (exit) => this.#exited(exit));
    this.#running = { stop, mounts: view, fixed: fixedPart(payload), since: Date.now() };
    this.#node.running.add(this);
    this.#held = run.secrets;
    this.#save({ starts: this.#note.starts + 1 });
    this.#reportRunning();
    setTimeout(() => this.#reportRunning(), STEADY_MILLIS + 10);
  }

  /** @param {string} mountPath */
  #emptyDirectory(mountPath) {
    const directory = this.#emptyDirectories.get(mountPath) ?? new MemoryDirectory();
    this.#emptyDirectories.set(mountPath, directory);
    return directory;
  }

  /**
   * @param {'replace' | 'end' | 'leave'} intent
   * @param {number} graceSeconds
   */
  #stop(intent, graceSeconds) {
    this.#intent = intent;
    if (intent !== 'replace') this.#latest = undefined;
    if (this.#running) this.#running.stop(graceSeconds);
    else this.#stopped('stopped on request');
  }

  /** @param {Exit} exit */
  #exited(exit) {
    const condemnedFor = this.#condemnedFor;
    const { how, failed } = condemnedFor ? { how: condemnedFor, failed: true } : exit;
    this.#condemnedFor = undefined;
    this.#node.running.delete(this);
    queueMicrotask(() => this.#node.retryObstructed());
    if (Date.now() - (this.#running?.since ?? 0) > BACK_OFF_FORGOTTEN_MILLIS) this.#backOff = 1;
    this.#running = undefined;
    if (this.#turn === 'WAITING') this.#turn = 'SETTLED';
    if (this.#intent !== 'run') return this.#stopped(`stopped on request: ${how}`);
    const policy = this.spec?.lifecycle.restartPolicy;
    if (policy !== 'ALWAYS' && !(policy === 'ON_FAILURE' && failed) && !(policy === 'ON_CRASH' && condemnedFor)) return this.#finish(failed ? 'FAILED' : 'STOPPED', how);
    this.#save({ lastExit: how });
    this.#report('STARTING', `${how}; restarting in ${this.#backOff} s`);
    this.#retry = setTimeout(() => this.#start(), this.#backOff * 1000);
    this.#backOff = Math.min(this.#backOff * 2, LONGEST_BACK_OFF_SECONDS);
  }

  /** @param {string} how */
  #stopped(how) {
    if (this.#intent !== 'replace') return this.#finish('STOPPED', how);
    this.#intent = 'run';
    this.#start();
  }

  /**
   * @param {'STOPPED' | 'FAILED'} end
   * @param {string} how
   */
  #finish(end, how) {
    this.#latest = undefined;
    this.#emptyDirectories.clear();
    this.logs.end();
    this.#save({ end, lastExit: how });
    this.#report(end, how);
  }

  /** @param {Partial<Note>} change */
  #save(change) {
    this.#note = { ...this.#note, ...change };
    if (this.#intent !== 'leave') keep('pods', this.#id, this.#note).catch((failure) => console.warn('Could not note the state of a pod:', failure));
  }

  #reportRunning() {
    if (!this.#running || !this.#latest || this.#intent !== 'run') return;
    if (this.#turn === 'RESTARTING' && Date.now() - this.#running.since >= STEADY_MILLIS) this.#turn = 'SETTLED';
    const remark = this.#turn === 'WAITING' ? 'waiting for its turn to restart' : this.#held === this.#latest.run.secrets || this.#running.fixed === fixedPart(this.#latest.payload) ? '' : 'it keeps old variables until it restarts';
    this.#report('RUNNING', this.#latest.run.hold ?? remark);
  }

  /**
   * @param {string} status
   * @param {string} message
   */
  #report(status, message) {
    const limits = this.spec?.lifecycle;
    this.#node.report({
      podId: this.#id,
      namespace: this.#namespace,
      status,
      message,
      restarts: Math.max(0, this.#note.starts - 1),
      ready: status === 'RUNNING',
      turn: this.#turn,
      lastExit: this.#note.lastExit,
      sandboxed: true,
      notEnforced: [...(limits?.cpuLimit ? ['cpu'] : []), ...(limits?.memoryLimit ? ['memory'] : [])],
      held: this.#held,
    });
  }
}
