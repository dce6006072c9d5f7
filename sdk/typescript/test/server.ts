// Runs a real matchd for a test.
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";

export class Server {
  #address = "127.0.0.1:0";
  #process: ChildProcess | undefined;

  private constructor(private readonly flags: string[]) {}

  /** Starts a server with a new database, which lasts as long as the test. */
  static async forTest(t: TestContext, { key, flags = [] }: { key?: string; flags?: string[] } = {}): Promise<Server> {
    const folder = await mkdtemp(join(tmpdir(), "matchd-test-"));
    const server = new Server(["--database", join(folder, "matchd.db"), "--match-lease", "1s", ...flags]);
    t.after(async () => {
      await server.stop("SIGKILL");
      await rm(folder, { recursive: true });
    });
    if (key) {
      await writeFile(join(folder, "keys"), key);
      server.flags.push("--api-keys-file", join(folder, "keys"));
    }
    await server.start();
    return server;
  }

  get url(): string {
    return `http://${this.#address}`;
  }

  /** Takes a free port the first time, and the same one after that. */
  async start(): Promise<void> {
    const binary = process.env.MATCHD_TEST_BINARY;
    if (!binary) throw new Error("MATCHD_TEST_BINARY must be the path of a built matchd");
    const addresses = ["--http-addr", this.#address, "--grpc-addr", "127.0.0.1:0", "--metrics-addr", "127.0.0.1:0"];
    const child = spawn(binary, ["serve", ...addresses, ...this.flags], { env: {}, stdio: ["ignore", "ignore", "pipe"] });
    this.#process = child;

    let log = "";
    for await (const line of createInterface(child.stderr)) {
      log += line + "\n";
      const address = /"msg":"serving".*"http":"([^"]+)"/.exec(line)?.[1];
      if (address) {
        this.#address = address;
        break;
      }
    }
    if (!log.includes(`"http":"${this.#address}"`)) throw new Error(`matchd did not start:\n${log}`);
    child.stderr.resume(); // or the server would block on a full pipe
  }

  async stop(signal: "SIGKILL" | "SIGTERM"): Promise<void> {
    const child = this.#process;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    const exited = once(child, "exit");
    child.kill(signal);
    await exited;
  }
}
