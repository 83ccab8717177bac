// What a browser node reads of the Avro records, and of its own storage.
type Bytes = Uint8Array<ArrayBuffer>;

export interface Identity { nodeId: string; name: string; clusterKey: string; keys: CryptoKeyPair }
export interface Held { secretId: string; name: string; version: number }
export interface Delivery {
  nodeId: string;
  podId: string;
  namespace: string;
  epoch: number;
  revision: number;
  order: Run | { graceSeconds: number };
}
export interface Run { secrets: Held[]; sealed: Bytes; hold: string | null; restartPermit: number }
export interface Mount { volume: string | null; mountPath: string; ownVolume?: boolean }
export interface VolumeRecord { id: string; name: string; namespace: string | null; mayAdopt: boolean; exclusive: boolean }
export interface Payload {
  spec: {
    pack: { id: string; name: string; version: string; sha256: string } | null;
    env: Map<string, string>;
    mounts: Mount[];
    lifecycle: { restartPolicy: string; onChange: string; cpuLimit: number; memoryLimit: number; graceSeconds?: number };
  };
  env: Map<string, Bytes>;
  volumes: { mountPath: string; files: Map<string, Bytes> }[];
  ofService: boolean;
  externalServices: { name: string; host: string | null; addresses: string[]; port: number | null }[];
}

/** What a pod has been through. It outlasts a reload, and holds nothing of a secret. */
export interface Note { epoch: number; revision: number; starts: number; lastExit: string; end?: 'STOPPED' | 'FAILED' }
export interface Report {
  podId: string;
  namespace: string;
  status: string;
  message: string;
  restarts: number;
  ready: boolean;
  turn: string;
  lastExit: string;
  sandboxed: boolean;
  notEnforced: string[];
  held: Held[];
}

/** A directory that a pack can write to. Paths are relative to it. */
export interface Directory {
  read(path: string): Promise<string | undefined>;
  write(path: string, content: string, append: boolean): Promise<void>;
}
