import { z } from 'zod';

export const THROTTLINGS = ['connection', 'none'] as const;
export type Throttling = (typeof THROTTLINGS)[number];

export const REQUEST_THROTTLING_REMOVED =
  '"request" was removed, since it misjudged changes to how a page loads. Leave it out, and check your timing budgets: most LCPs fall.';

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
  link: LinkSettings;
  cpuSlowdown: number;
  /** Its `cpuSlowdown` is that of the reference machine. A faster one is slowed down more, and a slower one less. */
  isCalibrated: boolean;
  locale: string;
  timeZone: string;
  colorScheme: 'light' | 'dark';
  /** `navigator.webdriver`, which consent banners and analytics hide from. */
  webdriver: boolean;
}

// Pinned, so that a page does not depend on the machine that loads it.
const VISITOR = { locale: 'en-US', timeZone: 'UTC', colorScheme: 'light', webdriver: false } as const;

// The links are those that Lighthouse simulates.
export const BUILT_IN_PROFILES = {
  mobile: {
    name: 'mobile',
    width: 412,
    height: 823,
    scale: 1.75,
    mobile: true,
    link: { rttMs: 150, download: 209_715, upload: 96_000, priorities: true },
    cpuSlowdown: 4,
    isCalibrated: true,
    ...VISITOR,
  },
  desktop: {
    name: 'desktop',
    width: 1350,
    height: 940,
    scale: 1,
    mobile: false,
    link: { rttMs: 40, download: 1_310_720, upload: 1_310_720, priorities: true },
    cpuSlowdown: 1,
    isCalibrated: false,
    ...VISITOR,
  },
  unthrottled: {
    name: 'unthrottled',
    width: 1920,
    height: 1080,
    scale: 1,
    mobile: false,
    link: { rttMs: 0, download: null, upload: null, priorities: true },
    cpuSlowdown: 1,
    isCalibrated: false,
    ...VISITOR,
  },
} as const satisfies Record<string, Profile>;

export const customProfileSchema = z.strictObject({
  extends: z.enum(['mobile', 'desktop', 'unthrottled']).default('mobile'),
  width: z.int().min(100).max(10_000).optional(),
  height: z.int().min(100).max(10_000).optional(),
  scale: z.number().min(0.5).max(5).optional(),
  mobile: z.boolean().optional().describe('Touch, a mobile user agent and the meta viewport'),
  rttMs: z.number().min(0).max(1000).optional().describe('The round trip of the link'),
  download: z.number().positive().nullable().optional().describe('Bytes per second; null is no limit'),
  upload: z.number().positive().nullable().optional().describe('Bytes per second; null is no limit'),
  cpuSlowdown: z
    .number()
    .min(1)
    .max(20)
    .optional()
    .describe("The same on every machine. Without it, mobile's is calibrated"),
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
  for (const [name, { extends: base, rttMs, download, upload, ...changes }] of Object.entries(custom)) {
    const { link, isCalibrated } = BUILT_IN_PROFILES[base];
    profiles.set(name, {
      ...BUILT_IN_PROFILES[base],
      ...changes,
      name,
      isCalibrated: isCalibrated && changes.cpuSlowdown === undefined,
      link: {
        ...link,
        rttMs: rttMs ?? link.rttMs,
        download: download === undefined ? link.download : download,
        upload: upload === undefined ? link.upload : upload,
      },
    });
  }
  return profiles;
}

/** A profile as one site uses it. */
export function forSite(
  profile: Profile,
  { throttling, priorities }: { throttling: Throttling; priorities: boolean },
): Profile {
  const { link } = throttling === 'none' ? BUILT_IN_PROFILES.unthrottled : profile;
  return { ...profile, link: { ...link, priorities } };
}

/** The same device, with nothing slowed down. */
export function unthrottled(profile: Profile): Profile {
  const { link, cpuSlowdown, isCalibrated } = BUILT_IN_PROFILES.unthrottled;
  return { ...profile, link, cpuSlowdown, isCalibrated };
}

/** A profile as it is loaded on a machine of this speed. No machine can be made faster. */
export function onMachine(profile: Profile, cpuSpeed: number): Profile {
  if (!profile.isCalibrated) return profile;
  return { ...profile, cpuSlowdown: Math.max(1, Math.round(profile.cpuSlowdown * cpuSpeed * 10) / 10) };
}

/** null where the link would delay nothing. */
export function slowLinkOf({ link }: Profile): LinkSettings | null {
  return link.rttMs > 0 || link.download !== null || link.upload !== null ? link : null;
}
