// What the console reads of the API's replies. /api/openapi.yaml has the whole of them.
export interface Token { name: string; role: 'viewer' | 'writer' | 'admin'; namespaces: string[] }
export interface Secret {
  name: string;
  namespace: string;
  type: string;
  version: number;
  immutable: boolean;
  keys: { name: string; size: number; target: string }[];
  injection: { mode: string; mountPath?: string };
  certificateExpiresAt?: string;
  updatedAt: string;
}
export interface Version { version: number; changedKeys: string[]; restoredFrom: number | null; writtenBy: string; writtenAt: string; destroyedAt: string | null }
export interface Holder { podId: string; serviceName: string | null; nodeName: string; status: string; statusMessage: string | null; version: number | null; current: boolean }
export interface Container {
  name: string;
  init: boolean;
  image: string | null;
  command: string[];
  args: string[];
  ports: { containerPort: number; protocol: string; hostPort: number | null }[];
  secrets: string[];
  status: string | null;
  ready: boolean;
  restarts: number;
  lastExit: string | null;
}
export interface Service {
  name: string;
  namespace: string;
  replicas: number;
  readyReplicas: number;
  status: string;
  statusMessage: string | null;
  secrets: string[];
  containers: Container[];
}
export interface Pod {
  id: string;
  name: string | null;
  namespace: string;
  serviceName: string | null;
  nodeName: string | null;
  command: string[];
  packName: string | null;
  status: string;
  statusMessage: string | null;
  restarts: number;
  heldSecrets: { name: string; version: number }[];
  labels: Record<string, string>;
  address: string | null;
  containers: Container[];
}
export interface ClusterNode { id: string; name: string; runtimeType: string; runsImages: boolean; status: string; lastHeartbeat: string | null; allocated: { pods: number }; labels: Record<string, string> }
export interface Volume { name: string; nodeId: string; nodeName: string; namespace: string | null }

/** What a page is drawn for. */
export interface Visit {
  /** The parts of the address after the page's name. */
  parts: string[];
  query: URLSearchParams;
  token: Token;
  /** Aborted when the user goes elsewhere. */
  signal: AbortSignal;
}
