#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { loadLazily } from '../../base/package/package-files';
import { type DatabaseCommands, run } from './program';
import { Terminal } from './terminal';

// On a large machine V8 lets garbage grow to three times the live heap, which would be most of an import's memory.
setFlagsFromString('--heap-growing-percent=30');
// Its space for new objects would take 35 MB more, which an import of another format needs for its index of the rows.
if (process.argv.some((word) => word.startsWith('--format'))) setFlagsFromString('--semi-space-growth-factor=1');

// Nest and TypeORM are slow to load, so only the commands that use a database wait for them.
const loadDatabaseCommands = () => loadLazily('./dist/tools/cli/database.commands') as DatabaseCommands;

void run(process.argv.slice(2), new Terminal(process), loadDatabaseCommands).then((code) => {
  // The host's options file may have opened a connection of its own, which would keep the process alive.
  process.exit(code);
});
