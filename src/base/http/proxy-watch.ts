import { Injectable, Logger } from '@nestjs/common';
import { addressOf } from './auth-client';
import { type HttpRequest, headerOf } from './exchange';
import { canonicalIp } from './ip-address';

const FORWARDING_HEADERS = ['x-forwarded-for', 'forwarded', 'x-real-ip', 'cf-connecting-ip', 'true-client-ip'];

/** Notices a proxy that the platform does not trust. Behind it, one visitor's failures would block everybody. */
@Injectable()
export class ProxyWatch {
  private warned = false;

  look(request: HttpRequest): void {
    const header = !this.warned && FORWARDING_HEADERS.find((name) => headerOf(request, name));
    const peer = header && canonicalIp(request.socket?.remoteAddress);
    // A trusted proxy on this machine may well have a visitor from this machine.
    if (!peer || canonicalIp(addressOf(request)) !== peer || headerOf(request, header)?.includes(peer)) return;
    this.warned = true;
    new Logger('Gatehouse').warn(
      `A request from ${peer} had the header ${header}, which was ignored. If that is your proxy, all visitors share ` +
        "its address and are blocked together. Have it send X-Forwarded-For, and name it in Express's 'trust proxy' " +
        "setting or the adapter's trustProxy option. This is logged once.",
    );
  }
}
