export interface IniEntry {
  name: string;
  /** `name[] = x` gives a list, and a line without `=` nothing. */
  value: string | string[] | undefined;
  line: number;
  /** Whether operators such as `&` made a number of it. */
  computed: boolean;
}

type Environment = Readonly<Record<string, string | undefined>>;

const BLANKS = /[ \t]*/y;
const BETWEEN_ENTRIES = /[ \t\r\n]+|[;#][^\r\n]*|\[[^\]\r\n]*\]/y;
const NAME = /[^=\r\n;&|^$~(){}!"[]+/y;
const INDEX = /\[[^\]\r\n]*\][ \t]*/y;
const END_OF_VALUE = /[ \t]*(?=[;\r\n]|$)/y;
// A `$` takes the next character along, even one that would end the value.
const WORD = /(?:[^$= \t\r\n;&|^~()!"']|\$\\?[^{\r\n]|\$(?!\{))+/y;
const KEYWORD = /^(?:(true|on|yes)|false|off|no|none|null)$/i;
const VARIABLE = /\$\{([^=\r\n\t;&|^$~(){}!"[]+)\}/y;
// `\"` at the end of a line closes the text, so that "C:\dir\" can be written.
const IN_DOUBLE_QUOTES = /\\(["](?![\r\n]|$)|[\\$])|[^"$\\]+|\\|\$(?!\{)/y;
const DEEPEST_EXPRESSION = 100;

const toInteger = (text: string) => Number.parseInt(text, 10) | 0;

/** The grammar of PHP's `parse_ini_file` in its normal mode, without sections. PHP's constants stay text. */
class IniParser {
  private position = 0;
  private line = 1;
  private computed = false;

  constructor(
    private readonly text: string,
    private readonly environment: Environment,
  ) {}

  *entries(): Generator<IniEntry> {
    while (this.position < this.text.length) {
      const start = this.position;
      if (!this.take(BETWEEN_ENTRIES)) yield this.entry();
      this.line += this.text.slice(start, this.position).match(/\r\n?|\n/g)?.length ?? 0;
    }
  }

  private entry(): IniEntry {
    const name = this.take(NAME)?.[0].trim() ?? this.fail('expected a name = value, a [section] or a ; comment');
    const isList = this.take(INDEX) !== undefined;
    this.computed = false;
    // A line copied from a web page may have a no-break space here.
    const value = this.take(/=[ \t\u00a0]*/y) && this.value();
    if (!this.take(END_OF_VALUE)) this.unexpected();
    return { name, value: isList ? [value ?? ''] : value, line: this.line, computed: this.computed };
  }

  private value(): string {
    if (this.take(END_OF_VALUE)) return '';
    const start = this.position;
    const keyword = KEYWORD.exec(this.take(WORD)?.[0] ?? '');
    if (keyword && this.take(END_OF_VALUE)) return keyword[1] ? '1' : '';
    this.position = start;
    return this.expression(0);
  }

  private expression(depth: number): string {
    let value = this.operand(depth);
    for (let operator; (operator = this.take(/[|&^]/y)?.[0]);) {
      const [left, right] = [toInteger(value), toInteger(this.operand(depth))];
      value = this.result(operator === '|' ? left | right : operator === '&' ? left & right : left ^ right);
    }
    return value;
  }

  private operand(depth: number): string {
    if (depth > DEEPEST_EXPRESSION) this.unexpected();
    this.take(BLANKS);
    if (this.take(/~/y)) return this.result(~toInteger(this.operand(depth + 1)));
    if (this.take(/!/y)) return this.result(Number(!toInteger(this.operand(depth + 1))));
    if (!this.take(/\(/y)) return this.joinedPieces();
    const value = this.expression(depth + 1);
    return this.take(/\)[ \t]*/y) ? value : this.unexpected();
  }

  private result(value: number): string {
    this.computed = true;
    return String(value);
  }

  private joinedPieces(): string {
    const pieces: string[] = [];
    for (let piece; !this.take(END_OF_VALUE) && (piece = this.piece()) !== undefined;) pieces.push(piece);
    return pieces.length > 0 ? pieces.join('') : this.unexpected();
  }

  private piece(): string | undefined {
    if (this.take(/[ \t]*"/y)) return this.doubleQuoted();
    if (this.take(/'/y)) return this.take(/([^']*)'/y)?.[1] ?? this.fail("a ' is never closed");
    const word = this.take(WORD)?.[0];
    if (word && KEYWORD.test(word)) this.fail('a value with a word such as on, no or none in it needs double quotes');
    return word ?? this.variable() ?? this.take(/[ \t]+/y)?.[0];
  }

  private doubleQuoted(): string {
    let value = '';
    while (!this.take(/"[ \t]*/y)) {
      const piece = this.take(IN_DOUBLE_QUOTES);
      value += piece?.[1] ?? piece?.[0] ?? this.variable() ?? this.fail('a " or a ${ is never closed');
    }
    return value;
  }

  private variable(): string | undefined {
    const name = this.take(VARIABLE)?.[1]?.trim();
    if (name === undefined) return undefined;
    return Object.hasOwn(this.environment, name) ? (this.environment[name] ?? '') : '';
  }

  private take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text);
    if (match) this.position = pattern.lastIndex;
    return match ?? undefined;
  }

  private unexpected(): never {
    return this.fail('PHP cannot read this line. Put a value with any of = ! ( ) | & ^ ~ " in it in quotes');
  }

  /** A problem never quotes the file, which holds secrets. */
  private fail(problem: string): never {
    throw new Error(`line ${this.line}: ${problem}`);
  }
}

export const parseIni = (text: string, environment: Environment = process.env): IniEntry[] => [
  ...new IniParser(text, environment).entries(),
];
