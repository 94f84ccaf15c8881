# The whole system on one machine. Copy .env.example to .env first; see docs/deployment.md.
name: quarterhour

x-kept-running: &kept-running
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-environment: &environment
  QUARTERHOUR_KAFKA: ${QUARTERHOUR_KAFKA:-kafka:9092}
  QUARTERHOUR_REDIS: ${QUARTERHOUR_REDIS:-redis://:${REDIS_PASSWORD}@redis:6379}
  QUARTERHOUR_LEDGER: ${QUARTERHOUR_LEDGER:-postgresql://quarterhour:${POSTGRES_PASSWORD}@postgres:5432/quarterhour}
  QUARTERHOUR_DATA: /var/lib/quarterhour
  QUARTERHOUR_HOST: 0.0.0.0
  QUARTERHOUR_PORT: "8080"

x-container: &container
  image: quarterhour:local
  pull_policy: never
  env_file: [.env]
  environment: *environment
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [default, stores]
  volumes:
    - data:/var/lib/quarterhour
    - ./deploy/config:/etc/quarterhour:ro
    # On disk, as an upload of up to 1 GiB is spooled there.
    - /tmp
  depends_on:
    kafka: {condition: service_healthy}
    redis: {condition: service_healthy}
    postgres: {condition: service_healthy}

x-service: &service
  <<: [*container, *kept-running]
  stop_grace_period: 15s
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - |
        import http.client, os, sys
        service = http.client.HTTPConnection("127.0.0.1", int(os.environ["QUARTERHOUR_PORT"]))
        service.request("GET", "/healthz")
        answer = service.getresponse()
        print(answer.read().decode())
        sys.exit(answer.status != 200)
    interval: 10s
    timeout: 5s
    start_period: 2m

services:
  readings:
    <<: *service
    # Built here alone, as several builds of one tag would race. All the services run it.
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [serve, readings]
    environment:
      <<: *environment
      QUARTERHOUR_PORT: "8081"
    ports: ["${WEB_ADDRESS:-127.0.0.1}:${UPLOAD_PORT:-8081}:8081"]

  prices:
    <<: *service
    command: [serve, prices]

  pricing:
    <<: *service
    command: [serve, pricing]

  billing:
    <<: *service
    command: [serve, billing]

  alerts:
    <<: *service
    command: [serve, alerts]

  erp:
    <<: *service
    command: [serve, erp]

  monitor:
    <<: *service
    command: [serve, monitor]
    ports: ["${WEB_ADDRESS:-127.0.0.1}:${DASHBOARD_PORT:-8080}:8080"]

  # docker compose run --rm cli invoices list
  cli:
    <<: *container
    profiles: [cli]

  kafka:
    <<: *kept-running
    image: apache/kafka:4.4.0
    environment:
      CLUSTER_ID: cXVhcnRlcmhvdXIta2Fmaw
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "1"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      # A year, so that a service that was off for long goes on where it was.
      KAFKA_OFFSETS_RETENTION_MINUTES: "527040"
      # With one node, no replica holds what a power cut takes from the page cache.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    networks: [stores]
    volumes: ["kafka:/var/lib/kafka/data"]
    stop_grace_period: 1m
    healthcheck:
      # Kafka's own tools would start a JVM at every check.
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/9092"]
      interval: 5s
      timeout: 5s
      start_period: 5m

  redis:
    <<: *kept-running
    image: valkey/valkey:9
    command:
      - valkey-server
      - --requirepass
      - ${REDIS_PASSWORD:?set it in .env}
      # An offset is committed as soon as Redis has answered.
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
    environment:
      VALKEYCLI_AUTH: ${REDIS_PASSWORD}
    networks: [stores]
    volumes: ["redis:/data"]
    stop_grace_period: 1m
    healthcheck:
      test: [CMD-SHELL, "valkey-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      timeout: 5s
      start_period: 5m

  postgres:
    <<: *kept-running
    image: postgres:17
    environment:
      POSTGRES_USER: quarterhour
      POSTGRES_DB: quarterhour
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    networks: [stores]
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256m
    stop_grace_period: 1m
    healthcheck:
      # Over TCP, since the server that first sets up the database answers on the socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, quarterhour]
      interval: 5s
      timeout: 5s
      start_period: 5m

networks:
  stores:
    internal: true

volumes:
  data:
  kafka:
  redis:
  postgres:
