# PostgreSQL, two servers and two workers on one machine. docs/operations.md says what goes in ./secrets.
name: meterlock

x-role: &role
  image: meterlock
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # Longer than METERLOCK_DRAIN, so that paid calls under way can finish.
  stop_grace_period: 120s
  secrets: [networks.json, database-url, master.key, relayer.key]
  environment:
    METERLOCK_CONFIG: /run/secrets/networks.json
    DATABASE_URL_FILE: /run/secrets/database-url
    METERLOCK_MASTER_KEY_FILE: /run/secrets/master.key
    METERLOCK_RELAYER_KEY_FILE: /run/secrets/relayer.key
    METERLOCK_ORIGIN: ${METERLOCK_ORIGIN:?the public origin, such as https://pay.example.com}
    METERLOCK_ADMINS: ${METERLOCK_ADMINS:?your wallet's address}
    METERLOCK_MIN_PAYMENT: ${METERLOCK_MIN_PAYMENT:-0.001}
    METERLOCK_SETTLE_WAIT: ${METERLOCK_SETTLE_WAIT:-}
    METERLOCK_GAS_BUDGET: ${METERLOCK_GAS_BUDGET:-}
    METERLOCK_SHARED_GAS_BUDGET: ${METERLOCK_SHARED_GAS_BUDGET:-}
    # A TLS proxy on the host reaches the servers from the gateway address of the network below.
    METERLOCK_TRUSTED_PROXIES: ${METERLOCK_TRUSTED_PROXIES:-172.30.42.1/32}
  depends_on:
    migrate: { condition: service_completed_successfully }

services:
  postgres:
    image: postgres:17
    command: [postgres, -c, max_connections=200]
    restart: unless-stopped
    shm_size: 256mb
    secrets: [database-password]
    environment:
      POSTGRES_USER: meterlock
      POSTGRES_PASSWORD_FILE: /run/secrets/database-password
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=meterlock]
      interval: 5s
      retries: 20

  migrate:
    <<: *role
    build: .
    pull_policy: build
    command: [migrate]
    restart: "no"
    healthcheck: { disable: true }
    depends_on:
      postgres: { condition: service_healthy }

  serve-1:
    <<: *role
    command: [serve, --no-worker]
    ports: ["127.0.0.1:3001:3000"]

  serve-2:
    <<: *role
    command: [serve, --no-worker]
    ports: ["127.0.0.1:3002:3000"]

  worker:
    <<: *role
    command: [worker]
    deploy: { replicas: 2 }

networks:
  default:
    ipam:
      config: [{ subnet: 172.30.42.0/24, gateway: 172.30.42.1 }]

volumes:
  postgres:

secrets:
  networks.json: { file: secrets/networks.json }
  database-password: { file: secrets/database-password }
  database-url: { file: secrets/database-url }
  master.key: { file: secrets/master.key }
  relayer.key: { file: secrets/relayer.key }
