// Says which build a side's numbers and pictures are of, where that is not the build of the run on show.
import type { VNode } from 'preact';
import { isTimed, type OtherBuild, type Side } from '../../model/detail.js';
import { Commit } from './basics.js';

export type LabelledSide = [label: string, side: Side];

/** "run 3 (abc1234)". */
export function BuildName({ build: { runId, commit } }: { build: OtherBuild }): VNode {
  return (
    <>
      {runId === null ? 'an earlier build' : `run ${runId}`}
      {commit && (
        <>
          {' ('}
          <Commit sha={commit} />)
        </>
      )}
    </>
  );
}

/** A sentence for each side that shows anything of another build. */
export function Sources({ sides }: { sides: readonly LabelledSide[] }): VNode {
  return (
    <>
      {sides.map(
        ([label, side]) =>
          (side.filesFrom ?? (isTimed(side) && side.timingsFrom)) && (
            <p class="quiet">
              <strong>{label}:</strong> <SourcesOf side={side} />.
            </p>
          ),
      )}
    </>
  );
}

function SourcesOf({ side }: { side: Side }): VNode {
  const { filesFrom, timingsFrom } = side;
  const from = (what: string, build: OtherBuild | null): VNode => (
    <>
      {what} are from {build ? <BuildName build={build} /> : 'its own build'}
    </>
  );
  const files = from('the file names and sizes', filesFrom);
  if (!isTimed(side)) return files;
  if (filesFrom?.snapshotId === timingsFrom?.snapshotId)
    return from('the timings, the screenshot and the file names', filesFrom);
  return (
    <>
      {from('the timings and the screenshot', timingsFrom)}, and {files}
    </>
  );
}
