import * as React from 'react';
import { Layout, PageHead } from '../components/layout';

export const Head = () => <PageHead title="About these notes" />;

export default function About() {
  return (
    <Layout title="About these notes">
      <p>
        The timings assume a kitchen at about 22 °C. Dough moves much more slowly in a cold room, so trust how
        it looks before you trust the clock.
      </p>
    </Layout>
  );
}
