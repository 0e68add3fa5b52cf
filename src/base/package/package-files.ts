import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { BUNDLED_LANGUAGES } from './language-tag';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- a bundle must carry the version of its own code
export const { name: NAME, version: VERSION } = require('../../../package.json') as { name: string; version: string };

/** What `gatehouse copy-files` makes beside a bundle. */
export const COPY_FOLDER = 'gatehouse';

/** What is read from disk at first use, and so is in no bundle. */
export const RUNTIME_FILES = [
  ...BUNDLED_LANGUAGES.map((tag) => `i18n/${tag}.json`),
  ...['account.css', 'admin.css', 'base.css', 'forms.css'].map((name) => `assets/pages/${name}`),
  ...['altcha.js', 'captcha.js', 'forms.js', 'meter.js', 'passkeys.js', 'zxcvbn-worker.js'].map(
    (name) => `assets/pages/${name}`,
  ),
  ...['bounded-zxcvbn.cjs', 'crypt.cjs', 'strength.cjs'].map((name) => `assets/workers/${name}`),
];

export const RUNTIME_PACKAGES = [
  '@node-rs/argon2',
  'bcrypt',
  'disposable-email-domains-js',
  'entities',
  'otpauth',
  'uqr',
  'zxcvbn',
];

const requireFrom = (folder: string) => createRequire(join(folder, 'package.json'));

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Where the package may be: around this file, or else copied or installed beside the bundle that this code is in. */
function* candidates(): Generator<string | undefined> {
  // An ES module bundle has no `__dirname`.
  const here = attempt(() => __dirname);
  yield here && join(here, '../../..');
  const places = [here, attempt(() => dirname(realpathSync(process.argv[1] ?? ''))), process.cwd()];
  for (const place of places) yield place && join(place, COPY_FOLDER);
  for (const place of places) yield attempt(() => place && dirname(requireFrom(place).resolve(`${NAME}/package.json`)));
}

function missingFrom(folder: string): string | undefined {
  const load = requireFrom(folder);
  const missing =
    RUNTIME_FILES.find((file) => !existsSync(join(folder, file))) ??
    RUNTIME_PACKAGES.find((name) => !attempt(() => load.resolve(name)));
  return missing && `${missing} is missing from ${folder}`;
}

interface Found {
  folder?: string;
  fault?: string;
}

/** The first folder that is whole, or else the first of our version. */
function search(): Found {
  const faulty: Found[] = [];
  for (const folder of candidates()) {
    const manifest = attempt(
      () => folder && (JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<string, unknown>),
    );
    if (!folder || !manifest || manifest.name !== NAME) continue;
    const found =
      manifest.version === VERSION
        ? { folder, fault: missingFrom(folder) }
        : { fault: `${folder} is of version ${String(manifest.version)}, and the running code of ${VERSION}` };
    if (!found.fault) return found;
    faulty.push(found);
  }
  return (
    faulty.find(({ folder }) => folder) ?? faulty[0] ?? { fault: `there is no folder ${COPY_FOLDER} beside the app` }
  );
}

let found: Found | undefined;

/** Throws, with advice, unless everything that may be needed later is there. */
export function requireWholePackage(): void {
  const { fault } = (found ??= search());
  if (!fault) return;
  throw new Error(
    `Gatehouse cannot find its files: ${fault}. If the app is bundled, run \`npx gatehouse copy-files FOLDER\` with ` +
      "the bundle's folder after each build, and deploy the two together.",
  );
}

export function packageFolder(): string {
  const { folder = '' } = (found ??= search());
  if (!folder) requireWholePackage();
  return folder;
}

/** The path of a file that ships with this package, such as `assets/pages/base.css`. */
export const packageFile = (path: string): string => join(packageFolder(), path);

/** The path of a dependency's file, or `undefined` if that is not installed. */
export function installedFile(name: string): string | undefined {
  const load = requireFrom(packageFolder());
  return attempt(() => load.resolve(name));
}

const loaded = new Map<string, unknown>();

/** Loads a dependency at first use, to keep it out of the host's start-up. Unlike `import()`, this works under Jest. */
export function loadLazily(name: string): unknown {
  if (!loaded.has(name)) loaded.set(name, requireFrom(packageFolder())(name));
  return loaded.get(name);
}
