import * as React from 'react';
import { Link } from 'gatsby';
import './layout.css';

export function Layout({ title, children }) {
  return (
    <>
      <nav>
        <Link to="/">Bread Notes</Link>
        <Link to="/starter/">Starter</Link>
        <Link to="/loaf/">Loaf</Link>
      </nav>
      <main>
        <h1>{title}</h1>
        {children}
      </main>
    </>
  );
}

export function PageHead({ title }) {
  return (
    <>
      <html lang="en" />
      <title>{`${title} | Bread Notes`}</title>
      <link rel="icon" href="data:," />
    </>
  );
}
