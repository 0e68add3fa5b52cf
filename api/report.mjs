// Compares the built package's public API with the reports in this folder. With --update, rewrites them.
// Either way, it fails if the build has removed or narrowed anything that was released.
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { breaks } from './compatibility.mjs';
import { ROOT } from './releases.mjs';

/** The extractor does not follow declaration merging, so the names that features add get a report of their own. */
function featureNames() {
  const files = readdirSync(join(ROOT, 'dist/features'), { recursive: true }).filter((file) =>
    file.endsWith('.names.d.ts'),
  );
  const exports = files.sort().map((file) => {
    const [name] = /\w+Names(?= \{)/.exec(readFileSync(join(ROOT, 'dist/features', file), 'utf8'));
    return `export type { ${name} } from '../dist/features/${file.replace('.d.ts', '')}';`;
  });
  mkdirSync(join(ROOT, 'build'), { recursive: true });
  writeFileSync(join(ROOT, 'build/features.d.ts'), exports.join('\n'));
  return 'build/features.d.ts';
}

const scratch = mkdtempSync(join(tmpdir(), 'gatehouse-api-'));
const entries = {
  main: 'dist/index.d.ts',
  features: featureNames(),
  password: 'dist/core/password/index.d.ts',
  client: 'dist/tools/client/index.d.ts',
  testing: 'dist/tools/testing/index.d.ts',
};
const ignore = { default: { logLevel: 'none' } };

for (const [name, entry] of Object.entries(entries)) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: join(ROOT, entry),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', strict: true, skipLibCheck: true, types: ['node'] },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(ROOT, 'api'),
        reportTempFolder: scratch,
        // Options and results are promises too, even where their types have no exported name.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: ignore, tsdocMessageReporting: ignore },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: process.argv.includes('--update'),
    printApiReportDiff: true,
  });
  if (!succeeded) process.exitCode = 1;
}
rmSync(scratch, { recursive: true });
if (process.exitCode) console.error('The public API has changed. If that is meant, run: npm run api -- --update');

for await (const line of breaks()) {
  console.error(line);
  process.exitCode = 1;
}
