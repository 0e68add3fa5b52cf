import { expect, it } from 'vitest';
import { describeHash } from '../../../src/core/password/hash-format';
import { hex } from './support';

const bcrypt = (start) => `${start}${'a'.repeat(53)}`;
const argon2 = (name, costs) => `$${name}$v=19$${costs}$${'A'.repeat(22)}$${'A'.repeat(43)}`;

it.each([
  [bcrypt('$2y$12$'), 'bcrypt', true, 12],
  [bcrypt('$2y$17$'), 'bcrypt', false, 17],
  [bcrypt('$2y$10$').slice(0, 50), 'bcrypt', false],
  [bcrypt('$gatehouse-salt$TmFDbA$$2a$08$'), 'bcrypt', true, 8],
  [bcrypt('$gatehouse$wrap=md5(salt+password)$2b$10$'), 'bcrypt', true, 10],
  [bcrypt('$gatehouse$wrap=forum$2b$10$'), 'bcrypt', false, 10],
  [bcrypt('$2x$10$'), 'bcrypt-2x', false],
  [argon2('argon2id', 'm=65536,t=4,p=1'), 'argon2id', true],
  [argon2('argon2i', 'm=65536,t=101,p=1'), 'argon2i', false],
  [argon2('argon2d', 'm=65536,t=4,p=1'), 'argon2d', false],
  ['$1$e72f85d1$6QhaJo18uISY.BEaSTEfx/', 'md5-crypt', true],
  ['$1$e72f85d1$6QhaJo18uISY.BEaSTEf', 'md5-crypt', false],
  [`$5$salt$${'a'.repeat(43)}`, 'sha256-crypt', true],
  [`$6$rounds=1000000$salt$${'a'.repeat(86)}`, 'sha512-crypt', true],
  [`$6$rounds=1000001$salt$${'a'.repeat(86)}`, 'sha512-crypt', false],
  ['abzlUXK5ed5rs', 'des-crypt', false],
  ['_J9..rasm6f5ycSbUcd6', 'des-crypt', false],
  ['$P$B.NWSB8jXX6sfLSjwZYL8UDh/EGR101', 'phpass', true],
  [hex('sha1', 'secret').toUpperCase(), 'hex digest', false],
  ['plain text', 'unknown', false],
  ['', 'unknown', false],
])('describes %s', (stored, format, verifiable, cost = undefined) => {
  expect(describeHash(stored)).toEqual({ format, verifiable, cost });
});
