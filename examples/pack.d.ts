/** What a pack's default export is called with. docs/reference/volumes-and-packs.md describes each field. */
export interface Context {
  podId: string;
  packId: string;
  packName: string;
  packVersion: string;
  env: Record<string, string | undefined>;
  volumeMounts: { name: string; mountPath: string }[] | undefined;
  lifecycle: { phase: 'running' | 'stopping'; isShuttingDown: boolean };
  readFile(path: string): Promise<string>;
  writeFile(path: string, content: string): Promise<void>;
  appendFile(path: string, content: string): Promise<void>;
  onShutdown(handler: () => unknown): void;
}
