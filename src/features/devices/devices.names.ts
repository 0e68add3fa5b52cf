export const REPLIES = ['session_ended'] as const;

export interface DevicesNames {
  reply: (typeof REPLIES)[number];
  route: 'logout' | 'logout-all' | 'sessions';
}

declare module '../../base/vocabulary' {
  interface Vocabulary {
    devices: DevicesNames;
  }
}
