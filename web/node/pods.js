// The pods of this node, as the link sees them.
import { textOf } from '../common/bytes.js';
import { inNode, recall, resultOf } from './database.js';
import { Opener } from './opener.js';
import { Pod } from './pod.js';
import { Volumes } from './volumes.js';

/** @import { Bytes } from '../common/bytes.js' */
/** @import { Identity, Mount, Report, VolumeRecord } from './records.js' */

export class Pods {
  volumes = new Volumes();
  /** @type {Map<string, Pod>} */
  all = new Map();
  /** @type {Set<Pod>} Those with a process, which a pod can still have after it is forgotten. */
  running = new Set();
  /** @type {Map<string, string>} By their SHA-256, so that a pod runs only what its signed delivery names. */
  bundles = new Map();
  /** @type {(frame: object) => void} */
  send = () => {};
  /** @type {Map<string, Report>} */
  #reports = new Map();
  /** @type {Set<string>} The pods that mount a volume and are meant to run, as the server last said. */
  #meantToRun = new Set();
  #onChange;

  /**
   * @param {Identity} identity
   * @param {(reports: Report[]) => void} onChange
   */
  constructor(identity, onChange) {
    this.opener = new Opener(identity);
    this.#onChange = onChange;
  }

  /**
   * What an earlier connection carried may have been lost with it, so every report is sent again.
   * @param {(frame: object) => void} send
   */
  speakThrough(send) {
    this.send = send;
    this.#reports.forEach((report) => send({ type: 'Report', ...report }));
  }

  /** @param {Report} report */
  report(report) {
    if (!this.all.has(report.podId) || JSON.stringify(report) === JSON.stringify(this.#reports.get(report.podId))) return;
    this.#reports.set(report.podId, report);
    this.send({ type: 'Report', ...report });
    this.#onChange([...this.#reports.values()]);
  }

  /**
   * A forged, misaddressed or older delivery has no effect.
   * @param {Bytes} record
   */
  async deliver(record) {
    try {
      const delivery = await this.opener.accept(record);
      const pod = this.all.get(delivery.podId) ?? new Pod(delivery, await recall('pods', delivery.podId), this);
      this.all.set(delivery.podId, pod);
      await pod.apply(delivery);
    } catch (failure) {
      console.warn('Refused a delivery:', failure);
    }
  }

  /** @param {Bytes} bundle */
  async addBundle(bundle) {
    const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bundle));
    this.bundles.set(Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join(''), textOf(bundle));
    this.retryObstructed();
  }

  /** @param {VolumeRecord[]} records */
  async setVolumes(records) {
    await this.volumes.setRecords(records);
    this.running.forEach((pod) => pod.stopIfAVolumeWasTaken());
    this.retryObstructed();
  }

  /** @param {string[]} podIds */
  setVolumePods(podIds) {
    this.#meantToRun = new Set(podIds);
    this.retryObstructed();
  }

  retryObstructed() {
    this.all.forEach((pod) => pod.retryIfObstructed());
  }

  /** @param {string} volume */
  on(volume) {
    return [...this.running].filter((pod) => pod.spec?.mounts.some((mount) => mount.volume === volume));
  }

  /**
   * Why a pod may not start on this mount yet, by the rules of the agent's VolumeFence.
   * @param {string} podId
   * @param {string} namespace
   * @param {Mount} mount
   */
  obstacle(podId, namespace, mount) {
    const { volume } = mount;
    if (volume === null) return undefined;
    if (!this.volumes.mayMount(mount, namespace)) return `the node has no volume "${volume}" that this namespace may mount`;
    const others = this.on(volume);
    if (others.length === 0) return undefined;
    if (others.some((other) => other.stopping || !this.#meantToRun.has(other.id))) return `waiting for a pod that is stopping to leave volume "${volume}"`;
    if (this.volumes.recordOf(volume)?.exclusive) return `waiting for exclusive volume "${volume}", on which another pod runs`;
    return this.#meantToRun.has(podId) ? undefined : `waiting to hear from the server which pods share volume "${volume}"`;
  }

  /** @param {string[]} podIds */
  async keepOnly(podIds) {
    const noted = /** @type {string[]} */ (await inNode('pods', 'readonly', (notes) => resultOf(notes.getAllKeys())));
    for (const id of new Set([...noted, ...this.all.keys()])) {
      if (!podIds.includes(id)) await this.forget(id);
    }
  }

  /** @param {string} podId */
  async forget(podId) {
    this.all.get(podId)?.leave();
    this.all.delete(podId);
    this.#reports.delete(podId);
    const used = [...this.all.values()].map((pod) => pod.spec?.pack?.sha256);
    this.bundles.forEach((_, hash) => used.includes(hash) || this.bundles.delete(hash));
    this.#onChange([...this.#reports.values()]);
    await inNode('pods', 'readwrite', (notes) => resultOf(notes.delete(podId)));
  }
}
