import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { type Socket, connect } from 'node:net';
import type { SocketSource } from '../../base/internals/nodemailer';

export type { SocketSource };

const CONNECT_MS = 30_000;

/** Holds nodemailer's connections for it. Shutdown must not wait for a stuck send, which it cannot stop before 10. */
export class SmtpSockets {
  private readonly open = new Set<Socket>();

  constructor(
    private readonly closing: AbortSignal,
    private readonly lifetimeMs?: number,
  ) {
    closing.addEventListener('abort', () => this.open.forEach((socket) => socket.destroy(closing.reason as Error)));
  }

  /** Where `given` has no connection to offer, we make one. */
  from(given: SocketSource): SocketSource {
    return (target, done) =>
      given(target, (error, result) => {
        const connection = result ? result.connection : undefined;
        if (connection) this.hold(connection);
        if (error || this.closing.aborted) done(error ?? (this.closing.reason as Error));
        else if (connection) done(null, result);
        else this.connect(target, done);
      });
  }

  /** A proxy's socket is handed over only once the proxy has answered, so it is caught as it is made. */
  through(proxy: SocketSource): SocketSource {
    const made = (message: unknown) => this.hold((message as { socket: Socket }).socket);
    return this.from((target, done) => {
      subscribe('net.client.socket', made);
      try {
        proxy(target, done);
      } finally {
        unsubscribe('net.client.socket', made);
      }
    });
  }

  private readonly connect: SocketSource = (target, done) => {
    const { host, secure, localAddress, connectionTimeout } = target;
    const port = Number(target.port) || (secure ? 465 : 587);
    const timeout = Math.min(connectionTimeout || CONNECT_MS, CONNECT_MS);
    const socket = connect({ host, port, localAddress, timeout });
    const giveUp = () => socket.destroy(new Error('the mail server did not accept the connection in time'));
    this.hold(socket);
    socket.once('timeout', giveUp).once('error', done);
    socket.once('connect', () => {
      socket.setTimeout(0).off('timeout', giveUp).off('error', done);
      done(null, { connection: socket });
    });
  };

  private hold(socket: Socket): void {
    if (this.open.has(socket)) return;
    this.open.add(socket);
    // nodemailer only half closes, and waits for ever on a server that trickles.
    const giveUp = () => socket.destroy(new Error('the mail server kept the connection for too long'));
    const timer = this.lifetimeMs ? setTimeout(giveUp, this.lifetimeMs).unref() : undefined;
    socket.once('close', () => {
      clearTimeout(timer);
      this.open.delete(socket);
    });
    // After STARTTLS nodemailer listens to the TLS socket alone, and an error nobody hears would end the process.
    socket.on('error', () => undefined);
    if (this.closing.aborted) socket.destroy();
  }
}
