// Judges today's declarations against a release's.
import { join } from 'node:path';
import ts from 'typescript';
import { OUTPUT, TypeComparison, broken, under } from './type-comparison.mjs';

const OPTIONS = { module: ts.ModuleKind.NodeNext, strict: true, types: [] };

/** The declaration file that a host's compiler finds for an entry point, if any. */
export function declarationsOf({ folder }, entry) {
  const file = ts.resolveModuleName(entry, join(folder, 'host.ts'), OPTIONS, ts.sys).resolvedModule?.resolvedFileName;
  return file?.endsWith('.d.ts') ? file : undefined;
}

/** Takes `{ name, was, now }` for each entry point, with its two files. Answers a line for each break. */
export function declarationBreaks(entries) {
  const files = entries.flatMap(({ was, now }) => [was, now]).filter(Boolean);
  const program = ts.createProgram(files, OPTIONS);
  const checker = program.getTypeChecker();
  const moduleOf = (file) => checker.getSymbolAtLocation(program.getSourceFile(file));
  const target = (symbol) => (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const isType = (symbol) => symbol?.flags & ts.SymbolFlags.Type;

  const modules = entries.flatMap(({ name, was, now }) =>
    now ? { name, was: moduleOf(was), now: moduleOf(now) } : [],
  );
  const types = modules.flatMap(({ name, was, now }) =>
    checker
      .getExportsOfModule(was)
      .filter((one) => isType(target(one)))
      .map((one) => ({
        name: `${name}.${one.name}`,
        was: target(one),
        now: target(checker.tryGetMemberInModuleExports(one.name, now)),
      })),
  );
  const classes = types.filter(({ was }) => was.flags & ts.SymbolFlags.Class);
  const comparison = new TypeComparison(program, new Map(classes.map(({ was, now }) => [was, now])));

  function typeBreaks(was, now) {
    if (!isType(now)) return broken('is gone');
    const [old, fresh] = [was, now].map(({ declarations }) =>
      (declarations.find((one) => one.typeParameters)?.typeParameters ?? []).map(checker.getTypeAtLocation),
    );
    if (fresh.some((one, at) => !one.getDefault() && (!old[at] || old[at].getDefault()))) {
      return broken('needs a type argument');
    }
    const [oldType, newType] = [was, now].map(checker.getDeclaredTypeOfSymbol);
    // A type goes the ways that our functions use it. One that none of them names describes what we give.
    const flows = comparison.flowsOf(oldType);
    if (flows.size === 0) flows.add(OUTPUT);
    return [
      ...comparison.typeParameters(old, fresh),
      ...[...flows].flatMap((flow) => comparison.compare(oldType, newType, flow)),
    ];
  }

  const breaks = [
    ...entries.flatMap(({ name, now }) => (now ? [] : under(name, broken('has no declarations')))),
    ...modules.flatMap(({ name, was, now }) =>
      under(name, comparison.compare(checker.getTypeOfSymbol(was), checker.getTypeOfSymbol(now), OUTPUT)),
    ),
    ...types.flatMap(({ name, was, now }) => under(name, typeBreaks(was, now))),
  ];
  // A field that User has lost is found by dozens of paths. The shortest will do.
  breaks.sort((one, other) => other.path.length - one.path.length);
  const lines = new Map(breaks.map(({ path, cause }) => [cause, `${path}: ${cause.text}`]));
  return [...new Set(lines.values())].sort();
}
