import type { Format } from '../people/format';
import { auth0 } from './auth0';
import { betterAuth } from './better-auth';
import { devise } from './devise';
import { django } from './django';
import { firebase } from './firebase';
import { laravel } from './laravel';
import type { FormatName } from './names';
import { supabase } from './supabase';
import { wordpress } from './wordpress';

export const FORMATS: Record<FormatName, Format> = {
  csv: {},
  jsonl: {},
  table: { tables: ['users', 'user', 'User'] },
  'better-auth': betterAuth,
  django,
  laravel,
  devise,
  wordpress,
  supabase,
  auth0,
  firebase,
};
