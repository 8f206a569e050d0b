# One image for every role: give the role as the command. See docs/operations.md.
ARG NODE_VERSION=22

FROM node:${NODE_VERSION}-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm run build && rm -rf .next/cache contracts/cache

FROM node:${NODE_VERSION}-bookworm-slim
WORKDIR /app
# The files stay root's, so the gateway cannot change its own code.
COPY --from=build /app .
ENV NODE_ENV=production PORT=3000
USER node
EXPOSE 3000
# For a committee member, set HEALTH_URL to its /status. A solver has no port, so turn the check off.
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
  CMD ["node", "-e", "fetch(process.env.HEALTH_URL || `http://127.0.0.1:${process.env.PORT}/health`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
# The bundle, and not the meterlock command, which would try to install and build.
ENTRYPOINT ["node", "--enable-source-maps", "dist/meterlock.mjs"]
CMD ["serve"]
