// The published schemes, by the name of the method.
import type { Scheme } from '../immersed/scheme.js';
import { cisterninoWeynans } from './cisternino-weynans.js';
import { imib } from './imib/scheme.js';
import { cao } from './cao.js';
import { directIim } from './direct-iim.js';
import { oevermannKlein } from './oevermann-klein/scheme.js';
import { wangShi } from './wang-shi/scheme.js';

export const PUBLISHED = {
  'cisternino-weynans': cisterninoWeynans,
  'oevermann-klein': oevermannKlein,
  'wang-shi': wangShi,
  imib,
  cao,
  'direct-iim': directIim,
} satisfies Record<string, Scheme>;
