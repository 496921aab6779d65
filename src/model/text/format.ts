import bytes from 'bytes';
import { metricOf, type MetricName } from '../metrics.js';

export function formatMs(value: number): string {
  return `${Math.round(value).toLocaleString('en-US')} ms`;
}

export function formatMetric(name: MetricName, value: number): string {
  return metricOf(name).unit === 'ms' ? formatMs(value) : value.toFixed(3);
}

export function formatBytes(value: number): string {
  const inTensOfKilobytes = value >= 10 * 1024 && value < 1024 * 1024;
  return (
    bytes.format(Math.round(value), { unitSeparator: ' ', decimalPlaces: inTensOfKilobytes ? 0 : 1 }) ?? ''
  );
}

export function formatChange(name: MetricName, value: number): string {
  return `${value < 0 ? '-' : '+'}${formatMetric(name, Math.abs(value))}`;
}

export function formatSeconds(ms: number): string {
  return `${(ms / 1000).toFixed(1)} s`;
}

export function formatGrowth(delta: number): string {
  return `${delta < 0 ? '-' : '+'}${formatBytes(Math.abs(delta))}`;
}
