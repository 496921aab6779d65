import { z } from 'zod';

/** The device and network that a page is loaded under. */
export interface Profile {
  name: string;
  width: number;
  height: number;
  scale: number;
  mobile: boolean;
  latencyMs: number;
  /** Bytes per second; null is no limit. */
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

// Lighthouse's constants for applied throttling, so that our numbers can be checked against its numbers.
export const BUILT_IN_PROFILES = {
  mobile: {
    name: 'mobile',
    width: 412,
    height: 823,
    scale: 1.75,
    mobile: true,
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
  latencyMs: z.number().min(0).max(3000).optional(),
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
  for (const [name, { extends: base, ...changes }] of Object.entries(custom)) {
    profiles.set(name, { ...BUILT_IN_PROFILES[base], ...changes, name });
  }
  return profiles;
}
