# Two nodes on one PostgreSQL, behind nginx at http://127.0.0.1:7800. See docs/replication.md.
#
#   export GRAMCART_ADMIN_KEY=$(openssl rand -hex 24) POSTGRES_PASSWORD=$(openssl rand -hex 24)
#   docker compose -f config/compose.yml up --build
name: gramcart

x-node: &node
  build:
    context: ..
    args: {EXTRAS: postgres}
  environment:
    GRAMCART_DATABASE_URL: postgresql://gramcart@postgres/gramcart
    PGPASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    GRAMCART_ADMIN_KEY: ${GRAMCART_ADMIN_KEY:?Choose an admin key}
    GRAMCART_SEARCH_KEY: ${GRAMCART_SEARCH_KEY:-}
    GRAMCART_TRUSTED_PROXIES: "1"
  depends_on:
    postgres: {condition: service_healthy}
  restart: unless-stopped
  stop_grace_period: 40s

services:
  postgres:
    image: docker.io/library/postgres:15
    environment:
      POSTGRES_USER: gramcart
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Choose a password for the database}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=gramcart"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  node1:
    <<: *node
    volumes: ["node1:/data"]

  node2:
    <<: *node
    volumes: ["node2:/data"]

  nginx:
    image: docker.io/library/nginx:stable
    ports: ["127.0.0.1:7800:7800"]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    depends_on: [node1, node2]
    restart: unless-stopped

volumes:
  postgres:
  node1:
  node2:
