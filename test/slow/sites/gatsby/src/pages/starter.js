import * as React from 'react';
import { Layout, PageHead } from '../components/layout';

export const Head = () => <PageHead title="Keeping a starter" />;

export default function Starter() {
  return (
    <Layout title="Keeping a starter">
      <p>
        Stir 50 g of wholemeal flour into 50 g of water and leave it somewhere warm. Each day, keep a spoonful
        and feed it the same again. It is ready when it doubles within eight hours, usually in the second week.
      </p>
      <p>Between bakes it can live in the fridge, fed once a week.</p>
    </Layout>
  );
}
