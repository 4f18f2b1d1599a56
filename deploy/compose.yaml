# Gatehouse on PostgreSQL. Its secrets and settings go in .env beside this file: see docs/install.md.
name: gatehouse

services:
  gatehouse:
    build: ..
    restart: unless-stopped
    depends_on:
      postgres: { condition: service_healthy }
    env_file:
      - { path: .env, required: false }
    environment:
      # The password stands apart from the URL, so that it needs no escaping.
      DATABASE_URL: postgres://gatehouse@postgres/gatehouse?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env, as docs/install.md shows}
      SECRET_KEY: ${SECRET_KEY:?set it in deploy/.env, as docs/install.md shows}
    # For this host alone, where a proxy ends TLS.
    ports: ["127.0.0.1:8081:8081"]
    volumes: ["data:/data"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Running requests get 20 seconds.
    stop_grace_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: gatehouse
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env, as docs/install.md shows}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=gatehouse]
      interval: 5s
      start_period: 60s

volumes:
  data:
  postgres:
