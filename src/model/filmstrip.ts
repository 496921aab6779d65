/** One extra load of a page, which is no sample. All three are hashes of files in the evidence folder. */
export interface RecordedLoad {
  /** What the screen showed at each step; null before the first frame. */
  frames: (string | null)[];
  trace: string;
  har: string;
}

/** A page's baseline and candidate on one time axis, which starts at the first step. */
export interface Filmstrip {
  stepMs: number;
  base: RecordedLoad | null;
  candidate: RecordedLoad;
}

export function filesOf({ base, candidate }: Filmstrip): (string | null)[] {
  return [base, candidate].flatMap((load) => (load ? [...load.frames, load.trace, load.har] : []));
}
