import { createHmac } from 'node:crypto';
import type { Receiver } from '../../config/schema/publish.js';
import { pagesAndJourneys, placeOf, type Report } from '../../model/report.js';
import { runResultOf } from '../../model/run-result.js';
import { describeEvidence, withShareChecked } from '../../model/text/coverage.js';
import { describeBlame, problemsOf } from '../../model/text/describe.js';
import { describeDoubts } from '../../model/text/doubts.js';
import { headline } from '../../model/text/headline.js';
import { firstLines } from '../../model/text/notes.js';
import { plural, shorten } from '../../util/words.js';
import type { Call } from './http.js';

/** A site broke or recovered. */
export interface Change {
  /** The same on every attempt to deliver it. */
  id: string;
  event: 'broke' | 'recovered';
  report: Report;
  link: string;
}

const MAX_PROBLEMS = 8;

export function notification(receiver: Receiver, change: Change): Call {
  const { url } = receiver;
  if (receiver.type === 'slack') return { url, body: JSON.stringify(forSlack(change)) };
  if (receiver.type === 'pagerduty')
    return { url, body: JSON.stringify({ routing_key: receiver.routingKey, ...forPagerDuty(change) }) };
  const body = JSON.stringify(forWebhook(change));
  const signature = `sha256=${createHmac('sha256', receiver.secret).update(body).digest('hex')}`;
  return { url, body, headers: { 'x-vitalsd-signature-256': signature, 'x-vitalsd-delivery': change.id } };
}

function titleOf({ event, report }: Change): string {
  const accepted = `${withShareChecked('its regressions were accepted', false, report.coverage)}.`;
  return `${report.site} ${event}: ${report.accepted && event === 'recovered' ? accepted : headline(report)}`;
}

function markOf({ event, report }: Change): string {
  if (event === 'broke') return '🔴';
  return runResultOf(report) === 'inconclusive' && !report.accepted ? '❔' : '✅';
}

function detailsOf({ event, report }: Change): string[] {
  const { findings, commit, subject, coverage } = report;
  const evidence = coverage?.unchecked ? describeEvidence(report) : null;
  const problems =
    event === 'recovered'
      ? []
      : pagesAndJourneys(report).flatMap((page) =>
          problemsOf(page).map((text) => `${placeOf(page)} on ${page.profile}: ${text}`),
        );
  const blame =
    event === 'recovered' ? [] : [...new Set(findings.map(describeBlame))].filter((text) => text !== null);
  return [
    ...problems.slice(0, MAX_PROBLEMS),
    ...(problems.length > MAX_PROBLEMS
      ? [`and ${plural(problems.length - MAX_PROBLEMS, 'more problem')}`]
      : []),
    ...(report.accepted ? [] : firstLines(describeDoubts(report), MAX_PROBLEMS)),
    ...(evidence ? [evidence] : []),
    ...blame.slice(0, 3).map((text) => `Caused by ${text}`),
    ...(commit && !findings.some(({ culprit }) => culprit?.commit === commit)
      ? [`At commit ${commit.slice(0, 7)} "${subject}"`]
      : []),
  ];
}

function forSlack(change: Change): object {
  const escape = (text: string): string =>
    text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const fit = (text: string): string => shorten(escape(text), 3000).replace(/&\w*…$/, '…');
  // As plain text, a commit's subject can neither mention anybody nor format anything.
  const section = (text: string): object => ({
    type: 'section',
    text: { type: 'plain_text', text: fit(text), emoji: false },
  });
  const link = { type: 'mrkdwn', text: `<${escape(change.link)}|Open run ${change.report.id}>` };
  const title = `${markOf(change)} ${titleOf(change)}`;
  return {
    text: fit(title),
    mrkdwn: false,
    blocks: [...[title, ...detailsOf(change)].map(section), { type: 'context', elements: [link] }],
  };
}

function forPagerDuty(change: Change): object {
  const { event, report, link } = change;
  const incident = { dedup_key: `vitalsd/${report.site}` };
  if (event === 'recovered') return { ...incident, event_action: 'resolve' };
  const details = detailsOf(change).map((line) => shorten(line, 2000));
  return {
    ...incident,
    event_action: 'trigger',
    payload: {
      summary: shorten(titleOf(change), 1024),
      source: report.site,
      severity: 'error',
      custom_details: { details },
    },
    links: [{ href: link, text: `Run ${report.id}` }],
  };
}

function forWebhook(change: Change): object {
  const { id, event, link, report } = change;
  const { site, verdict, commit, findings, finishedAt } = report;
  return {
    version: 1,
    id,
    event,
    site,
    runId: report.id,
    finishedAt,
    verdict,
    result: runResultOf(report),
    coverage: report.coverage,
    commit,
    link,
    title: titleOf(change),
    details: detailsOf(change),
    findings,
  };
}
