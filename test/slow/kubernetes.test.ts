import { join } from 'node:path';
import { ServiceMonitor } from '@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1';
import { execa } from 'execa';
import { Deployment, StatefulSet } from 'kubernetes-models/apps/v1';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import { ConfigMap, Service } from 'kubernetes-models/v1';
import { expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { loadConfig } from '../../src/config/load.js';
import { ROOT } from '../support/cli.js';
import { folder, read } from '../support/files.js';
import { needs } from '../support/needs.js';
import { toolPath } from '../support/tools.js';

const MODELS = { ConfigMap, Deployment, NetworkPolicy, Service, ServiceMonitor, StatefulSet };
const validate = (resource) => new MODELS[resource.kind](resource).validate();

needs('kustomize')('the Kubernetes manifests', () => {
  it.each([
    ['kubernetes', ['vitalsd']],
    ['kubernetes-workers', ['vitalsd', 'vitalsd-redis', 'vitalsd-worker']],
  ])("in %s fit Kubernetes' schemas and its restricted standard", async (name, workloads) => {
    const { stdout } = await execa(toolPath('kustomize'), ['build', join(ROOT, 'deploy', name)]);
    const resources = parseAllDocuments(stdout).map((document) => document.toJS());
    const monitor = parse(read(ROOT, 'deploy/kubernetes/service-monitor.yaml'));
    [...resources, monitor].forEach(validate);

    const withPods = resources.filter(({ spec }) => spec?.template);
    expect(withPods.map(({ metadata }) => metadata.name).sort()).toEqual(workloads);
    const { data, metadata } = resources.find(({ kind }) => kind === 'ConfigMap');
    for (const { spec } of withPods) {
      const { securityContext, containers, volumes = [] } = spec.template.spec;
      const [{ image, resources, volumeMounts = [], ...container }] = containers;
      expect({ ...securityContext, ...container.securityContext }).toMatchObject({
        runAsNonRoot: true,
        seccompProfile: { type: 'RuntimeDefault' },
        allowPrivilegeEscalation: false,
        capabilities: { drop: ['ALL'] },
      });
      expect([image, Object.keys(resources.limits)]).toEqual([
        expect.stringMatching(/:\d+\.\d+\.\d+/),
        ['memory'],
      ]);
      const claims = (spec.volumeClaimTemplates ?? []).map((claim) => claim.metadata);
      const names = (list) => list.map((one) => one.name).sort();
      expect(names(volumeMounts)).toEqual(names([...volumes, ...claims]));
      for (const { configMap } of volumes) if (configMap) expect(configMap.name).toBe(metadata.name);
    }
    const services = resources.filter(({ kind }) => kind === 'Service');
    expect(services.map((service) => service.metadata.labels)).toContainEqual(
      monitor.spec.selector.matchLabels,
    );
    for (const { spec } of services)
      expect(withPods.map((one) => one.spec.template.metadata.labels)).toContainEqual(spec.selector);
    const env = { VITALSD_TOKEN: 'write', VITALSD_READ_TOKEN: 'read' };
    expect(loadConfig(join(folder(data), 'config.json'), env).server.readToken).toBe('read');
  });

  it('would be refused with a value of the wrong type', () => {
    const manifest = parse(
      read(ROOT, 'deploy/kubernetes/statefulset.yaml').replace('replicas: 1', 'replicas: one'),
    );
    expect(() => validate(manifest)).toThrow('replicas');
  });
});
