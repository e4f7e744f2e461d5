# The whole stack on one host, reachable only from that host and with a password.
# See docs/deployment.md.
name: tailswap

x-tailswap: &tailswap
  build: {context: .., dockerfile: deploy/Dockerfile}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# Between containers the passwords cross only this host's own virtual network.
x-kafka-login: &kafka-login
  TAILSWAP_KAFKA_SASL: PLAIN
  TAILSWAP_KAFKA_USERNAME: tailswap
  TAILSWAP_KAFKA_PASSWORD_FILE: /run/secrets/kafka/password
  TAILSWAP_KAFKA_PASSWORD_IN_CLEAR: "true"

x-after-secrets: &after-secrets
  secrets: {condition: service_completed_successfully}

services:
  secrets:
    image: python:3.11-slim
    network_mode: none
    command: [bash, /make-secrets.sh, /run/secrets]
    volumes:
      - ./make-secrets.sh:/make-secrets.sh:ro
      - kafka-secrets:/run/secrets/kafka
      - mqtt-secrets:/run/secrets/mqtt
      - metrics-secrets:/run/secrets/metrics

  tailswap:
    <<: *tailswap
    restart: unless-stopped
    stop_grace_period: 20s
    depends_on:
      kafka: {condition: service_healthy}
      mosquitto: {condition: service_started}
    environment:
      <<: *kafka-login
      TAILSWAP_KAFKA: kafka:19092
      TAILSWAP_MQTT: mosquitto:1883
      TAILSWAP_MQTT_USERNAME: tailswap
      TAILSWAP_MQTT_PASSWORD_FILE: /run/secrets/mqtt/password
      TAILSWAP_MQTT_PASSWORD_IN_CLEAR: "true"
      TAILSWAP_MQTT_PROPOSALS: tailswap/proposals
      TAILSWAP_CLOCK: ${TAILSWAP_CLOCK:-wall}
      TAILSWAP_HTTP_TOKEN: ${TAILSWAP_HTTP_TOKEN:?set it to the output of openssl rand -hex 24}
      TAILSWAP_HTTP_TOKEN_IN_CLEAR: "true"
      TAILSWAP_METRICS_TOKEN_FILE: /run/secrets/metrics/password
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - kafka-secrets:/run/secrets/kafka:ro
      - mqtt-secrets:/run/secrets/mqtt:ro
      - metrics-secrets:/run/secrets/metrics:ro

  # Needs TAILSWAP_CLOCK=events.
  simulator:
    <<: *tailswap
    profiles: [simulation]
    command: [simulate, --kafka, "kafka:19092"]
    environment: *kafka-login
    volumes: ["kafka-secrets:/run/secrets/kafka:ro"]
    healthcheck: {disable: true}
    depends_on:
      tailswap: {condition: service_healthy}

  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    depends_on: *after-secrets
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:SASL_PLAINTEXT,OUTSIDE:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_SASL_ENABLED_MECHANISMS: PLAIN
      KAFKA_SASL_MECHANISM_INTER_BROKER_PROTOCOL: PLAIN
      KAFKA_OPTS: -Djava.security.auth.login.config=/run/secrets/kafka/jaas.conf
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list,
             --command-config, /run/secrets/kafka/client.properties]
      interval: 30s
      timeout: 20s
      start_period: 90s
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data", "kafka-secrets:/run/secrets/kafka:ro"]

  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    depends_on: *after-secrets
    user: mosquitto
    command: [sh, /mosquitto/config/start.sh]
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - mqtt-secrets:/run/secrets/mqtt:ro
      - mosquitto:/mosquitto/data

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    depends_on: *after-secrets
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.config.file=/run/secrets/metrics/web.yml
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
      - metrics-secrets:/run/secrets/metrics:ro

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    depends_on: *after-secrets
    environment:
      GF_SECURITY_ADMIN_USER: tailswap
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/metrics/password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/tailswap.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - metrics-secrets:/run/secrets/metrics:ro

volumes:
  kafka-secrets:
  mqtt-secrets:
  metrics-secrets:
  kafka:
  mosquitto:
  prometheus:
