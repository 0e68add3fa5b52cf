import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { CommandError } from './command.error';
import type { Terminal } from './terminal';
import { decodeText } from './text';

/** Far above the longest password in any encoding. */
const MOST_BYTES = 8192;

/** Asks each question in turn at the terminal. One reader serves them all, so a pasted answer is not lost. */
export async function ask({ streams }: Terminal, questions: string[], hidden = false): Promise<string[]> {
  // In terminal mode readline does the echoing, and here it echoes into nothing.
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : undefined;
  const reader = createInterface({ input: streams.stdin, output, terminal: hidden, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const question of questions) {
      streams.stderr.write(question);
      const line = await lines.next();
      if (hidden || line.done) streams.stderr.write('\n');
      if (line.done) throw new CommandError('interrupted', 'Nothing was changed.');
      answers.push(line.value);
    }
    return answers;
  } finally {
    reader.close();
  }
}

async function readPiped({ streams }: Terminal): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of streams.stdin) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MOST_BYTES) throw new CommandError('usage', 'Standard input is too long to be a password.');
  }
  const password = decodeText(bytes)?.replace(/[\r\n]+$/, '');
  if (password === undefined) throw new CommandError('usage', 'Standard input is not text in UTF-8 or UTF-16.');
  if (/[\r\n]/.test(password)) throw new CommandError('usage', 'Standard input must hold one line: the password.');
  if (!password) throw new CommandError('usage', 'Give the password on standard input, or run this at a terminal.');
  return password;
}

export async function readPassword(terminal: Terminal): Promise<string> {
  if (!terminal.streams.stdin.isTTY) return readPiped(terminal);
  const [password = '', repeated] = await ask(terminal, ['Password: ', 'Repeat it: '], true);
  if (password !== repeated) throw new CommandError('refused', 'The two passwords differ.', 'password_nomatch');
  return password;
}
