import type { VNode } from 'preact';
import type { Report } from '../../model/report.js';
import { describeThirdParty, isSizeColumn, sizeTable } from '../../model/text/changes.js';
import { ListSection, Scroller, Section } from './basics.js';

/** The third parties that came or went, and the files that grew or shrank. */
export function BuildChanges({ report }: { report: Report }): VNode {
  const { sizeChanges = [], thirdParties = [] } = report;
  const { head, rows } = sizeTable(sizeChanges);
  const classOf = (index: number): string | undefined =>
    isSizeColumn(index) ? 'number' : index === 0 ? 'name' : undefined;
  return (
    <>
      <ListSection title="Third parties" items={thirdParties.map(describeThirdParty)} />
      {rows.length > 0 && (
        <Section title="Files of the build" aside={<span class="quiet">Compressed, and loaded or not</span>}>
          <Scroller label="Files that grew or shrank">
            <table class="folding">
              <thead>
                <tr>
                  {head.map((title, index) => (
                    <th class={isSizeColumn(index) ? 'number' : undefined}>{title}</th>
                  ))}
                </tr>
              </thead>
              <tbody>
                {rows.map((row) => (
                  <tr>
                    {row.map((cell, index) => (
                      <td
                        class={classOf(index)}
                        data-label={index > 0 && cell !== '' ? head[index] : undefined}
                      >
                        {cell}
                      </td>
                    ))}
                  </tr>
                ))}
              </tbody>
            </table>
          </Scroller>
        </Section>
      )}
    </>
  );
}
