# The server of docker-compose.yml.
host: 0.0.0.0
tls: {}
kafka:
  properties:
    bootstrap.servers: kafka:9092
    security.protocol: SASL_PLAINTEXT
    sasl.mechanism: PLAIN
    sasl.jaas.config: org.apache.kafka.common.security.plain.PlainLoginModule required username="stark" password="${KAFKA_PASSWORD}";
  partitions: 1
schemaRegistry:
  url: http://schema-registry:8081
