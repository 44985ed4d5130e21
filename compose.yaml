# Two replicas on PostgreSQL and Redis, on the host's ports 8080 and 8081. See docs/deployment.md.
x-replica: &replica
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  # Longer than the server's `drain_seconds`.
  stop_grace_period: 45s
  environment:
    PROMPTMOAT_DATABASE_URL: postgres://promptmoat:${POSTGRES_PASSWORD:?set it in .env}@postgres/promptmoat
    PROMPTMOAT_REDIS_URL: redis://redis
    PROMPTMOAT_TEXT_KEY: ${PROMPTMOAT_TEXT_KEY:?set it in .env}
    OPENAI_API_KEY: ${OPENAI_API_KEY:-}
    ANTHROPIC_API_KEY: ${ANTHROPIC_API_KEY:-}
  volumes: [data:/data]
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_started}

services:
  first:
    <<: *replica
    ports: ["127.0.0.1:8080:8080"]

  second:
    <<: *replica
    ports: ["127.0.0.1:8081:8080"]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: promptmoat
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      # Over TCP, since the image's first start runs a passing server on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=promptmoat]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, volatile-lru]

volumes:
  data:
  postgres:
