import { forEachLimited } from '../../for-each-limited.js';
import { causeKey, rankCauses } from '../../judge/causes/rank.js';
import { screen } from '../../judge/screen.js';
import { Confirmer, type Confirmation } from '../../judge/stats/confirm.js';
import { median } from '../../math.js';
import { PROBE_MISSED, type Cause, type Comparison } from '../../model/comparison.js';
import { metricNamesIn, roundMetric } from '../../model/metrics.js';
import { sidesOf, valuesOf } from '../../model/sample.js';
import { plural } from '../../words.js';
import type { AuditContext, PageAudit, PageSuspect } from './page-audit.js';

type Confirmations = Map<PageSuspect, Confirmation<PageSuspect>>;

/** Loads the suspects in pairs, a few pages of each group, and writes what that shows into their comparisons. */
export async function confirmSuspects(context: AuditContext, pages: readonly PageAudit[]): Promise<void> {
  const { site, runLog, signal, measurer } = context;
  const deadline = performance.now() + site.compare.maxTime;
  const confirmer = new Confirmer(
    pages.flatMap(({ suspects }) => suspects),
    site.compare,
    (suspects, stoppingRule) =>
      measurer.lab.pairs(
        suspects.map(({ base, candidate }) => ({ base, candidate })),
        stoppingRule,
      ),
    () => deadline - performance.now(),
  );
  const [tried, outOfTime] = [new Set<PageAudit>(), new Set<PageAudit>()];

  /** Returns the suspects that are still to be confirmed by themselves. */
  const confirmAll = async (groups: readonly (readonly PageSuspect[])[]): Promise<PageSuspect[]> => {
    const left: PageSuspect[] = [];
    await forEachLimited(groups, measurer.lab.concurrency, async (all, done) => {
      const group = all.filter(isOpen);
      const [lead] = group;
      if (!lead) return;
      const others = group.length > 1 ? ` and ${plural(group.length - 1, 'similar page')}` : '';
      runLog.progress({
        stage: 'audit',
        done,
        total: groups.length,
        label: `comparing ${lead.page.target.path}${others}`,
      });
      let confirmations: Confirmations = new Map();
      try {
        confirmations = await confirmer.confirm(group);
      } catch (error) {
        signal.throwIfAborted();
        // In a larger group, it is not known which page failed.
        if (group.length === 1) lead.page.error = error;
      }
      for (const [suspect, confirmation] of confirmations) {
        (Object.keys(confirmation.metrics).length > 0 ? tried : outOfTime).add(suspect.page);
        await applyConfirmation(context, suspect, confirmation, confirmations);
      }
      left.push(...group.filter((suspect) => !confirmations.has(suspect)));
    });
    return left;
  };
  await confirmAll((await confirmAll(confirmer.groups)).map((suspect) => [suspect]));
  // A page skipped for lack of time uses up no attempt, unless all were skipped.
  for (const page of tried.size > 0 ? tried : outOfTime) page.attempts++;
}

function isOpen({ page: { error, comparison }, against }: PageSuspect): boolean {
  return (
    !error &&
    !(comparison?.result === 'regressed' && (against === 'anchor' || comparison.against === 'baseline'))
  );
}

async function applyConfirmation(
  context: AuditContext,
  suspect: PageSuspect,
  confirmation: Confirmation<PageSuspect>,
  all: Confirmations,
): Promise<void> {
  const { page, against, caveat, candidate } = suspect;
  const { result, paired, pairs, supportedBy } = confirmation;
  if (page.measurement && candidate.target === page.target)
    page.measurement = await context.measurer.withSamples(
      page.measurement,
      candidate,
      sidesOf(pairs).candidate,
    );
  if (against === 'baseline') page.isDecidedByGroup = !paired.includes(suspect);
  const found: Comparison = {
    result,
    against,
    metrics: withOwnBase(suspect, confirmation),
    causes: causesOf(suspect, confirmation, all),
    ...(paired.length > 1 && { pairedPages: paired.map((other) => other.page.target.path) }),
    ...(caveat && (caveat !== PROBE_MISSED || result === 'regressed') && { caveat }),
  };
  if (!outweighs(found, page.comparison)) return;
  page.comparison = found;
  page.supportedBy = supportedBy.flatMap((other) => other.page.measurement?.id ?? []);
  if (result === 'improved' && isNoWorseThanAnchor(context, page)) page.isNewAnchor = true;
}

/** Combines the group's delta with this page's own base value. */
function withOwnBase(
  { sides }: PageSuspect,
  { metrics, paired, pairs }: Confirmation<PageSuspect>,
): Comparison['metrics'] {
  if (paired.length === 1) return metrics;
  const { base } = pairs.length > 0 ? sidesOf(pairs) : sides;
  return Object.fromEntries(
    metricNamesIn(metrics).flatMap((name) => {
      const [shared, own] = [metrics[name], median(valuesOf(base, name))];
      return shared && !Number.isNaN(own) ? [[name, { ...shared, base: roundMetric(name, own) }]] : [];
    }),
  );
}

/** A page's own causes, led by the one that its group's pairs point to. */
function causesOf(
  suspect: PageSuspect,
  { metrics, paired }: Confirmation<PageSuspect>,
  all: Confirmations,
): Cause[] {
  const worse = metricNamesIn(metrics).filter((name) => metrics[name]?.result === 'regressed');
  if (worse.length === 0) return [];
  const rank = (member: PageSuspect): Cause[] => {
    const pairs = all.get(member)?.pairs ?? [];
    return rankCauses(pairs.length > 0 ? sidesOf(pairs) : member.sides, member.page.target.profile, worse);
  };
  const [shared] = rank(paired.find((member) => all.has(member)) ?? suspect);
  const isShared = (cause: Cause): number =>
    Number(shared !== undefined && causeKey(cause) === causeKey(shared));
  return rank(suspect).sort((a, b) => isShared(b) - isShared(a));
}

/** Of a page's two comparisons the worse one is reported; on a tie, the one against the baseline. */
function outweighs(found: Comparison, current: Comparison | null): boolean {
  const weight = ({ result }: Comparison): number =>
    result === 'regressed' ? 2 : Number(result === 'inconclusive');
  const lead = weight(found) - (current ? weight(current) : 0);
  return lead > 0 || (lead === 0 && found.against === 'baseline');
}

/** Otherwise a page could creep up, improve by a little, and so reset its anchor to a slower value. */
function isNoWorseThanAnchor({ site }: AuditContext, { anchor, measurement, target }: PageAudit): boolean {
  const sides = { base: anchor?.samples ?? [], candidate: measurement?.samples ?? [] };
  return screen(sides, target.profile, site.compare).every(({ direction }) => direction === 'faster');
}
