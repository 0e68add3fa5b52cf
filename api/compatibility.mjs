// Finds what this checkout's build has removed or narrowed. It reads no report, so rewriting those hides nothing.
import { appFacts } from './app-facts.mjs';
import { declarationBreaks, declarationsOf } from './declarations.mjs';
import { packageFacts } from './package-facts.mjs';
import { RELEASES, ROOT, buildRelease, openBuild } from './releases.mjs';

const factsOf = async (build) => new Set([...packageFacts(build), ...(await appFacts(build.load()))]);

/** A line for each break. Those of the types come first, since an app may not even start with them. */
export async function* breaks() {
  const current = openBuild(ROOT);
  for (const [version, commit] of Object.entries(RELEASES)) {
    const released = buildRelease(commit);
    const entries = released.entries
      .filter((name) => !name.endsWith('.json'))
      .map((name) => ({ name, was: declarationsOf(released, name), now: declarationsOf(current, name) }));
    for (const line of declarationBreaks(entries)) yield `Breaks ${version}: ${line}`;

    const facts = await factsOf(current);
    for (const fact of await factsOf(released)) if (!facts.has(fact)) yield `Breaks ${version}, which has: ${fact}`;
  }
}
