site_name: Knot Handbook
site_url: https://docs.example.com/
theme:
  name: mkdocs
  # The theme would fetch highlight.js from a CDN.
  highlightjs: false
extra_css:
  - css/handbook.css
