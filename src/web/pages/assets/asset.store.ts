import { Inject, Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { AUTH_CONFIG, type AuthConfig } from '../../../base/options/auth.config';
import { installedFile, packageFile } from '../../../base/package/package-files';
import { FEATURES_ON } from '../../../base/vocabulary';
import { themeCss } from './theme';

export type AssetName = `${string}.${'css' | 'js'}`;

const installed = (name: string) => installedFile(name) ?? name;
const read = (path: string) => readFileSync(path, 'utf8').replace(/^\/\/# sourceMappingURL=.*$/m, '');
const own = (name: string) => read(packageFile(`assets/pages/${name}`));

/** Only the external module build is free of inline styles and workers, which the policy would refuse. */
const altcha = (file: string) => read(join(dirname(installed('altcha/external')), '..', file));

/** Files that are joined do not see each other's names. */
const joined = (...scripts: string[]) =>
  scripts.map((script) => `(() => {\n'use strict';\n${script}\n})();\n`).join('');

const SHARED: Record<AssetName, (config: AuthConfig) => string> = {
  'pages.css': ({ pages }: AuthConfig) => ['base.css', 'forms.css', 'account.css'].map(own).join('') + themeCss(pages),
  'forms.js': () => joined(own('forms.js')),
  'meter.js': () => joined(own('meter.js')),
  'zxcvbn-worker.js': () => joined(read(installed('zxcvbn/dist/zxcvbn.js')), own('zxcvbn-worker.js')),
  'captcha.js': () => joined(own('captcha.js')),
  'altcha.css': () => altcha('external/altcha.css'),
  'altcha.js': () => joined(altcha('external/altcha.min.js'), altcha('i18n/all.js'), own('altcha.js')),
  'altcha-worker.js': () => altcha('workers/pbkdf2.js'),
};

interface Asset {
  body: Buffer;
  /** Changes with the body. It is part of the asset's address, so browsers can keep that for ever. */
  version: string;
  gzipped: () => Promise<Buffer>;
}

/** The pages' styles and scripts, each read when it is first needed. */
@Injectable()
export class AssetStore {
  private readonly loaded = new Map<AssetName, Asset>();
  private readonly makers: ReadonlyMap<string, (config: AuthConfig) => string>;

  constructor(
    @Inject(AUTH_CONFIG) private readonly config: AuthConfig,
    @Inject(FEATURES_ON) features: readonly { assets?: readonly AssetName[] }[],
  ) {
    const added = features.flatMap(({ assets = [] }) => assets);
    this.makers = new Map([
      ...Object.entries(SHARED),
      ...added.map((name) => [name, () => (name.endsWith('.js') ? joined(own(name)) : own(name))] as const),
    ]);
  }

  has(name: string): name is AssetName {
    return this.makers.has(name) && (!name.startsWith('altcha') || this.config.captcha?.provider === 'altcha');
  }

  get(name: AssetName): Asset {
    let asset = this.loaded.get(name);
    if (!asset) {
      const body = Buffer.from(this.makers.get(name)?.(this.config) ?? '');
      const version = createHash('sha256').update(body).digest('hex').slice(0, 12);
      let gzipped: Promise<Buffer> | undefined;
      asset = { body, version, gzipped: () => (gzipped ??= promisify(gzip)(body)) };
      this.loaded.set(name, asset);
    }
    return asset;
  }
}
