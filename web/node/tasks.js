// What the server asks over the channels of one connection: logs, downloads and purges.
import { toBase64, utf8 } from '../common/bytes.js';
import { END, fileEntry } from './tar.js';

/** @import { Bytes } from '../common/bytes.js' */
/** @import { Entry } from './logs.js' */
/** @import { Pods } from './pods.js' */

const WINDOW = 8;
const CHUNK_BYTES = 48 * 1024;
const FOLLOW_MILLIS = 250;

/** @type {(status: number, message: string) => Error} */
const refusal = (status, message) => Object.assign(new Error(message), { status });

/** The node's side of a channel. It is at most a window of chunks ahead of its reader. */
class Channel {
  #credits = WINDOW;
  #aborted = false;
  #wake = () => {};

  /** @param {(type: string, fields?: object) => void} say */
  constructor(say) {
    this.say = say;
  }

  /** @param {string} type */
  receive(type) {
    if (type === 'Credit') this.#credits++;
    if (type === 'Abort') this.#aborted = true;
    this.#wake();
  }

  /** @param {Bytes} bytes */
  async write(bytes) {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      while (this.#credits === 0 && !this.#aborted) await new Promise((wake) => (this.#wake = () => wake(undefined)));
      if (this.#aborted) throw refusal(503, 'the caller went away');
      this.#credits--;
      this.say('Chunk', { data: toBase64(bytes.subarray(at, at + CHUNK_BYTES)) });
    }
  }
}

export class Tasks {
  /** @type {Map<number, Channel>} */
  #open = new Map();
  #pods;
  #send;

  /**
   * @param {Pods} pods
   * @param {(frame: object) => void} send
   */
  constructor(pods, send) {
    this.#pods = pods;
    this.#send = send;
  }

  /** @param {{type: string, channel: number, task: any}} frame */
  receive({ type, channel: id, task }) {
    if (type !== 'Open') return this.#open.get(id)?.receive(type);
    const channel = new Channel((kind, fields) => this.#send({ type: kind, channel: id, ...fields }));
    this.#open.set(id, channel);
    this.#perform(task, channel)
      .then(
        () => channel.say('End'),
        (failure) => channel.say('Abort', { status: failure.status ?? 503, reason: failure.message }),
      )
      .finally(() => this.#open.delete(id));
  }

  connectionEnded() {
    this.#open.forEach((channel) => channel.receive('Abort'));
  }

  /**
   * @param {any} task
   * @param {Channel} channel
   */
  async #perform(task, channel) {
    switch (task.type) {
      case 'Logs': return this.#logs(task, channel);
      case 'Download': return this.#download(task, channel);
      case 'Usage': return channel.say('Accepted', { size: 0 });
      case 'Purge':
        this.#requireSame(task);
        if (this.#pods.on(task.volume).length > 0) throw refusal(409, `volume "${task.volume}" is mounted; stop its pods, and wait until they have stopped`);
        if (!task.dryRun) await this.#pods.volumes.erase(task.volume);
        return channel.say('Accepted', { size: 0 });
      default: throw refusal(409, 'the node is a browser, which runs no commands and takes no uploads');
    }
  }

  /**
   * @param {{podId: string, tail: number, previous: boolean, follow: boolean}} task
   * @param {Channel} channel
   */
  async #logs({ podId, tail, previous, follow }, channel) {
    const logs = this.#pods.all.get(podId)?.logs;
    if (previous && !logs?.previous) throw refusal(404, `pod ${podId} has had no earlier process since its page was opened`);
    channel.say('Accepted', { size: 0 });
    if (!logs) return;
    /** @param {Entry[]} entries An empty line follows them, by which a caller who has gone is noticed. */
    const write = (entries) => channel.write(utf8(`${entries.map(({ timestamp, level, message }) => `${JSON.stringify({ timestamp, level, message })}\n`).join('')}\n`));
    const first = (previous && logs.previous) || logs.current;
    let last = first.at(-1)?.number ?? logs.previous?.at(-1)?.number ?? 0;
    let ended = logs.ended;
    await write(first.slice(Math.max(0, first.length - tail)));
    while (follow && !previous && !ended) {
      await new Promise((wake) => setTimeout(wake, FOLLOW_MILLIS));
      const fresh = [...(logs.previous ?? []), ...logs.current].filter((entry) => entry.number > last);
      last = fresh.at(-1)?.number ?? last;
      ended = logs.ended;
      await write(fresh);
    }
  }

  /** @param {{volume: string, volumeId: string | null}} task */
  #requireSame({ volume, volumeId }) {
    const id = this.#pods.volumes.recordOf(volume)?.id;
    if (id && volumeId && id !== volumeId) throw refusal(409, `volume "${volume}" was deleted meanwhile, and another has its name`);
  }

  /**
   * @param {{volume: string, volumeId: string | null}} task
   * @param {Channel} channel
   */
  async #download(task, channel) {
    const { volume } = task;
    const { volumes } = this.#pods;
    this.#requireSame(task);
    if (!volumes.has(volume)) throw refusal(409, `the node has no volume "${volume}", or its data is another namespace's`);
    channel.say('Accepted', { size: 0 });
    for (const path of await volumes.paths(volume)) {
      const content = await volumes.directory(volume).read(path);
      this.#requireSame(task);
      await channel.write(fileEntry(path, utf8(content ?? '')));
    }
    await channel.write(END);
  }
}
