import * as React from 'react';
import { Layout, PageHead } from '../components/layout';

export const Head = () => <PageHead title="The plain loaf" />;

export default function Loaf() {
  return (
    <Layout title="The plain loaf">
      <p>Take 500 g of strong flour, 350 g of water, 100 g of lively starter and 10 g of salt.</p>
      <ol>
        <li>Mix, then fold the dough every half hour for two hours.</li>
        <li>Let it rise by half, shape it, and chill it overnight.</li>
        <li>Bake in a hot pot at 240 °C: 20 minutes with the lid on and 25 with it off.</li>
      </ol>
    </Layout>
  );
}
