# Kafka, a schema registry, a server and one node. See docs/how-to/install.md.
x-stark: &stark
  build: .
  image: stark-secrets
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    networks: [backend]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LISTENERS: CLIENT://:9092,LOCAL://localhost:9094,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: CLIENT://kafka:9092,LOCAL://localhost:9094
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CLIENT:SASL_PLAINTEXT,LOCAL:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: LOCAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LISTENER_NAME_CLIENT_SASL_ENABLED_MECHANISMS: PLAIN
      KAFKA_LISTENER_NAME_CLIENT_PLAIN_SASL_JAAS_CONFIG: >-
        org.apache.kafka.common.security.plain.PlainLoginModule required
        user_stark="${KAFKA_PASSWORD:?make one with openssl rand -hex 32}";
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: 1
      KAFKA_OFFSETS_RETENTION_MINUTES: 52560000
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, cluster-id, --bootstrap-server, "localhost:9094"]
      interval: 15s
      timeout: 15s
      retries: 8

  schema-registry:
    image: confluentinc/cp-schema-registry:8.1.0
    restart: unless-stopped
    networks: [backend]
    depends_on:
      kafka: {condition: service_healthy}
    environment:
      SCHEMA_REGISTRY_HOST_NAME: schema-registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: SASL_PLAINTEXT://kafka:9092
      SCHEMA_REGISTRY_KAFKASTORE_SECURITY_PROTOCOL: SASL_PLAINTEXT
      SCHEMA_REGISTRY_KAFKASTORE_SASL_MECHANISM: PLAIN
      SCHEMA_REGISTRY_KAFKASTORE_SASL_JAAS_CONFIG: >-
        org.apache.kafka.common.security.plain.PlainLoginModule required
        username="stark" password="${KAFKA_PASSWORD:?}";
    healthcheck:
      test: [CMD, bash, -c, "</dev/tcp/127.0.0.1/8081"]
      interval: 5s
      retries: 24

  server:
    <<: *stark
    restart: unless-stopped
    command: [server, /etc/stark/config.yml, --data-dir, /var/lib/stark]
    stop_grace_period: 30s
    networks: [backend, nodes]
    ports: ["127.0.0.1:7878:7878"]
    volumes: ["server:/var/lib/stark", "./deploy/compose/config.yml:/etc/stark/config.yml:ro"]
    depends_on:
      schema-registry: {condition: service_healthy}
    environment:
      STARK_MASTER_KEY: ${STARK_MASTER_KEY:?make one with openssl rand -hex 32, and keep it}
      KAFKA_PASSWORD: ${KAFKA_PASSWORD:?}
    healthcheck:
      test: [CMD, curl, -fsS, --cacert, /var/lib/stark/tls/server.crt, "https://127.0.0.1:7878/ready"]
      interval: 5s
      retries: 24

  # Leaves a join token for the agent, which thus never sees the admin token.
  invite:
    <<: *stark
    networks: [nodes]
    volumes: ["server:/var/lib/stark:ro", "agent:/var/lib/stark-agent"]
    depends_on:
      server: {condition: service_healthy}
    entrypoint: [sh, -ec]
    command:
      - |
        [ ! -e /var/lib/stark-agent/node.json ] || exit 0
        pin=$$(node -p 'const {X509Certificate, createHash} = require("crypto")
          const key = new X509Certificate(require("fs").readFileSync(0)).publicKey.export({type: "spki", format: "der"})
          createHash("sha256").update(key).digest("hex")' < /var/lib/stark/tls/server.crt)
        stark login --url https://server:7878 --pin "$$pin" --token-file /var/lib/stark/admin.token
        stark node token worker > /var/lib/stark-agent/join.token

  agent:
    <<: *stark
    restart: unless-stopped
    command: [node, agent, start, --url, "https://server:7878", --data-dir, /var/lib/stark-agent,
              --token-file, /var/lib/stark-agent/join.token]
    # Bubblewrap needs to create namespaces, to mount in them, and to mount a new /proc. It needs no capability.
    security_opt: ["no-new-privileges:true", seccomp=unconfined, apparmor=unconfined, systempaths=unconfined]
    shm_size: 1g # Pods' secret files. Only what is used takes memory.
    stop_grace_period: 1h1m # The longest --grace. The agent exits as soon as its pods have.
    networks: [nodes]
    volumes: ["agent:/var/lib/stark-agent"]
    depends_on:
      invite: {condition: service_completed_successfully}
    healthcheck:
      # An established connection to port 7878. Podman would split an argument that has a space.
      test: [CMD, grep, -qs, ":1EC6.01", /proc/net/tcp, /proc/net/tcp6]
      interval: 5s
      retries: 12

networks:
  backend: {internal: true}
  nodes: {}

volumes:
  kafka: {}
  server: {}
  agent: {}
