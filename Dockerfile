FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN sh docker/build.sh /app

FROM node:24-bookworm-slim
# Reachable from outside the container, so it starts only with MATCHPROOF_API_KEYS or MATCHPROOF_OPEN=true.
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080 MATCHPROOF_DATA_DIR=/data
# Many threads with one malloc arena each would hold on to freed memory.
ENV MALLOC_ARENA_MAX=2
COPY --from=build /app /app
RUN install -d -m 700 -o node -g node /data
WORKDIR /app
# The image's `node` user, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s CMD ["node", "docker/healthcheck.mjs"]
ENTRYPOINT ["sh", "docker/entrypoint.sh"]
CMD ["serve"]
