import { cpSync, existsSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join, resolve } from 'node:path';
import {
  COPY_FOLDER,
  NAME,
  RUNTIME_FILES,
  RUNTIME_PACKAGES,
  packageFolder,
  requireWholePackage,
} from '../../base/package/package-files';
import { CommandError, EXIT } from './command.error';
import type { Terminal } from './terminal';

/** Copied if the host has installed them. */
const OPTIONAL_PACKAGES = [
  '@nestjs-modules/mailer',
  '@simplewebauthn/server',
  'altcha',
  'altcha-lib',
  'jose',
  'openid-client',
];
const UNUSED = /^node_modules$|\.(map|d\.[cm]?ts)$/;

interface Manifest {
  name?: string;
  dependencies?: object;
  optionalDependencies?: object;
  peerDependencies?: object;
  peerDependenciesMeta?: Partial<Record<string, { optional?: boolean }>>;
  os?: string[];
}

const manifestOf = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;

/** Not by resolving its `package.json`, which a package need not export. */
function folderOf(name: string, from: string): string | undefined {
  const places = createRequire(join(from, 'package.json')).resolve.paths(name) ?? [];
  const folder = places.map((place) => join(place, name)).find((path) => existsSync(join(path, 'package.json')));
  return folder && realpathSync(folder);
}

/** Its dependencies and required peers, and of its optional ones the native builds. The rest are large extras. */
function needsOf(folder: string): string[] {
  const {
    dependencies = {},
    optionalDependencies = {},
    peerDependencies = {},
    peerDependenciesMeta,
  } = manifestOf(folder);
  const isNativeBuild = (name: string) => {
    const installed = folderOf(name, folder);
    return installed !== undefined && manifestOf(installed).os !== undefined;
  };
  return [
    ...Object.keys(dependencies),
    ...Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta?.[name]?.optional),
    ...Object.keys(optionalDependencies).filter(isNativeBuild),
  ];
}

/** Lays packages out as npm would, with no links: each at the top, or under what needs it if another version is there. */
function copyPackages(names: readonly string[], from: string, to: string): void {
  const atTop = new Map<string, string>();
  // Each step adds the next, breadth first. `seen` is what Node would find from that target on its way to the top.
  const steps = [{ names, source: from, target: to, seen: new Map<string, string>() }];
  for (const step of steps) {
    for (const name of step.names) {
      const source = folderOf(name, step.source);
      const taken = step.seen.get(name) ?? atTop.get(name);
      if (!source || source === taken) continue;
      const target = join(taken ? step.target : to, 'node_modules', name);
      (taken ? step.seen : atTop).set(name, source);
      cpSync(source, target, { recursive: true, dereference: true, filter: (path) => !UNUSED.test(basename(path)) });
      steps.push({ names: needsOf(source), source, target, seen: new Map(taken ? step.seen : []) });
    }
  }
}

export function copyFiles(terminal: Terminal, bundleFolder: string): number {
  if (!statSync(bundleFolder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new CommandError('usage', `There is no folder ${resolve(bundleFolder)}. Give the one that holds the bundle.`);
  }
  requireWholePackage();
  const [source, folder] = [packageFolder(), resolve(bundleFolder, COPY_FOLDER)];
  // An earlier copy has our manifest and, unlike a checkout or an install, none of our code.
  const isCopy = () =>
    existsSync(join(folder, 'package.json')) &&
    manifestOf(folder).name === NAME &&
    !['src', 'dist'].some((name) => existsSync(join(folder, name)));
  if (existsSync(folder) && !isCopy()) {
    throw new CommandError('refused', `${folder} exists and was not made by this command. It was left untouched.`);
  }
  rmSync(folder, { recursive: true, force: true });
  for (const file of ['package.json', ...RUNTIME_FILES]) cpSync(join(source, file), join(folder, file));
  copyPackages([...RUNTIME_PACKAGES, ...OPTIONAL_PACKAGES], source, folder);
  terminal.result({ folder }, `Made ${folder}. Deploy it beside the bundle.`);
  return EXIT.done;
}
