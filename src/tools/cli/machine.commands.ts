import { randomToken } from '../../base/crypto/tokens';
import { VERSION } from '../../base/package/package-files';
import { findCost, selfTest } from '../../core/password/cost';
import { EXIT } from './command.error';
import type { Terminal } from './terminal';

const LEAST_SAFE_COST = 10;

export function generateKey(terminal: Terminal): number {
  const key = randomToken(32);
  terminal.result({ key }, key);
  return EXIT.done;
}

export async function costCheck(terminal: Terminal, target: number): Promise<number> {
  const { cost, seconds } = await findCost(target);
  const text = `Cost ${cost} takes ${seconds.toFixed(3)} s here, the nearest to ${target} s.`;
  terminal.result({ cost, seconds, target }, text);
  if (cost < LEAST_SAFE_COST) terminal.note(`Keep password.cost at ${LEAST_SAFE_COST} or more for real passwords.`);
  return EXIT.done;
}

export async function versionCheck(terminal: Terminal): Promise<number> {
  const algorithms = await selfTest();
  const ok = algorithms.every((result) => result.ok);
  const [version, node] = [VERSION, process.versions.node];
  const lines = algorithms.map(({ algorithm, problem }) => `${algorithm}: ${problem ? `failed: ${problem}` : 'ok'}`);
  terminal.result({ ok, version, node, algorithms }, [`Gatehouse ${version} on Node ${node}`, ...lines].join('\n'));
  return ok ? EXIT.done : EXIT.failed;
}
