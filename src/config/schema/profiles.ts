import { z } from 'zod';

export const THROTTLINGS = ['connection', 'request'] as const;
export type Throttling = (typeof THROTTLINGS)[number];

export interface LinkSettings {
  rttMs: number;
  /** Bytes per second; null is no limit. */
  download: number | null;
  upload: number | null;
  /** Whether servers send the most urgent reply first. */
  priorities: boolean;
}

/** The device and network that a page is loaded under. */
export interface Profile {
  name: string;
  width: number;
  height: number;
  scale: number;
  mobile: boolean;
  /** For `connection` throttling. Without it, the next three are applied to each request. */
  link: LinkSettings | null;
  latencyMs: number;
  download: number | null;
  upload: number | null;
  cpuSlowdown: number;
  locale: string;
  timeZone: string;
  colorScheme: 'light' | 'dark';
  /** `navigator.webdriver`, which consent banners and analytics hide from. */
  webdriver: boolean;
}

// Pinned, so that a page does not depend on the machine that loads it.
const VISITOR = { locale: 'en-US', timeZone: 'UTC', colorScheme: 'light', webdriver: false } as const;

// The links are those that Lighthouse simulates. The other numbers are its constants for applied throttling.
export const BUILT_IN_PROFILES = {
  mobile: {
    name: 'mobile',
    width: 412,
    height: 823,
    scale: 1.75,
    mobile: true,
    link: { rttMs: 150, download: 209_715, upload: 96_000, priorities: true },
    latencyMs: 562.5,
    download: 188_743,
    upload: 86_400,
    cpuSlowdown: 4,
    ...VISITOR,
  },
  desktop: {
    name: 'desktop',
    width: 1350,
    height: 940,
    scale: 1,
    mobile: false,
    link: { rttMs: 40, download: 1_310_720, upload: 1_310_720, priorities: true },
    latencyMs: 40,
    download: 1_310_720,
    upload: 1_310_720,
    cpuSlowdown: 1,
    ...VISITOR,
  },
  unthrottled: {
    name: 'unthrottled',
    width: 1920,
    height: 1080,
    scale: 1,
    mobile: false,
    link: { rttMs: 0, download: null, upload: null, priorities: true },
    latencyMs: 0,
    download: null,
    upload: null,
    cpuSlowdown: 1,
    ...VISITOR,
  },
} as const satisfies Record<string, Profile>;

export const customProfileSchema = z.strictObject({
  extends: z.enum(['mobile', 'desktop', 'unthrottled']).default('mobile'),
  width: z.int().min(100).max(10_000).optional(),
  height: z.int().min(100).max(10_000).optional(),
  scale: z.number().min(0.5).max(5).optional(),
  mobile: z.boolean().optional().describe('Touch, a mobile user agent and the meta viewport'),
  rttMs: z.number().min(0).max(1000).optional().describe('The round trip under "connection" throttling'),
  latencyMs: z
    .number()
    .min(0)
    .max(3000)
    .optional()
    .describe('Added to each request. Without "rttMs", the profile then always has "request" throttling'),
  download: z.number().positive().nullable().optional().describe('Bytes per second; null is no limit'),
  upload: z.number().positive().nullable().optional().describe('Bytes per second; null is no limit'),
  cpuSlowdown: z.number().min(1).max(20).optional(),
  locale: z
    .string()
    .refine((locale) => isKnown(() => new Intl.Locale(locale)), 'must be a language tag, such as "de-DE"')
    .optional()
    .describe('Default: en-US'),
  timeZone: z
    .string()
    .refine(
      (timeZone) => /^[A-Z]/.test(timeZone) && isKnown(() => new Intl.DateTimeFormat('en', { timeZone })),
      'must be a time zone, such as "Europe/Berlin"',
    )
    .optional()
    .describe('Default: UTC'),
  colorScheme: z.enum(['light', 'dark']).optional().describe('Default: light'),
  webdriver: z.boolean().optional().describe('true lets the page see navigator.webdriver'),
});

function isKnown(create: () => unknown): boolean {
  try {
    return Boolean(create());
  } catch {
    return false;
  }
}

export function resolveProfiles(
  custom: Record<string, z.output<typeof customProfileSchema>>,
): Map<string, Profile> {
  const profiles = new Map<string, Profile>(Object.entries(BUILT_IN_PROFILES));
  for (const [name, { extends: base, rttMs, ...changes }] of Object.entries(custom)) {
    const { link } = BUILT_IN_PROFILES[base];
    const { download = link.download, upload = link.upload, latencyMs } = changes;
    const hasLink = rttMs !== undefined || latencyMs === undefined;
    profiles.set(name, {
      ...BUILT_IN_PROFILES[base],
      ...changes,
      name,
      link: hasLink ? { ...link, rttMs: rttMs ?? link.rttMs, download, upload } : null,
    });
  }
  return profiles;
}

/** A profile as one site uses it. A site that names no throttling has limits that were set under `request`. */
export function forSite(
  profile: Profile,
  { throttling = 'request', priorities }: { throttling?: Throttling | undefined; priorities: boolean },
): Profile {
  return {
    ...profile,
    link: throttling === 'connection' && profile.link ? { ...profile.link, priorities } : null,
  };
}

/** The same device, with nothing slowed down. */
export function unthrottled(profile: Profile): Profile {
  const { link, latencyMs, download, upload, cpuSlowdown } = BUILT_IN_PROFILES.unthrottled;
  return { ...profile, link: profile.link && link, latencyMs, download, upload, cpuSlowdown };
}

export function throttlingOf({ link }: Profile): Throttling {
  return link ? 'connection' : 'request';
}

/** null where the link would delay nothing. */
export function slowLinkOf({ link }: Profile): LinkSettings | null {
  return link && (link.rttMs > 0 || link.download !== null || link.upload !== null) ? link : null;
}
