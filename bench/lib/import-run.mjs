import { spawn } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { text } from 'node:stream/consumers';
import { require, using } from './scratch-database.mjs';

const REPORT_USAGE =
  'data:text/javascript,import{writeSync}from"node:fs";' +
  'process.on("exit",()=>writeSync(3,JSON.stringify(process.resourceUsage())))';

export const MACHINE = `${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`;

/** Runs the command in a process of its own, and checks that the target then has that many users. */
export async function timeImport(target, users, flags) {
  const argv = ['import', '--to', target, '--json', ...flags];
  const [start, loadBefore] = [performance.now(), loadavg()[0]];
  const child = spawn(
    process.execPath,
    ['--import', REPORT_USAGE, require.resolve('./dist/tools/cli/main.js'), ...argv],
    {
      stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    },
  );
  const [output, usage] = await Promise.all([text(child.stdout), text(child.stdio[3])]);
  const seconds = Number(((performance.now() - start) / 1000).toFixed(1));
  const report = JSON.parse(output);
  const [{ total }] = await using(target, (database) => database.query('SELECT COUNT(*) AS total FROM auth_users'));
  if (report.error || Number(total) !== users) throw new Error(`The import left ${total} users.`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(usage);
  const cpuSeconds = Number(((userCPUTime + systemCPUTime) / 1e6).toFixed(1));
  const peakMegabytes = Math.round((maxRSS * 1024) / 1e6);
  return {
    seconds,
    cpuSeconds,
    peakMegabytes,
    load: [loadBefore, loadavg()[0]],
    users: report.users,
    sessions: report.sessions,
    changes: report.changes.length,
  };
}
