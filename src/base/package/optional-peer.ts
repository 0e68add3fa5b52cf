/* eslint-disable @typescript-eslint/no-require-imports -- see `optionalPeer` */

type Peer = '@nestjs/swagger' | '@nestjs/websockets' | 'class-transformer';

/**
 * Loads, at first use, a package that we share with the host. Answers `undefined` if the host has not installed it.
 * We must get the host's own copy, so each name is spelt out for a bundler to follow; within `try`, it may be absent.
 */
export function optionalPeer(name: Peer): unknown {
  try {
    switch (name) {
      case '@nestjs/swagger':
        return require('@nestjs/swagger');
      case '@nestjs/websockets':
        return require('@nestjs/websockets');
      case 'class-transformer':
        return require('class-transformer');
    }
  } catch (error) {
    // A package that is there and lacks a dependency of its own has the same code, under that one's name.
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'MODULE_NOT_FOUND' && message.split('\n', 1)[0]?.includes(name)) return undefined;
    throw error;
  }
}
