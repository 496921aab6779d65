module.exports = {
  siteMetadata: { title: 'Bread Notes', siteUrl: 'https://www.example.com' },
};
