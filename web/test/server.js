// Runs the real matchd for a test.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const binary = process.env.MATCHD_TEST_BINARY;

export async function matchd(...args) {
  return (await promisify(execFile)(binary, args, { env: {}, maxBuffer: 1 << 28 })).stdout;
}

export async function scratchFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), "matchd-test-"));
  t.after(() => rm(folder, { recursive: true, maxRetries: 5 }));
  return folder;
}

export class Server {
  log = "";
  #address = "127.0.0.1:0";
  #flags = [];
  #process;

  static async forTest(t, { key, resultsKey, flags = [], address = "127.0.0.1:0" } = {}) {
    const server = new Server();
    t.after(() => server.kill());
    const folder = await scratchFolder(t);
    server.key = key;
    server.#flags = ["--database", join(folder, "matchd.db"), "--match-lease", "2s", "--log-level", "debug", ...flags];
    server.#address = address;
    for (const [flag, secret] of Object.entries({ "api-keys-file": key, "results-keys-file": resultsKey })) {
      if (!secret) continue;
      await writeFile(join(folder, flag), secret);
      server.#flags.push(`--${flag}`, join(folder, flag));
    }
    await server.start();
    return server;
  }

  get url() {
    return `http://${this.#address}/`;
  }

  /** Takes a free port the first time, and the same one after that. */
  async start() {
    const addresses = ["--http-addr", this.#address, "--grpc-addr", "127.0.0.1:0", "--metrics-addr", "127.0.0.1:0"];
    this.#process = spawn(binary, ["serve", ...addresses, ...this.#flags], { env: {}, stdio: ["ignore", "ignore", "pipe"] });
    const from = this.log.length;
    this.#address = await new Promise((resolve, reject) => {
      this.#process.on("exit", () => reject(new Error(`matchd did not start:\n${this.log}`)));
      this.#process.stderr.setEncoding("utf8").on("data", (text) => {
        this.log += text;
        const address = /"msg":"serving".*"http":"([^"]+)"/.exec(this.log.slice(from))?.[1];
        if (address) resolve(address);
      });
    });
  }

  async kill() {
    if (!this.#process || this.#process.exitCode !== null || this.#process.signalCode !== null) return;
    const exited = once(this.#process, "exit");
    this.#process.kill("SIGKILL");
    await exited;
  }

  /** Calls the API as the operator. With a body it posts. */
  async call(path, body) {
    const headers = this.key ? { Authorization: `Bearer ${this.key}` } : {};
    const response = await fetch(`${this.url}v1/${path}`, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body) });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json();
  }

  async startMatch(id, instance, options = {}) {
    await this.call("instances", { ...instance, id });
    return this.call("matches", { id, instanceId: id, options });
  }

  /** Returns each doctor's hospital, or null. */
  async placesIn(id) {
    const { assignments } = await this.call(`matches/${id}/assignments`);
    return placesOf(assignments);
  }
}

export function placesOf(assignments) {
  return Object.fromEntries(assignments.map(({ doctor, hospital }) => [doctor, hospital ?? null]));
}
