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
}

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
});

export function resolveProfiles(
  custom: Record<string, z.output<typeof customProfileSchema>>,
): Map<string, Profile> {
  const profiles = new Map<string, Profile>(Object.entries(BUILT_IN_PROFILES));
  for (const [name, { extends: base, ...changes }] of Object.entries(custom)) {
    profiles.set(name, { ...BUILT_IN_PROFILES[base], ...changes, name });
  }
  return profiles;
}
