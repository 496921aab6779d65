import { createHash, X509Certificate } from 'node:crypto';
import { generate } from 'selfsigned';

/** A key that lives only in this process. Chromium is told to trust it for every name. */
export interface Certificate {
  key: string;
  cert: string;
  /** The value for `--ignore-certificate-errors-spki-list`. */
  spki: string;
}

export async function createCertificate(): Promise<Certificate> {
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'vitalsd' }], {
    keyType: 'ec',
    algorithm: 'sha256',
  });
  const publicKey = new X509Certificate(cert).publicKey.export({ type: 'spki', format: 'der' });
  return { key, cert, spki: createHash('sha256').update(publicKey).digest('base64') };
}
