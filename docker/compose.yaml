# Two replicas that share PostgreSQL, behind nginx on http://127.0.0.1:8080. See docs/storage.md.
# It starts only once POSTGRES_PASSWORD and MATCHPROOF_API_KEYS are set, in the shell or in docker/.env.
name: matchproof

x-replica: &replica
  build: ..
  environment:
    DATABASE_URL: postgres://matchproof@postgres:5432/matchproof
    # Apart from the URL, where it would need escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    MATCHPROOF_API_KEYS: ${MATCHPROOF_API_KEYS:?set it to name:secret}
  # A replica sizes its pool and its memory budget from these.
  cpus: 2
  mem_limit: 2g
  read_only: true
  # Above MATCHPROOF_SHUTDOWN_TIMEOUT_MS.
  stop_grace_period: 30s
  restart: unless-stopped
  depends_on:
    postgres:
      condition: service_healthy

services:
  replica1: *replica
  replica2: *replica

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: matchproof
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which stays closed while the image sets up a new database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=matchproof]
      interval: 2s
      retries: 30
    restart: unless-stopped

  proxy:
    image: nginx:1.28
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    restart: unless-stopped
    # nginx looks up the replicas' addresses once, so it restarts when they are made anew.
    depends_on:
      replica1: { condition: service_healthy, restart: true }
      replica2: { condition: service_healthy, restart: true }

volumes:
  postgres:
