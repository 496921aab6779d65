import * as React from 'react';
import { Layout, PageHead } from '../components/layout';

export const Head = () => <PageHead title="Flour, water, salt and time" />;

export default function Home() {
  return (
    <Layout title="Flour, water, salt and time">
      <p>
        Sourdough is raised by the yeasts and bacteria that live on flour. It takes a day to make, but only
        about twenty minutes of that is work. Begin with a starter, then bake the plain loaf until it is dull.
      </p>
      <p>Weigh everything. A cup of flour can vary by a fifth, depending on how it was filled.</p>
    </Layout>
  );
}
