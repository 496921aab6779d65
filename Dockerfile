ARG BASE=node:24-bookworm-slim

FROM $BASE AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
# The image has Debian's Chromium, so it needs no bundled one.
RUN npm run build && npm prune --omit=dev --ignore-scripts && rm -rf node_modules/@sparticuz

FROM $BASE
RUN apt-get update \
  && apt-get install -y --no-install-recommends \
    ca-certificates chromium-headless-shell fonts-liberation git git-lfs openssh-client tini \
    build-essential bundler pipx ruby-dev \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node -m 700 /data /token \
  && install -d -o node -g node -m 755 /read-token
# The package managers that "vitalsd init" may write. npm comes with the image, and Bundler is above.
RUN npm install --global --force --allow-scripts=bun bun pnpm yarn \
  && npm cache clean --force \
  && for tool in poetry uv; do \
    command -v "$tool" || PIPX_HOME=/opt/pipx PIPX_BIN_DIR=/usr/local/bin pipx install "$tool" || exit; \
  done
# Bundler would otherwise install gems where only root may write.
ENV GEM_HOME=/data/gems
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --chown=node:node examples/site examples/site
COPY deploy/docker/config.json /etc/vitalsd/config.json
COPY deploy/docker/entrypoint.sh /usr/local/bin/entrypoint
RUN chmod +x dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/vitalsd

# By its number, so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME ["/data", "/token", "/read-token"]
EXPOSE 9464
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
  CMD ["node", "--eval", "fetch('http://127.0.0.1:9464/healthz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "entrypoint"]
CMD ["vitalsd", "serve", "--config", "/etc/vitalsd/config.json"]
