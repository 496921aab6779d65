import { layoutStylesheet, script } from '../assets.js';
import { ABOUT, INTRODUCTION, postFiles, postsOf, slugOf, TITLE, withFrontMatter } from '../posts.js';
import type { Site } from '../site.js';

export const gatsby: Site = {
  name: 'gatsby',
  url: 'https://www.example.com/',
  packages: {
    gatsby: '5.16.1',
    'gatsby-source-filesystem': '5.16.0',
    'gatsby-transformer-remark': '6.16.0',
    react: '18.3.1',
    'react-dom': '18.3.1',
  },
  command: ['gatsby', 'build'],
  output: 'public',
  inlinesCss: true,
  files: (state) => ({
    'gatsby-config.js': `module.exports = {
  plugins: [{ resolve: 'gatsby-source-filesystem', options: { path: 'content' } }, 'gatsby-transformer-remark'],
};`,
    'gatsby-node.js': `const { createFilePath } = require('gatsby-source-filesystem');
exports.onCreateNode = ({ node, getNode, actions }) => {
  if (node.internal.type === 'MarkdownRemark')
    actions.createNodeField({ node, name: 'path', value: createFilePath({ node, getNode }) });
};
exports.createPages = ({ getNodesByType, actions }) => {
  for (const { id, fields } of getNodesByType('MarkdownRemark'))
    actions.createPage({ path: fields.path, component: require.resolve('./src/article.js'), context: { id } });
};`,
    'gatsby-browser.js': `import './src/site.css';\nimport './src/site.js';`,
    'src/layout.js': `import { Link } from 'gatsby';
import React from 'react';
export default function Layout({ title, children }) {
  return (
    <>
      <header><nav>
        <Link to="/">Home</Link>
        <Link to="/posts/${slugOf(state.link.post)}/">${state.link.label}</Link>
        <Link to="/about/">About</Link>
      </nav></header>
      <main><h1>{title}</h1>{children}</main>
      <footer>Built ${state.builtAt}</footer>
    </>
  );
}`,
    'src/article.js': `import { graphql } from 'gatsby';
import React from 'react';
import Layout from './layout';
export const query = graphql\`query ($id: String) { page: markdownRemark(id: { eq: $id }) { html frontmatter { title } } }\`;
export const Head = ({ data }) => <title>{data.page.frontmatter.title}</title>;
export default function Article({ data: { page } }) {
  return <Layout title={page.frontmatter.title}><div dangerouslySetInnerHTML={{ __html: page.html }} /></Layout>;
}`,
    'src/pages/index.js': `import { graphql, Link } from 'gatsby';
import React from 'react';
import Layout from '../layout';
export const query = graphql\`{
  posts: allMarkdownRemark(filter: { fields: { path: { ne: "/about/" } } }, sort: { frontmatter: { date: DESC } }) {
    nodes { fields { path } frontmatter { title date } }
  }
}\`;
export const Head = () => <title>${TITLE}</title>;
export default function Home({ data }) {
  return (
    <Layout title="${TITLE}">
      <p>${INTRODUCTION}</p>
      <ul className="posts">
        {data.posts.nodes.map(({ fields: { path }, frontmatter: { title, date } }) => (
          <li key={path}><Link to={path}>{title}</Link> <time>{date}</time></li>
        ))}
      </ul>
    </Layout>
  );
}`,
    'src/site.css': layoutStylesheet(state),
    'src/site.js': script(state),
    'content/about.md': withFrontMatter({ title: 'About' }, ABOUT),
    ...postFiles(postsOf(state), 'content/posts', 'static'),
  }),
};
